# The project that docs/walkthrough.md arrives at. The company is made up; the US Treasury's par yields are real.
format: 1
company: {name: Example Mutual Life, synthetic: true, unqualified_opinion: true}
valuation_date: 2025-12-31
rules: naic-2024

inputs:
  assets:
    path: schedule-d.csv
    defaults: {segment: annuity}
  inforce:
    path: inforce.csv
    codes: {product: {SP07A: SPDA, SP07B: SPDA}}
    control_totals: {rows: 7, reserve: 98894000}
  reserves: reserves.csv

scenarios:
  generate: {model: c3-phase1, curve: treasury.csv}

projection: {years: 20}

segments:
  annuity:
    reinvest: [{kind: bond, term: 7, spread: 1%, designation: 2.A}]

products:
  SPDA:
    kind: deferred-annuity
    segment: annuity
    reserve: cash-value
    surrender_charge: [7%, 6%, 5%, 4%, 3%, 2%, 1%, 0%]
    mortality: {male: "soa:2585", female: "soa:2586"}
    market_rate: ust(5) + 0.25%
    crediting: max(earned_rate - 1.3%, market_rate - 3%)
    lapse: min(45%, max(3%, 7% + 6 * (market_rate - credited_rate - 1%) - surrender_charge / 2))
    expenses: {of_account: 0.15%, per_policy: 80}
