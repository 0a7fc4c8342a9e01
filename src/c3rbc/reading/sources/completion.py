"""What each kind of extract needs once its cells are read: derived columns, and blanks that may stay."""

from datetime import date

import numpy as np
import pandas as pd

from c3rbc.reading.cells.codes import VOCABULARIES
from c3rbc.reading.cells.dates import months_before
from c3rbc.reading.layout.body import Body
from c3rbc.reading.log import Mask
from c3rbc.reading.sources.holdings import mark_kinds
from c3rbc.reading.sources.modal import make_yearly
from c3rbc.reading.sources.witnesses import list_statuses
from c3rbc.schemas.sections.inputs import Source

_TREASURY_OR_GNMA_CUSIP = r"(?:US)?(?:912(?:79|8[0-3])|383(?:7[3-9]|8[0-4]))[0-9A-Z]-?[0-9A-Z]{2}"
_TREASURY_OR_GNMA = (
    r"(?:UNITED ?STATES(?: OF AMERICA)?|U\.? ?S\.? ?A?) ?(?:TREAS|TSY)"
    r"|GNMA|GINNIE ?MAE|GOV(?:ERNMEN)?T ?NAT(?:IONA)?L ?M(?:OR)?TG"
)
_ENDED = (
    r"(?:death|dead|deceased|died|(?:full )?surrender(?:ed)?|lapsed?|terminated|matured|expired|cancell?ed|closed"
    r"|inactive|not taken)$"
)
_LARGE_FILING = 100
_FEW = 0.05
_SLIGHT = 0.01
"""The fair value of the rows that are taken as written off, at most, as a share of the file's book value."""


def _blank(frame: pd.DataFrame, name: str) -> Mask:
    return frame[name].isna().to_numpy() if name in frame else np.ones(len(frame), np.bool_)


def _starts(frame: pd.DataFrame, name: str, pattern: str) -> Mask:
    if name not in frame:
        return np.zeros(len(frame), np.bool_)
    return frame[name].str.match(f"(?:{pattern})", case=False).to_numpy(np.bool_, na_value=False)


def complete_assets(frame: pd.DataFrame, body: Body, source: Source, valuation_date: date) -> dict[str, Mask]:
    """Set kind and government, and give the rows in which a required column may stay blank."""
    mark_kinds(frame, body)

    if "modifier" in frame and "designation" in frame:
        bare = (frame["designation"].str.len() == 1) & frame["modifier"].notna()
        joined = (frame["designation"] + "." + frame["modifier"])[bare].map(VOCABULARIES["designation"].read)
        frame.loc[bare, "designation"] = joined.astype("str")
        bad = bare.to_numpy() & _blank(frame, "designation")
        body.reject(
            "unknown-code", bad, "modifier", "{value} is not a modifier of this designation.", "Correct the cell."
        )

    shown = _starts(frame, "id", _TREASURY_OR_GNMA_CUSIP) | _starts(frame, "description", _TREASURY_OR_GNMA)
    shown &= _blank(frame, "government")
    frame["government"] = shown | (frame["government"] == 1 if "government" in frame else False)
    message = "Rows with a CUSIP or description of the US Treasury or GNMA are taken as US government obligations."
    body.note("government", shown, "government", message)

    if "call_price" in frame:  # Systems print 0 for a bond that has no call.
        frame.loc[(frame["call_price"] == 0) & _blank(frame, "call_date"), "call_price"] = np.nan
    termless = frame["kind"].isin(["cash", "equity"]).to_numpy()
    if "id" in frame:
        unnamed = termless & _blank(frame, "id")
        frame.loc[unnamed, "id"] = frame["kind"][unnamed]
        body.note("blank-id", unnamed, "id", "Cash and equity rows without an id are named by their kind.")
    _write_off(frame, body)
    no_coupon = _few(_blank(frame, "coupon") & ~termless & ~body.unread.get("coupon", np.False_), body)
    remedy = f"Fill in the cell, or set {body.log.key}.defaults.coupon."
    body.flag("warning", "blank-coupon", no_coupon, "coupon", "The holding gives no coupon.", remedy)
    open_ended = termless | frame["kind"].isin(["preferred", "commercial-mortgage"]).to_numpy()
    undated = _few(_blank(frame, "maturity") & ~open_ended & ~body.unread.get("maturity", np.False_), body)
    message = "The holding gives no maturity, as with a bond fund or a perpetual."
    body.flag("warning", "blank-maturity", undated, "maturity", message, "If it has one, fill in the cell.")
    return {"coupon": termless | no_coupon, "maturity": open_ended | undated}


