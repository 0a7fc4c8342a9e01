"""The largest inputs that are read. Each is well above real use; past it, the input is refused."""

MB = 1 << 20
GB = 1 << 30

FILE_BYTES = 4 * GB
"""A text extract, as stored or unzipped."""
SCENARIO_FILE_BYTES = 16 * GB
"""A text scenario file, as stored or unzipped."""
PACKED_FILE_BYTES = 1 * GB
"""A workbook, zip or Parquet file as stored, and a workbook unzipped."""
UNZIP_RATIO = 200
"""Unzipped size over stored size, once past UNZIP_ALLOWANCE."""
UNZIP_ALLOWANCE = 64 * MB
TABLE_FILE_BYTES = 16 * MB
"""A mortality table."""
ROWS = 20_000_000
COLUMNS = 2_000
LINE_BYTES = 1 * MB
SCENARIOS = 20_000
SCENARIO_MONTHS = 1_800
SCENARIO_RATES = 60_000_000
"""Rates kept from a scenario file: scenarios by dates within the horizon by tenors."""
YAML_BYTES = 1 * MB
YAML_DEPTH = 30
YAML_VALUES = 200_000
"""Values in a YAML file, with every alias written out."""
