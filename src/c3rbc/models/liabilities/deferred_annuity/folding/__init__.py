"""Rows that behave alike are projected once and weighed. This is algebra: the result is that of the rows one by one.

Crediting and lapses depend on the scenario, but seldom on who the policyholder is. Deaths, the final age, the size of
a policy and withdrawals from a table depend on the row, but not on the scenario. So rows with the same terms, rates and
steps of anniversary and renewal share a *path*. The path goes through the ordinary step as one row, whose rates of
death and withdrawal are the means of its members', weighted by what is left of them.

An account is what it opened with and what premiums add, so a row that pays premiums is a member of two paths.
Adjustments turn on the day of issue and reserves are not linear, so they are worked out by day and by member.
"""

from c3rbc.models.liabilities.deferred_annuity.folding.paths import Fold, folded
from c3rbc.models.liabilities.deferred_annuity.folding.run import FoldedRun

__all__ = ["Fold", "FoldedRun", "folded"]
