"""The projection of the sample company's products and assets, on two threads and on one.

A policy earns credit only for the steps in which it is projected in each scenario. Payout annuities earn none, because
their payments are the same in every scenario and are computed once. Their time, and the assets', is still counted.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.figures import Figure, timed
from benchmarks.samples import STEPS_A_YEAR, THREADS, YEARS, sample
from c3rbc.flows.stages import load
from c3rbc.models.projection import project
from c3rbc.models.scenarios.stage import curves
from c3rbc.schemas.products import PayoutAnnuity
from c3rbc.schemas.project import Project


def steps_in_force(settings: Project, inforce: pd.DataFrame) -> pd.Series:
    """For each row that depends on the scenario, the whole steps before its maturity, its final age or the horizon."""
    products = {name: terms for name, terms in settings.products.items() if not isinstance(terms, PayoutAnnuity)}
    rows = inforce[inforce["product"].isin(products)]
    today, year = pd.Timestamp(settings.valuation_date), pd.Timedelta(days=365.25)
    final_age = rows["product"].map({name: getattr(terms, "final_age", None) for name, terms in products.items()})
    to_final_age = final_age.astype(float) - rows["issue_age"] - (today - rows["issue_date"]) / year
    years = np.fmin(np.fmin(to_final_age, (rows["maturity"] - today) / year), YEARS)
    return np.floor(years * STEPS_A_YEAR)


def measure(quick: bool) -> Iterator[Figure]:
    policies, holdings = (4_000, 200) if quick else (200_000, 1_500)
    with sample(policies, holdings) as path:
        checked = load(path)
    model, scenarios = checked.model, curves(checked.project, checked.tables)
    steps = steps_in_force(checked.project, checked.tables["inforce"])
    millions = steps.sum() * len(scenarios.ids) / 1e6

    project(model, scenarios.select([0]))  # Loads the compiled code.
    seconds, table = timed(lambda: project(model, scenarios, THREADS), repeats=2)
    seconds_alone, table_alone = timed(lambda: project(model, scenarios, 1), repeats=2)
    pd.testing.assert_frame_equal(table, table_alone, check_exact=True)

    yield Figure(f"Policies projected in each scenario, of {policies:,}", len(steps), "policies")
    yield Figure(f"Policy-scenario-steps, with {holdings:,} holdings", millions / seconds, "million/s", at_least=200)
    yield Figure("Two threads against one, with identical tables", seconds_alone / seconds, "times", at_least=1.8)
