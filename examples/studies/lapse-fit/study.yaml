# The rates are made up, and the 3,000 policies were simulated from
#   max(2%, 12% + 150 * sign(gap) * gap^2 - 1.2 * surrender_charge)
census: census.csv
end: 2024-12-31
treasury: treasury.csv
market_rate: ust(5) - 0.5%
surrender_charge: [7%, 6%, 5%, 4%, 3%, 2%, 1%, 0%]
terms:
  - sign(gap) * gap^2
  - surrender_charge
  - policy_year
minimum: 2%
