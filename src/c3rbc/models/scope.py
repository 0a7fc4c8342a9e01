"""What is tested: which segments, which reserves, and over how many years."""

import math

import pandas as pd

from c3rbc.schemas.project import Project
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.sections.projection import MAX_YEARS, RUN_OFF
from c3rbc.schemas.tables import Tables


def projected_segments(project: Project, pack: RulePack, tables: Tables) -> set[str]:
    """Segments with liabilities that are projected here."""
    in_force = set(tables["inforce"]["product"].unique())
    if project.treaties and len(policies := tables.get("policies", pd.DataFrame())):
        in_force &= set(policies.loc[policies["tested"], "product"].unique())  # What is wholly ceded is not tested.
    flows = tables["cash_flows"]
    return set(flows.loc[flows["side"] == "liability", "segment"].unique()) | {
        product.segment
        for name, product in project.products.items()
        if name in in_force
        and product.tested
        and (project.is_adequacy or product.ruled_as in pack.testable_kinds.value)
    }


def imported_segments(tables: Tables) -> set[str]:
    """Segments whose results come from another model."""
    return set(tables["results"]["segment"].unique())


def horizon(project: Project, pack: RulePack, tables: Tables) -> int:
    """`projection.years`. Where that is not set and all results are imported, as many years as they give.

    The years to run-off are known only once they are projected. Until then, they are the fewest that will do.
    """
    settings, imported_years = project.projection, tables["results"]["year"]
    if settings.years == RUN_OFF and len(tables.get("projection", ())):
        return int(tables["projection"]["year"].max())
    if (
        imported_years.empty
        or states_years(project)
        or (settings.years != RUN_OFF and projected_segments(project, pack, tables))
    ):
        return settings.fewest_years
    return min(max(int(imported_years.max()), 1), MAX_YEARS)


def states_years(project: Project) -> bool:
    """Whether the project gives the horizon as a number."""
    return "years" in project.projection.model_fields_set and project.projection.years != RUN_OFF


def years_imported(tables: Tables) -> float:
    """The last year up to which every imported segment has one result for each scenario. Without any, infinity."""
    rows, ids = tables["results"], tables["scenario_weights"]["scenario"]
    if rows.empty:
        return math.inf
    given = rows[rows["scenario"].isin(ids) & rows[["surplus", "gain"]].notna().any(axis="columns")]
    counts = given.drop_duplicates(["scenario", "segment", "year"], keep=False)["year"].value_counts()
    whole = counts.reindex(range(1, MAX_YEARS + 1)) == len(ids) * rows["segment"].nunique()
    return int(whole.cummin().sum())


def all_reserves(project: Project, tables: Tables) -> pd.DataFrame:
    """Policies and `reserves` rows by product, segment and category, as on the valuation date."""
    policies = _totals(project, tables["policies"], "policies")
    return pd.concat([policies, listed_reserves(project, tables)], ignore_index=True)


def listed_reserves(project: Project, tables: Tables) -> pd.DataFrame:
    """The `reserves` rows alone. They are never projected here, so only imported results make them tested."""
    listed = tables["reserves"]
    kinds = listed["product"].map({name: product.kind for name, product in project.products.items()}).astype("str")
    listed = listed.assign(kind=kinds, tested=listed["segment"].isin(imported_segments(tables)))
    return _totals(project, listed, "reserves")


def withheld_shares(tables: Tables) -> dict[str, float]:
    """By segment, the share of its holdings that treaties keep with the company at a reinsurer's risk."""
    if (
        "reserve_bridge" not in tables
        or not (withheld := tables["reserve_bridge"].groupby("withheld_in")["withheld"].sum()).any()
    ):
        return {}
    shares = (withheld / tables["assets"].groupby("segment")["book_value"].sum()).dropna().clip(0, 1)
    return {str(segment): share for segment, share in shares.items()}


def is_reserve(reserves: pd.DataFrame) -> "pd.Series[bool]":
    """A synthetic GIC's row holds a charge, so it is no part of any total of reserves."""
    return reserves["category"] != "synthetic-gic"


def tested_reserves(reserves: pd.DataFrame) -> "pd.Series[float]":
    """Net tested reserves on the valuation date, by segment."""
    return reserves[reserves["tested"] & is_reserve(reserves)].groupby("segment")["net_reserve"].sum()


def _totals(project: Project, rows: pd.DataFrame, origin: str) -> pd.DataFrame:
    keys = ["product", "kind", "segment", "category", "tested", "adequacy_tested"]
    amounts = ["reserve", "policy_loans", "modco_assumed", "modco_ceded", "rows"]
    totals = rows.assign(rows=1).reindex(columns=keys + amounts)
    if len(totals):
        totals = totals.groupby(keys, dropna=False).sum().reset_index()
    stated = totals["product"].astype(object).map({name: p.adequacy_tested for name, p in project.products.items()})
    own = totals["adequacy_tested"].notna()
    totals["adequacy_tested"] = totals["adequacy_tested"].astype(object).where(own, stated)
    if own.any():  # A row that says so itself may now be alike with one that takes its product's word.
        totals = totals.groupby(keys, dropna=False).sum().reset_index().astype({"adequacy_tested": object})
    net = totals["reserve"] - totals["policy_loans"] + totals["modco_assumed"] - totals["modco_ceded"]
    return totals.assign(tested=totals["tested"].astype(bool), net_reserve=net, origin=origin)