def _few(where: Mask, body: Body) -> Mask:
    """These rows, if they are the odd few of a large filing; otherwise none."""
    rows = int(body.live.sum())
    return where & bool(rows >= _LARGE_FILING and (where & body.live).sum() <= _FEW * rows)


def _write_off(frame: pd.DataFrame, body: Body) -> None:
    """Schedule D prints nothing for a value of zero. The row itself must show that the holding is worthless."""
    if "book_value" not in frame:
        return
    blank = _blank(frame, "book_value") & ~body.unread.get("book_value", np.False_)
    fair = frame["fair_value"].fillna(0) if "fair_value" in frame else pd.Series(np.nan, frame.index)
    worthless = (fair <= 0.01 * (frame["par"].fillna(0) if "par" in frame else 0)).to_numpy()
    in_default = _starts(frame, "designation", "6") & (worthless | fair.isna().to_numpy())
    book, par = frame["book_value"][body.live], frame.get("par", pd.Series(np.nan, frame.index))
    slight = blank & body.live & ((fair <= par / 2) | (fair <= book.median() / 10)).to_numpy()
    worthless = worthless | (slight & bool(fair[slight].sum() <= _SLIGHT * book.sum()))
    written_off = blank & body.live & (in_default | _few(blank & worthless, body))
    frame.loc[written_off, "book_value"] = 0.0
    message = (
        "The holding has no book value and is in default or worth little, so it is taken as written off, at 0. "
        f"Such rows have {par[written_off].sum():,.0f} of par and {fair[written_off].sum():,.0f} of fair value."
    )
    body.flag("warning", "written-off", written_off, "book_value", message, "If it has a book value, fill in the cell.")


def complete_inforce(frame: pd.DataFrame, body: Body, source: Source, valuation_date: date) -> dict[str, Mask]:
    if "duration_months" in frame:
        frame["issue_date"] = months_before(valuation_date, frame["duration_months"].to_numpy()).astype("datetime64[s]")
        bad = _blank(frame, "issue_date") & ~_blank(frame, "duration_months")
        body.reject(
            "impossible-value", bad, "duration_months", "{value} is not a possible duration.", "Correct the cell."
        )
        body.note("derived", body.live, "duration_months", "Issue dates are counted back from the valuation date.")
    if "certain_months" in frame:
        frame["certain_years"] = frame["certain_months"] / 12
    make_yearly(frame, body)
    if "birth_date" in frame and "issue_date" in frame:
        _issue_ages(frame, body, source)
    if "form" in frame:
        joint = frame["form"].isin(["life", "certain-and-life"]).to_numpy() & ~_blank(frame, "joint_issue_age")
        if "joint_issue_age" in frame:  # Systems print 0 where there is no second life.
            joint &= (frame["joint_issue_age"] > 0).to_numpy()
        frame.loc[joint, "form"] = "joint"
        remedy = f"If the second life is only a beneficiary, set {body.log.key}.columns.joint_issue_age to null."
        body.flag(
            "warning",
            "joint-life",
            joint,
            "form",
            "A life annuity names a second life, so it is taken as joint.",
            remedy,
        )
    remedy = f"Set such rows aside with {body.log.key}.exclude."
    ended = _starts(frame, "status", _ENDED) & ~(frame["reserve"] == 0 if "reserve" in frame else np.False_)
    body.flag(
        "error", "terminated-policy", np.asarray(ended), "status", "The status says that the policy has ended.", remedy
    )
    list_statuses(body, source)
    return {}


