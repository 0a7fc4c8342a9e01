# Tulin and Deakins's two ways to run a new issue of annuities.
project: project.yaml
discount_rate: 15%
new_issue:
  SPDA: {commission: 5%, per_policy: 50}
strategies:
  Make Your Spread Life: {}
  Matched Life:
    inputs.assets: 7-year.csv
    products.SPDA.crediting: market_rate
    # The paper says only "shorter and shorter intermediate bonds".
    segments.annuity.reinvest:
      - {term: 7, spread: 1.5%, call: {after: 4}, to_year: 3}
      - {term: 5, spread: 0.5%, from_year: 4, to_year: 6}
      - {term: 3, spread: 0.5%, from_year: 7}
