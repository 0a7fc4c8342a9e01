# A made-up block. A unit of benefit is $100 a month of disability income, or $10 a day of care.
block:
  cells: cells.csv
  claim_costs: claim_costs.csv
  reserve: 34200000
  open_claims: 9000000
  interest: 6%
  lapse: [12%, 10%, 8%, 6%]
  commission: 12%
  policy_expense: 40
  inflation: 3%
  claim_expense: 5%
walk:
  curves: [85%, 90%, 95%, 100%, 104%, 108%, 112%, 116%, 120%, 124%, 128%, 132%, 136%, 140%, 145%, 150%]
  current: 4
  moves: {-2: 1%, -1: 4%, 0: 50%, 1: 35%, 2: 10%}
  lapse_sensitivity: 0.5
allocated_surplus: 1700000