def _issue_ages(frame: pd.DataFrame, body: Body, source: Source) -> None:
    if source.age_basis is None:
        message = "The file gives dates of birth and no issue ages, and the age depends on the basis."
        remedy = f"Set {body.log.key}.age_basis to nearest or last, as in the mortality table."
        body.log.add("error", "ambiguous-age", message, remedy, column=body.headers.get("birth_date"))
        body.spoil(body.live, "issue_age")
        return
    born, issued = frame["birth_date"].dt, frame["issue_date"].dt
    months = 12 * (issued.year - born.year) + issued.month - born.month - (issued.day < born.day)
    frame["issue_age"] = (months + (6 if source.age_basis == "nearest" else 0)) // 12
    body.note("derived", body.live, "birth_date", f"Issue ages are taken at the {source.age_basis} birthday.")


def complete_results(frame: pd.DataFrame, body: Body, source: Source, valuation_date: date) -> dict[str, Mask]:
    if "surplus" not in frame and "gain" not in frame:
        remedy = f"Name its header in {body.log.key}.columns."
        body.log.add("error", "missing-column", "No column gives surplus or gain.", remedy, column="surplus")
        body.spoil(body.live, None)
    opening = (frame["year"] == 0).to_numpy() if "year" in frame else np.False_
    neither = _blank(frame, "surplus") & _blank(frame, "gain") & ~body.faulty & ~opening
    name = "surplus" if "surplus" in frame else "gain"
    body.reject("missing-value", neither, name, "The row gives neither surplus nor gain.", "Fill in the cell.")
    return {}


def complete_cash_flows(frame: pd.DataFrame, body: Body, source: Source, valuation_date: date) -> dict[str, Mask]:
    if "year" in frame:
        frame["month"] = (12 * frame["year"]).round()
        broken = ((12 * frame["year"] - frame["month"]).abs() > 0.01).to_numpy()
        body.reject("unreadable-value", broken, "year", "{value} is not a whole number of months.", "Correct the cell.")
    return {}


def complete_schedules(frame: pd.DataFrame, body: Body, source: Source, valuation_date: date) -> dict[str, Mask]:
    """A sinking fund that adds up to 100 only with its past payments is per 100 of the original par."""
    if not {"id", "date", "repayment"} <= set(frame):
        return {}
    paid = frame["repayment"].where(body.live)
    whole = paid.groupby(frame["id"]).transform("sum")
    left = paid.where(frame["date"] > pd.Timestamp(valuation_date)).groupby(frame["id"]).transform("sum")
    coming = (frame["date"] > pd.Timestamp(valuation_date)) & (paid > 0) & (left < whole) & ((left - 100).abs() > 0.1)
    original = (coming & ((whole - 100).abs() <= 0.1)).to_numpy()
    frame.loc[original, "repayment"] = (paid / left * 100)[original]
    message = "A sinking fund that adds up to 100 with its past payments is taken as a share of the original par."
    body.note("sinking-fund-basis", original, "repayment", f"{message} Its coming ones are scaled to today's par.")
    message = "The sinking fund has past payments, so this one may be per 100 of the original par, not of today's."
    remedy = "Give the whole schedule, so that it adds up to 100; or only the coming payments, per 100 of today's par."
    body.flag("error", "sinking-fund-basis", coming.to_numpy() & ~original, "repayment", message, remedy)
    return {}


def complete_payments(frame: pd.DataFrame, body: Body, source: Source, valuation_date: date) -> dict[str, Mask]:
    blank = _blank(frame, "life_contingent")
    frame["life_contingent"] = frame["life_contingent"] == 1 if "life_contingent" in frame else False
    message = "Payments that are not marked as life-contingent are taken as certain."
    body.note("default", blank, "life_contingent", message)
    return {}


COMPLETIONS = {
    "assets": complete_assets,
    "prior_assets": complete_assets,
    "inforce": complete_inforce,
    "asset_schedules": complete_schedules,
    "results": complete_results,
    "cash_flows": complete_cash_flows,
    "policy_payments": complete_payments,
}
