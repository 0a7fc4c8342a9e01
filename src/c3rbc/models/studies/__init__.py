"""The mathematics of the studies, on which the filing does not depend."""
