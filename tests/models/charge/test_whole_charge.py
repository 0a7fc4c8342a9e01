"""What must hold of any filing, under both packs, both aggregations and each branch of line 34."""

import re

import pandas as pd
import pytest

from tests.models.charge.cases import FRAMEWORK, file, random_company, reserve, scored

YEAR_END = {"tested": {"mva": 3500}, "untested": {"life": 1000, "deposit": 50}}
VARIABLE = {"variable_annuities": {"interest_rate_risk": 9}}
CASES = {
    "random": random_company(1),
    "scores": random_company(2, 50, "naic-50", charge={"aggregation": "scores", **VARIABLE}),
    "twelve": random_company(3, 12, "naic-12"),
    "september": random_company(
        4, 3, "deterministic", valuation_date="2024-09-30", charge={"year_end_reserves": YEAR_END}
    ),
    "1996": random_company(5, 100, rules=FRAMEWORK),
    "1996 minimum": scored([1.0], rules=FRAMEWORK),
    "1996 untested": {"frames": {"reserves": [reserve("mva", 10.0)]}, "rules": FRAMEWORK},
    "floor": scored([1.0], reserves=[reserve("mva", 10.0)], charge=VARIABLE),
    "zero": scored([0.0]),
    "rounding error": scored([1e-9]),
    "untested": {"frames": {"reserves": [reserve("mva", 10.0, "x")]}},
}


@pytest.fixture(scope="module", params=CASES)
def filed(request):
    return file(**CASES[request.param])


def test_the_allocation_adds_up(filed):
    totals = filed.tables["segment_charges"].sum(numeric_only=True)
    for key in ("total_charge", "tested_reserve", "untested_reserve", "aggregation_credit"):
        assert totals[key] == pytest.approx(filed.summary.get(key, 0), abs=1e-9)
    assert totals["allocated_charge"] == pytest.approx(filed.summary["tested_charge"])


def test_each_lines_rows_add_up_to_it(filed):
    rows = pd.concat([filed.tables[name][["line", "amount"]] for name in ("filing_reserves", "filing_assets")])
    assert rows.notna().all().all()
    for number, amount in rows.groupby("line")["amount"].sum().items():
        assert filed.line(number) == pytest.approx(amount)


def test_the_printed_formulas_give_the_printed_figures(filed):
    def evaluate(formula):
        python = re.sub(r"\[([\d.]+)\]", r"line('\1')", formula)
        python = re.sub(r"\{([\d.]+)\}", r"line('\1', 'statement_value')", python)
        names = {"line": filed.line, "MAX": max, "IF": lambda test, yes, no: yes if test else no}
        return eval(python, names | filed.summary | {"tested_factor": filed.summary["factor"]})

    for line in filed.tables["filing_lines"].itertuples():
        if pd.notna(line.value_formula):
            assert line.statement_value == pytest.approx(evaluate(line.value_formula))
        if pd.notna(line.formula):
            assert line.amount == pytest.approx(evaluate(line.formula))
        elif pd.notna(line.factor):
            assert line.amount == pytest.approx(line.statement_value * line.factor)


def test_a_stand_alone_charge_is_what_the_segment_would_file_alone():
    case = CASES["random"]
    together = file(**case).tables["segment_charges"].set_index("segment")
    for segment in "abc":
        own = [row for row in case["frames"]["results"] if row["segment"] == segment]
        alone = file(**case | {"frames": case["frames"] | {"results": own}}).summary
        assert together.loc[segment, "standalone_charge"] == pytest.approx(alone["tested_charge"])
        assert together.loc[segment, "standalone_factor"] == pytest.approx(alone["factor"])


@pytest.mark.parametrize("name", ["random", "1996"])
def test_doubling_all_money_doubles_the_charge(name):
    money = {"surplus", "gain", "reserve", "policy_loans", "modco_assumed", "modco_ceded", "par", "book_value"}
    doubled = {
        table: [{key: 2 * value if key in money else value for key, value in row.items()} for row in rows]
        for table, rows in CASES[name]["frames"].items()
    }
    once, twice = file(**CASES[name]).summary, file(**CASES[name] | {"frames": doubled}).summary
    assert twice["total_charge"] == pytest.approx(2 * once["total_charge"])
    assert twice["factor"] == pytest.approx(once["factor"])
