"""The colours of every document and chart. The series stay apart for readers who are colour-blind."""

INK = "#1c2430"
GREY = "#5b6675"
RULE = "#d5dae1"
WASH = "#f3f5f8"
NAVY = "#17365d"
BLUE = "#7fa6cf"
SKY = "#b5cde6"
PALE = "#e2ebf5"
RED = "#b3261e"
BLUSH = "#fdeceb"
AMBER = "#c77700"
INPUT = "#0b4fd6"
CREAM = "#fdf6e3"

SERIES = (NAVY, AMBER, "#2a8c82", RED, "#7a5aa6", BLUE, GREY, "#8a6d3b")

COLOURS = {name.lower(): value for name, value in dict(globals()).items() if name.isupper() and isinstance(value, str)}
"""The single colours by name, for the templates."""
