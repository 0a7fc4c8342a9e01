# After Smith, "Quantification of C-3 Risk": six years of plain annuities. He prints no data, so the figures are made up.
format: 1
company: {name: Ladder and Barbell Example, synthetic: true}
valuation_date: 1995-12-31
rules: c3-framework-1996

inputs:
  assets: ladder.csv
  inforce: inforce.csv

scenarios:
  generate:
    model: c3-phase1
    count: 250
    seed: 1
    curve: {3m: 5.1%, 1y: 5.5%, 3y: 6.0%, 5y: 6.2%, 7y: 6.35%, 10y: 6.45%, 20y: 6.6%, 30y: 6.65%}

projection:
  years: 20

segments:
  annuity:
    reinvest:
      - {term: 7, spread: 0.6%, designation: 1.F}

waivers:
  no-call-terms: None of the bonds is callable.

products:
  SPDA:
    kind: deferred-annuity
    segment: annuity
    surrender_charge: [7%, 6%, 5%, 4%, 3%, 2%, 1%, 0%]
    mortality: 1.5%
    market_rate: ust(5) - 0.5%
    crediting: 50% * market_rate + 50% * (earned_rate - 1.25%)
    terms:
      gap: market_rate - credited_rate
    lapse: min(60%, max(3%, 10% + 7 * gap - 2 * surrender_charge))
    expenses: {of_account: 0.4%}
