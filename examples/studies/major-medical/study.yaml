# A made-up closed block that is repriced every year.
cells: cells.csv
months: 60
assumptions:
  lapse: [25%, 20%, 15%]
  trend: 8%
  leveraging: 1.15
  ageing: 3%
  selection_wear_off: [12%, 6%, 2%]
  repricing: {target_loss_ratio: 72%, first_month: 6}
  extra_lapse: {threshold: 10%, slope: 0.9}
  antiselection: 0.3
  expenses: 22%
scenarios:
  base: {}
  slow approval: {repricing.delay: 6, repricing.largest: 10%}
  spiral: {trend: 15%, antiselection: 0.8}
