"""The testing framework of Zurcher, in "Quantification of C-3 Risk" (1996), Chart 3.

The total is the sum of tested reserves at the tested factor, untested reserves at a super or a base factor, and
untested assets whose cash flows depend on interest rates.
"""

import numpy as np
import pandas as pd

from c3rbc.models.charge.page import CAPTIONS, Filing, Line, Page, value_on
from c3rbc.models.scope import is_reserve
from c3rbc.schemas.rules import RESERVE_CATEGORIES, Framework
from c3rbc.schemas.values import Category

PAGE = "C-3 framework"
TESTED, SUPER, BASE, SYNTHETIC, RISKY, TOTAL = "1", "2", "3", "4", "5", "6"

RISKY_ASSETS = {
    "callable": "Callable bonds",
    "floater": "Floating-rate assets",
    "mortgage": "Mortgages",
    "mortgage-backed": "Mortgage-backed securities",
    "asset-backed": "Other asset-backed securities",
}


def file_framework(rules: Framework, reserves: pd.DataFrame, assets: pd.DataFrame, tested_factor: float) -> Filing:
    untested_type_one = is_type_one(rules, reserves) & ~reserves["tested"]
    takes_super = untested_type_one & (type_one_share(rules, reserves) > rules.materiality.value)
    place = reserves["category"].map({category: f".{n}" for n, category in enumerate(RESERVE_CATEGORIES, start=1)})
    lines = np.select(
        [~is_reserve(reserves), reserves["tested"], takes_super],
        [SYNTHETIC, TESTED + place.astype("str"), SUPER],
        default=BASE + place.astype("str"),
    )
    reserves = reserves.assign(line=lines)
    asset_lines = {kind: f"{RISKY}.{n}" for n, kind in enumerate(RISKY_ASSETS, start=1)}
    assets = assets.assign(line=assets["kind"].map(asset_lines))

    page = Page(PAGE, "Tested reserves, at the tested factor or their minimum")
    for number, category in _in_use(reserves, TESTED):
        value, minimum = value_on(reserves, number), rules.minimum_factors.value[category]
        factor, formula = max(tested_factor, minimum), f"{{{number}}}*MAX(tested_factor,{minimum!r})"
        page.add(Line(number, CAPTIONS[category], value * factor, value, factor, formula=formula))
    page.add_total(TESTED, "Total tested reserves", dict(_in_use(reserves, TESTED)), with_values=True)

    page.section = "Untested reserves"
    caption = "Material Type I reserves, at the super factor"
    page.add_factor_line(SUPER, caption, value_on(reserves, SUPER), rules.super_factor.value)
    for number, category in _in_use(reserves, BASE):
        page.add_factor_line(number, CAPTIONS[category], value_on(reserves, number), rules.base_factors.value[category])
    page.add_total(BASE, "Total at base factors", dict(_in_use(reserves, BASE)), with_values=True)
    page.add_factor_line(SYNTHETIC, CAPTIONS["synthetic-gic"], value_on(reserves, SYNTHETIC), 1.0)

    page.section = "Untested assets whose cash flows depend on interest rates"
    for kind, factor in sorted(rules.risky_asset_factors.value.items(), key=lambda entry: asset_lines[entry[0]]):
        page.add_factor_line(asset_lines[kind], RISKY_ASSETS[kind], value_on(assets, asset_lines[kind]), factor)
    page.add_total(RISKY, "Total risky assets", asset_lines.values(), with_values=True)

    page.section = "Interest-rate risk"
    page.add_total(TOTAL, "Total interest-rate risk", [TESTED, SUPER, BASE, SYNTHETIC, RISKY])
    return Filing(page, page.priced(reserves), page.priced(assets), page[TOTAL])


def goes_by_kind(reserves: pd.DataFrame) -> "pd.Series[bool]":
    """Rows whose kind of product is known, which then says more than their category does."""
    return reserves["kind"].notna() & (reserves["kind"] != "imported")


def is_type_one(rules: Framework, reserves: pd.DataFrame) -> "pd.Series[bool]":
    by_kind = reserves["kind"].isin(rules.type_one_kinds.value)
    by_category = reserves["category"].isin(rules.type_one_categories.value)
    return by_kind.where(goes_by_kind(reserves), by_category) & is_reserve(reserves)


def type_one_share(rules: Framework, reserves: pd.DataFrame) -> float:
    """Untested Type I reserves over all reserves. They count together, so splitting a block cannot exempt it."""
    values = reserves["statement_value"]
    total = values[is_reserve(reserves)].sum()
    return float(values[is_type_one(rules, reserves) & ~reserves["tested"]].sum() / total) if total else 0.0


def _in_use(reserves: pd.DataFrame, block: str) -> list[tuple[str, Category]]:
    """The lines of a block that hold any reserves, each with its category."""
    lines = [(f"{block}.{n}", category) for n, category in enumerate(RESERVE_CATEGORIES, start=1)]
    return [(number, category) for number, category in lines if (reserves["line"] == number).any()]
