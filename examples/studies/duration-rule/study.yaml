# Geyer and Mateja, Tables 5 and 15: eleven portfolios bought at 14%, under the project's four jumps in rates.
project: ../../rate-spike-spda
cases:
  5-year bond: {inputs.assets: assets/bond-5.csv}
  7-year bond: {inputs.assets: assets/bond-7.csv}
  10-year mortgage: {inputs.assets: assets/mortgage-10.csv}
  12-year mortgage: {inputs.assets: assets/mortgage-12.csv}
  10-year bond: {inputs.assets: assets/bond-10.csv}
  15-year mortgage: {inputs.assets: assets/mortgage-15.csv}
  20-year mortgage: {inputs.assets: assets/mortgage-20.csv}
  15-year bond: {inputs.assets: assets/bond-15.csv}
  20-year bond: {inputs.assets: assets/bond-20.csv}
  30-year mortgage: {inputs.assets: assets/mortgage-30.csv}
  30-year bond: {inputs.assets: assets/bond-30.csv}
