# Risks that meet in the asset-liability model, each given as its 1-in-100 event.
project: ../strategies
risks:
  defaults: {adverse: 3%, distribution: student-t}
  interest: {adverse: 5%}
correlations:
  - {between: [defaults, interest], value: 0.25}
