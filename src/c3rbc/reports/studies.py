"""A study's folder: its tables, its summary and one chart."""

import json
import math
from collections.abc import Callable
from dataclasses import asdict, fields
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from c3rbc.reports.charts import drawing, label, legend, money_axis, percent_axis, whole_axis
from c3rbc.reports.palette import AMBER, BLUE, GREY, NAVY, RED, SERIES
from c3rbc.schemas.findings import Finding
from c3rbc.schemas.studies.result import Study

MOST_BARS = 20


def write_study(study: Study, folder: Path) -> None:
    findings = pd.DataFrame([asdict(found) for found in study.findings], columns=[f.name for f in fields(Finding)])
    for name, table in (study.tables | {"findings": findings.astype({"row": "Int64"})}).items():
        table.map(_as_text).astype(table.select_dtypes("Int64").dtypes).to_csv(
            folder / f"{name}.csv", index=False, encoding="utf-8-sig", lineterminator="\n"
        )
    summary = {key: None if value != value else value for key, value in study.summary.items()}
    (folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
    with drawing(folder / "chart.png", columns=2, size=(9.5, 3.8)) as (left, right):
        CHARTS[study.name](study, left, right)


def _as_text(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running a user's name as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def _short(name: object) -> str:
    """A name that fits, and that a legend does not hide for its leading underscore."""
    text = str(name).lstrip("_")
    return text if len(text) <= 30 else f"{text[:29]}\N{HORIZONTAL ELLIPSIS}"


def _bars(axes: Axes, names: pd.Series, values: pd.Series, colour: str | list[str] = NAVY) -> None:
    axes.barh(range(len(names)), values, color=colour, height=0.6)
    axes.set_yticks(range(len(names)), [_short(name) for name in names])
    axes.yaxis.set_inverted(True)
    axes.grid(axis="x")
    axes.grid(visible=False, axis="y")


def _required_surplus(study: Study, left: Axes, right: Axes) -> None:
    table = study.tables["required_surplus"]
    worst = table.sort_values(["required_surplus", "cash_flow_surplus"], ascending=[False, True]).head(MOST_BARS)
    which = f"The worst {len(worst)} of {len(table):,} scenarios" if len(worst) < len(table) else "Each scenario"
    for axes, column, title in (
        (left, "required_surplus", "Required surplus"),
        (right, "cash_flow_surplus", "Cash-flow surplus"),
    ):
        _bars(axes, worst["scenario"], worst[column])
        label(axes, title, x=f"{which}, as a share of the opening reserve")
        percent_axis(axes.xaxis)


def _strategies(study: Study, left: Axes, right: Axes) -> None:
    level = study.tables["profits"].set_index("strategy")["level"]
    for number, (name, rows) in enumerate(study.tables["scenarios"].groupby("strategy", sort=False)):
        colour = SERIES[number % len(SERIES)]
        for axes, column in ((left, "factor"), (right, "value_of_profits")):
            ordered = rows.sort_values(column)
            reached = [0, *ordered["weight"].cumsum()]
            values = [ordered[column].iloc[0], *ordered[column]]
            axes.step(reached, values, where="pre", color=colour, label=_short(name))
        right.axhline(level.loc[str(name)], color=colour, linestyle=":", linewidth=1)
    label(left, "C-3 factor", x="Percentile")
    label(right, "Present value of profits (dotted: level rates)", x="Percentile")
    left.set_xlim(0.5, 1.005)
    for axis in (left.xaxis, left.yaxis, right.xaxis):
        percent_axis(axis)
    money_axis(right.yaxis)
    legend(left)


def _duration_rule(study: Study, left: Axes, right: Axes) -> None:
    points = study.tables["durations"].query("basis != 'before tax'")
    fits = study.tables["fits"].query("basis != 'before tax'").set_index("scenario")
    for number, (name, rows) in enumerate(points.groupby("scenario", sort=False)):
        colour, shown = SERIES[number % len(SERIES)], _short(name) if number < len(SERIES) else None
        left.scatter(rows["gap"], rows["required_surplus"], s=14, color=colour, label=shown)
        right.scatter(rows["rule_surplus"], rows["required_surplus"], s=14, color=colour)
        gaps = rows.loc[rows["fitted"], "gap"].sort_values()
        left.plot(gaps, fits["intercept"].loc[str(name)] + fits["slope"].loc[str(name)] * gaps, color=colour, lw=0.8)
    right.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
    label(left, "Required surplus by duration gap", x=f"Asset less liability duration {points['basis'].iloc[0]}")
    label(right, "Required surplus against the rule", x="Rate change \N{MULTIPLICATION SIGN} gap, less C")
    for axis in (left.yaxis, right.xaxis, right.yaxis):
        percent_axis(axis)
    legend(left, len(SERIES))


def _combine_risks(study: Study, left: Axes, right: Axes) -> None:
    surplus, surface = study.tables["surplus"], study.tables["surface"]
    ways = surplus.iloc[-1].drop("confidence")
    alone = [name for name in surface.columns if name != "surplus"]
    colours = [BLUE if name in alone else AMBER if name == "modelled" else NAVY for name in ways.index]
    _bars(left, pd.Series(ways.index.str.replace("_", " ")), ways, colours)
    label(left, f"Required surplus at {100 * surplus['confidence'].iloc[-1]:g}% confidence", x="Share of reserves")

    across, up = sorted(ways[alone].astype(float).nlargest(2).index, key=alone.index)
    others = surface[[name for name in alone if name not in (across, up)]]
    plane = surface[(others == 0).all(axis=1)].pivot_table("surplus", up, across)
    levels = surplus[surplus["modelled"] > 1e-6].drop_duplicates("modelled")
    for number, (_, row) in enumerate(levels.iterrows()):
        colour = SERIES[number % len(SERIES)]
        right.contour(plane.columns, plane.index, plane, levels=[row["modelled"]], colors=colour, linewidths=1.2)
        right.plot(
            [], [], color=colour, label=f"{row['modelled']:.1%} surplus, {100 * row['confidence']:g}% confidence"
        )
    for set_limits, nodes in ((right.set_xlim, plane.columns.to_numpy()), (right.set_ylim, plane.index.to_numpy())):
        set_limits(nodes[1], min(nodes[-1], 1.5 * nodes[-2]))
    right.plot(0, 0, "o", color=GREY, markersize=4, label="As expected")
    legend(right)
    label(right, "Lines of constant surplus", x=f"{across.capitalize()}, above expected")
    right.set_ylabel(f"{up.capitalize()}, above expected")
    for axis in (left.xaxis, right.xaxis, right.yaxis):
        percent_axis(axis)


def _lapse_fit(study: Study, left: Axes, right: Axes) -> None:
    table = study.tables["actual_to_expected"]
    for axes, driver, x in ((left, "gap", "Market rate less credited rate"), (right, "policy_year", "Policy year")):
        rows = table[table["driver"] == driver]
        sizes = 4 + 60 * np.sqrt(rows["exposure_years"] / rows["exposure_years"].max())
        axes.scatter(rows["band"], rows["actual_rate"], s=sizes, color=AMBER, label="Actual, sized by exposure")
        axes.plot(rows["band"], rows["expected_rate"], color=NAVY, label="Formula")
        label(axes, f"Yearly lapse rate by {driver.replace('_', ' ')}", x=x)
        axes.set_ylim(bottom=0)
        percent_axis(axes.yaxis)
    percent_axis(left.xaxis)
    whole_axis(right.xaxis)
    legend(left)


def _solvency_formula(study: Study, left: Axes, right: Axes) -> None:
    comparison, lines = study.tables["comparison"], study.tables["lines"]
    colours = [SERIES[number] if status == "historical" else GREY for number, status in enumerate(comparison["status"])]
    _bars(left, comparison["rules"], comparison["required"], colours)
    label(left, "Required surplus, historical formulas in colour")
    packs = comparison.loc[comparison["status"] == "historical", "rules"]
    amounts = lines.groupby(["business", "rules"])["amount"].sum().unstack().reindex(columns=packs).fillna(0)
    amounts = amounts.loc[amounts.sum(axis=1).nlargest(MOST_BARS).index]
    _bars(right, pd.Series(amounts.index), pd.Series(0.0, amounts.index))
    for number, pack in enumerate(packs):
        places = np.arange(len(amounts)) + 0.35 * (number - (len(packs) - 1) / 2)
        right.barh(places, amounts[pack], height=0.35, color=SERIES[number])
    label(right, "By line of business")
    money_axis(left.xaxis)
    money_axis(right.xaxis)


def _major_medical(study: Study, left: Axes, right: Axes) -> None:
    for name, rows in study.tables["months"].groupby("scenario", sort=False):
        left.plot(rows["month"], rows["loss_ratio"], label=_short(name))
        right.plot(rows["month"], rows["policies"])
    label(left, "Loss ratio", x="Month")
    label(right, "Policies in force", x="Month")
    right.set_ylim(bottom=0)
    percent_axis(left.yaxis)
    money_axis(right.yaxis)
    whole_axis(left.xaxis)
    whole_axis(right.xaxis)
    legend(left)


def _morbidity(study: Study, left: Axes, right: Axes) -> None:
    mean, deviation, additions = study.summary["mean"], study.summary["deviation"], study.tables["additions"]
    varies = deviation > 1e-9 * abs(mean)
    if "trials" in study.tables and varies:
        bins = min(60, math.isqrt(len(study.tables["trials"])) + 1)
        left.hist(study.tables["trials"]["sufficiency"], bins=bins, density=True, color=BLUE)
    if varies:
        amounts = np.linspace(mean - 3.5 * deviation, mean + 3.5 * deviation, 200)
        left.plot(amounts, [NormalDist(mean, deviation).pdf(amount) for amount in amounts], color=NAVY)
    left.axvline(0, color=RED, linewidth=1)
    left.set_yticks([])
    label(left, "Reserves less the gross premium reserve", x="Reserves fall short to the left of the red line")
    bases = [(basis, colour) for basis, colour in (("normal", NAVY), ("empirical", BLUE)) if basis in additions]
    for number, (basis, colour) in enumerate(bases):
        places = np.arange(len(additions)) + 0.35 * (number - (len(bases) - 1) / 2)
        right.bar(places, additions[basis], width=0.35, color=colour, label=basis.capitalize())
    right.set_xticks(range(len(additions)), [f"{100 * level:g}%" for level in additions["confidence"]])
    label(right, "Addition needed", x="Confidence")
    money_axis(left.xaxis)
    money_axis(right.yaxis)
    legend(right)


CHARTS: dict[str, Callable[[Study, Axes, Axes], None]] = {
    "required-surplus": _required_surplus,
    "strategies": _strategies,
    "duration-rule": _duration_rule,
    "combine-risks": _combine_risks,
    "lapse-fit": _lapse_fit,
    "solvency-formula": _solvency_formula,
    "major-medical": _major_medical,
    "morbidity": _morbidity,
}
