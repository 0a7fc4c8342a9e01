# Geyer and Mateja's own results at 20%, after tax, from their data for Table 18.
points: points.csv
