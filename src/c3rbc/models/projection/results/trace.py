"""One policy or holding through one scenario, step by step, from the kernels that make the filing."""

import numpy as np
import pandas as pd

from c3rbc.models.compiled import Floats, Records, each
from c3rbc.models.liabilities import Block
from c3rbc.models.projection.company import CompanyRun
from c3rbc.models.projection.model import Model
from c3rbc.models.scenarios.curves import Curves
from c3rbc.models.steps import INSTANT, NO_IMR, Path, Step, ledgers
from c3rbc.schemas.findings import refusal

_POLICY_FIELDS = (
    "premiums",
    "policy_charges",
    "interest_credited",
    "death_benefits",
    "surrenders",
    "scheduled_benefits",
    "policy_dividends",
    "commissions",
    "expenses",
    "policy_loan_flow",
    "account_value",
    "cash_value",
    "reserve",
)
_HOLDING_FIELDS = ("investment_income", "defaults", "investment_expenses", "interest_received", "maturities", "calls")


def _path(model: Model, curves: Curves, scenario: str) -> Path:
    if scenario not in curves.ids:
        raise refusal("unknown-scenario", f"There is no scenario {scenario}.", f"The first is {curves.ids[0]}.")
    return model.path(curves.select([curves.ids.index(scenario)]))


def _advance(run: CompanyRun, segment: int, number: int) -> Step:
    """The segment's step, for a row to live through once more without deferring its gains twice."""
    return run.advance(number)[segment]._replace(imr_schedule=NO_IMR)


def _table(path: Path, segment: str, history: Records, fields: tuple[str, ...]) -> pd.DataFrame:
    steps = {"segment": segment, "step": range(len(history)), "years": path.times, "one_year_rate": path.rate(1)[:, 0]}
    return pd.DataFrame(steps | {name: history[name][:, 0] + 0.0 for name in fields})


def _decrements(block: Block, path: Path, history: Records, in_force: Floats) -> dict[str, Floats]:
    """Each step's deaths and lapses as yearly rates, from the share of the row that it left in force."""
    policy, now, shares = block.policies[0], history[1:], {}
    gone = np.zeros(len(now))
    with np.errstate(all="ignore"):
        if "life" in policy.dtype.names:
            years = np.ceil(policy["duration"] + path.times[1:] - INSTANT).astype(int)
            shares["death_rate"] = block.terms.death_rates[policy["life"]].take(years - 1, mode="clip")
            # Annuitization takes a share of the account before lapses do. An endowment, which has none, takes all.
            paid_out = now["scheduled_benefits"] / (now["account_value"] + now["account_released"])
            paid_out *= not getattr(block.terms, "has_rider", False)  # A rider's income takes nobody out.
            gone = shares["death_rate"] + np.minimum(np.nan_to_num(paid_out[:, 0]), 1)
        shares["lapse_rate"] = np.where(gone < 1 - INSTANT, 1 - in_force[1:] / in_force[:-1] / (1 - gone), np.nan)
    yearly = {name: np.round(1 - (1 - share) ** path.per_year, 12) + 0.0 for name, share in shares.items()}
    return {name: np.r_[np.nan, np.where(in_force[:-1] > 0, rates, np.nan)] for name, rates in yearly.items()}


def trace_policy(model: Model, curves: Curves, scenario: str, id: str) -> pd.DataFrame:
    """Amounts are net of reinsurance. Flows that are 0 throughout are left out."""
    path = _path(model, curves, scenario)
    for place, segment in enumerate(model.segments):
        for product in (product for product in segment.products if id in product.ids):
            run, history = CompanyRun(model, path.curves), ledgers(model.steps + 1)
            block = product.block.with_policies(product.block.policies[product.ids == id])
            state, policy = block.start(path.curves.ids), block.policies[0]
            history[0]["account_value"], history[0]["cash_value"] = policy["account_value"], policy["cash_value"]
            history[0]["reserve"] = policy["model_reserve"] * policy["reserve_ratio"] - policy["loan"]
            parts = () if state is None else state if isinstance(state, tuple) else (state,)
            shown = {name: part for name in ("credited_rate", "in_force") for part in parts if name in part.dtype.names}
            states = []
            for number in range(model.steps + 1):
                if number:
                    block.advance(state, _advance(run, place, number), history[number, ...])
                states.append({name: part[name][0, 0] for name, part in shown.items()})
            fields = tuple(name for name in _POLICY_FIELDS if history[name].any())
            table = _table(path, segment.name, history, fields).join(pd.DataFrame(states))
            if "in_force" not in shown:
                return table
            share = table.pop("in_force").to_numpy()
            return table.assign(**_decrements(block, path, history, share), in_force=share * policy["count"])
    raise refusal(
        "unknown-policy", f"No projected policy has the id {id}.", "Untested and wholly ceded rows have no path."
    )


def trace_holding(model: Model, curves: Curves, scenario: str, id: str) -> pd.DataFrame:
    """The tested slice of all lots with this id, segment by segment. Values include accrued interest."""
    path, tables = _path(model, curves, scenario), []
    for place, segment in enumerate(model.segments):
        owners = np.flatnonzero(segment.assets.table["id"] == id)
        if not len(owners):
            continue
        run, history = CompanyRun(model, path.curves), ledgers(model.steps + 1)
        portfolio = run.segments[place].portfolio
        balances = []
        for number, ledger in enumerate(each(history)):
            unsold = portfolio.owned_by(owners)
            if number:
                unsold.collect(segment.settings.investment_expense, _advance(run, place, number), ledger)
            left, market = portfolio.owned_by(owners), path.markets[number]
            sold = unsold.value(market).sum(axis=0) - left.value(market).sum(axis=0)
            ledger["sales"] = sold * (1 - segment.settings.sale_cost)
            ledger["realized_gains"] += (
                ledger["sales"] - unsold.positions["book"].sum(axis=0) + left.positions["book"].sum(axis=0)
            )
            names = {"par": "par", "book_value": "book", "market_value": "market"}
            balances.append({name: left.positions[field][:, 0].sum() for name, field in names.items()})
        tables.append(
            _table(path, segment.name, history, (*_HOLDING_FIELDS, "sales", "realized_gains")).join(
                pd.DataFrame(balances)
            )
        )
    if not tables:
        raise refusal("unknown-holding", f"No projected segment holds {id}.", "Untested holdings have no path.")
    return pd.concat(tables, ignore_index=True)
