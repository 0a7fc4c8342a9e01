from datetime import date

import pytest

from c3rbc.reports.document import paragraphs
from c3rbc.reports.formats import Formats, money_scale, ordinal


@pytest.mark.parametrize(
    ("value", "unit", "shown"),
    [
        (1234567.5, "money", "1,234,568"),
        (2.5, "money", "3"),
        (-1234.4, "money", "(1,234)"),
        (-0.4, "money", "0"),
        (1e30, "money", "1" + ",000" * 10),
        (0.02675, "rate", "2.68%"),
        (-0.0125, "rate", "\N{MINUS SIGN}1.25%"),
        (5.414901, "share", "541.5%"),
        (0.0063, "factor", "0.0063"),
        (2025, "year", "2025"),
        (float("nan"), "money", ""),
        (date(2025, 9, 30), "date", "September 30, 2025"),
    ],
)
def test_figures_print_as_in_a_statement(value, unit, shown):
    assert Formats().show(value, unit) == shown


def test_a_small_block_keeps_its_cents():
    assert (Formats(cents=True).dollars(-11.084), Formats(cents=True).excel("money")) == (
        "\N{MINUS SIGN}$11.08",
        "#,##0.00_);(#,##0.00)",
    )


def test_tables_by_year_keep_to_seven_digits():
    assert [money_scale(largest)[0] for largest in (9_999_999, 1e7, 9.9e9, 1e11)] == [1, 1e3, 1e3, 1e6]


def test_ordinals():
    assert [ordinal(n) for n in (91, 92, 93, 98, 100, 100 * 0.975)] == [
        "91st",
        "92nd",
        "93rd",
        "98th",
        "100th",
        "97.5th",
    ]


def test_a_blank_line_starts_a_paragraph_and_a_dash_starts_a_line():
    text = "One\r\ntwo.\r\n \r\nWe relied on:\n- the ledger\n  and its notes\n- the tax return\n"
    assert [block.text for block in paragraphs(text)] == [
        "One two.",
        "We relied on:\n- the ledger and its notes\n- the tax return",
    ]
