# Risks that add, each given as the surplus that it needs alone at 99%. The figures are Geyer's.
risks:
  mortality: {surplus: 2.2%}
  interest: {surplus: 3.0%}
