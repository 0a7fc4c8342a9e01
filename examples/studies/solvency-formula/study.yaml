# A made-up company, in thousands of dollars.
naic_charge: 21000
unit_of_account: 0.00075
business:
  participating whole life: {kind: life, participating: true, reserve: 400000, face_amount: 2400000}
  universal life: {kind: life, reserve: 200000, reserve_ceded: 40000, face_amount: 3200000, face_ceded: 640000}
  group term: {kind: term-life, term: 1, reserve: 0, face_amount: 5000000, face_ceded: 1000000}
  variable annuities: {kind: deferred-annuity, reserve: 300000, linked: {expense_cap_years: 10}}
  deferred annuities: {kind: deferred-annuity, reserve: 800000, reserve_ceded: 300000}
  annuities in payment: {kind: vested-annuity, reserve: 300000}
  dental: {kind: health, premium: 20000, unpaid_claims: 2000}
  disability income: {kind: disability, premium: 30000, claim_reserve: 90000, unpaid_claims: 4000}
  accidental death: {kind: accidental-death, at_risk: 1000000, term: 1}
capital:
  share_capital: 40000
  profit_and_loss: 15000
  life_fund_surplus: 25000
  subsidiaries:
    - {share_capital: 5000, available_margin: 12000, required_margin: 4000, policyholder_surplus: 1000}
  hidden_reserves: 6000
  future_profits: {last_five_years: [3000, 4000, 4000, 4500, 4500], years_to_run: 8}
  zillmer: {capital_sums: 200000, rate_used: 2%}
yields: {earned: 10%, long_term: 8%}
