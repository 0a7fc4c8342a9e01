"""A scenario set on its own: files that another model can read, and charts by which to judge it."""

from pathlib import Path

import pandas as pd

from c3rbc.reports import charts
from c3rbc.reports.palette import BLUE, GREY, INK
from c3rbc.schemas.tables import Tables

CHARTED_TENORS = (0.25, 1, 5, 20)
SAMPLE_PATHS = 5
MOST_NAMED_PATHS = 8


def write_scenario_set(tables: Tables, folder: Path) -> None:
    """scenarios.csv, percentiles.csv, inversions.csv, rates.png and inversions.png."""
    for name, frame in (
        ("scenarios", _own_layout(tables)),
        ("percentiles", tables["scenario_percentiles"]),
        ("inversions", tables["scenario_inversions"]),
    ):
        frame.to_csv(folder / f"{name}.csv", index=False, encoding="utf-8", lineterminator="\n")
    _draw_rates(tables, folder / "rates.png")
    _draw_inversions(tables["scenario_inversions"], folder / "inversions.png")


def tenor_name(years: float) -> str:
    return f"{years:g}y" if years % 1 == 0 else f"{years * 12:g}m"


def _own_layout(tables: Tables) -> pd.DataFrame:
    """The layout that `scenarios.file` reads: a row for each scenario and month, in decimals."""
    weights = tables["scenario_weights"].set_index("scenario")["weight"]
    wide = tables["scenarios"].pivot(index=["scenario", "month"], columns="tenor", values="rate")
    wide = wide.loc[weights.index].rename(columns=tenor_name).reset_index()
    if weights.nunique() > 1:
        wide["weight"] = wide["scenario"].map(weights)
    # A spreadsheet would run an id that starts like a formula. A signed number is harmless, and is left alone.
    like_formula = wide["scenario"].str.match(r"[=@\t\r]|[-+](?![0-9.]+$)")
    return wide.assign(scenario=wide["scenario"].mask(like_formula, "'" + wide["scenario"]))


def _draw_rates(tables: Tables, path: Path) -> None:
    """A fan for each of a few tenors, with the first paths on top. A small set is drawn path by path."""
    spread, rates, ids = tables["scenario_percentiles"], tables["scenarios"], tables["scenario_weights"]["scenario"]
    tenors = sorted({min(spread["tenor"].unique(), key=lambda t: abs(t - wanted)) for wanted in CHARTED_TENORS})
    few = len(ids) <= MOST_NAMED_PATHS
    rows, columns = (2, 2) if len(tenors) == 4 else (1, len(tenors))
    with charts.drawing(path, rows=rows, columns=columns, size=(9.5, 3.3 * rows)) as panels:
        for axes, tenor in zip(panels, tenors, strict=True):
            if not few:
                bands = spread[spread["tenor"] == tenor].set_index("year")
                charts.fan(axes, bands.rename(columns={"lowest": "min", "highest": "max"}))
            drawn = rates[(rates["tenor"] == tenor) & rates["scenario"].isin(ids if few else ids[:SAMPLE_PATHS])]
            for number, (name, one) in enumerate(drawn.groupby("scenario", sort=False)):
                if few:
                    axes.plot(one["month"] / 12, one["rate"], label=f" {name}")
                else:
                    key = f"First {SAMPLE_PATHS} paths" if number == 0 else None
                    axes.plot(one["month"] / 12, one["rate"], color=INK, alpha=0.55, linewidth=0.5, label=key)
            charts.label(axes, f"{tenor_name(tenor)} Treasury rate, {len(ids):,} scenarios", x="Year")
            charts.percent_axis(axes.yaxis)
            charts.whole_axis(axes.xaxis)
            if axes is not panels[0]:
                axes.sharey(panels[0])
                axes.autoscale(axis="y")
        charts.legend(panels[0], MOST_NAMED_PATHS)


def _draw_inversions(inversions: pd.DataFrame, path: Path) -> None:
    with charts.drawing(path, columns=2, size=(9.5, 3.3)) as (share, slope):
        share.bar(inversions["year"], inversions["inverted"], color=BLUE)
        share.set_ylim(0, max(0.05, 1.1 * inversions["inverted"].max()))
        charts.label(share, "Curves whose 1-year rate is above the 20-year rate", x="Year")
        slope.plot(inversions["year"], inversions["mean_slope"], marker="o", markersize=3)
        slope.axhline(0, color=GREY, linewidth=0.6)
        charts.label(slope, "Mean of the 20-year rate less the 1-year rate", x="Year")
        for axes in (share, slope):
            charts.percent_axis(axes.yaxis)
            charts.whole_axis(axes.xaxis)
