# Two portfolios of the same duration behind the same annuities, and a third way to set credited rates.
project: project.yaml
strategies:
  ladder: {inputs.assets: ladder.csv}
  barbell: {inputs.assets: barbell.csv}
  ladder crediting the market: {products.SPDA.crediting: market_rate}
