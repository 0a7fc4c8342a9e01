# Tulin and Deakins, "Modeling the C-3 Risk", Table 7: $10 million of reserves and $5 million of yearly premium.
# The paper gives no ages, premium rates, holdings, maintenance expense or horizon, so those are made up.
format: 1
company: {name: Universal Life Company, synthetic: true}
valuation_date: 1986-12-31
rules: c3-framework-1996

inputs:
  assets: assets.csv
  inforce: inforce.csv

scenarios:
  generate:
    model: markov
    count: 1000
    seed: 1
    start: 11
    # The paper's probabilities add up to 70%. Its 7% is taken to be for three curves, and 15% for one and for two.
    moves: {-4: 3%, -3: 7%, -2: 15%, -1: 15%, 0: 20%, 1: 15%, 2: 15%, 3: 7%, 4: 3%}
    # Table 4 prints curves 1, 3, 7, 11, 15, 19 and 21. The rest are interpolated.
    universe:
      - {1y: 1.41%, 5y: 2.27%, 10y: 2.38%, 20y: 2.78%}
      - {1y: 1.91%, 5y: 2.77%, 10y: 2.88%, 20y: 3.28%}
      - {1y: 2.41%, 5y: 3.27%, 10y: 3.38%, 20y: 3.78%}
      - {1y: 2.91%, 5y: 3.77%, 10y: 3.88%, 20y: 4.28%}
      - {1y: 3.41%, 5y: 4.27%, 10y: 4.38%, 20y: 4.78%}
      - {1y: 3.91%, 5y: 4.77%, 10y: 4.88%, 20y: 5.28%}
      - {1y: 4.41%, 5y: 5.27%, 10y: 5.38%, 20y: 5.78%}
      - {1y: 4.91%, 5y: 5.77%, 10y: 5.88%, 20y: 6.28%}
      - {1y: 5.41%, 5y: 6.27%, 10y: 6.38%, 20y: 6.78%}
      - {1y: 5.91%, 5y: 6.77%, 10y: 6.88%, 20y: 7.28%}
      - {1y: 6.41%, 5y: 7.27%, 10y: 7.38%, 20y: 7.78%}
      - {1y: 7.41%, 5y: 8.27%, 10y: 8.38%, 20y: 8.78%}
      - {1y: 8.41%, 5y: 9.27%, 10y: 9.38%, 20y: 9.78%}
      - {1y: 9.41%, 5y: 10.27%, 10y: 10.38%, 20y: 10.78%}
      - {1y: 10.41%, 5y: 11.27%, 10y: 11.38%, 20y: 11.78%}
      - {1y: 11.64%, 5y: 12.27%, 10y: 12.32%, 20y: 12.61%}
      - {1y: 12.88%, 5y: 13.27%, 10y: 13.27%, 20y: 13.44%}
      - {1y: 14.11%, 5y: 14.27%, 10y: 14.21%, 20y: 14.27%}
      - {1y: 15.34%, 5y: 15.27%, 10y: 15.15%, 20y: 15.10%}
      - {1y: 16.80%, 5y: 16.27%, 10y: 16.04%, 20y: 15.76%}
      - {1y: 18.27%, 5y: 17.27%, 10y: 16.92%, 20y: 16.42%}

projection:
  years: 20
  step: annual
  profits: released
  terminal: surrender
  imr: false
  tax: {rate: 0}

segments:
  life:
    reinvest:
      - {term: 10, spread: 1.5%, call: {after: 5}}
    call_threshold: 1.5%
    default_cost: 0
    investment_expense: 0.15%

products:
  UL:
    kind: universal-life
    segment: life
    mortality: {table: "soa:358", multiplier: 75%}
    mortality_charge: {table: "soa:358", multiplier: 85%, select: false}
    surrender_charge: max(0, (16 - policy_year) / 15)
    surrender_charge_base: premium
    market_rate: ust(7)
    crediting: market_rate
    terms:
      gap: 100 * (market_rate - credited_rate)
    lapse: min(100%, max(4%, 17% + 1.5% * sign(gap) * abs(gap)^2.5 - surrender_charge))
    premiums:
      suspension: [15%, 5%]
      load: 4%
      commission: [115%, 15%, 5%]
      tax: 2.25%
    expenses: {per_policy: 25, inflation: 3%}
