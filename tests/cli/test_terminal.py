import json
from datetime import date

import numpy as np
import pandas as pd

from c3rbc.cli.terminal import print_findings, print_json, print_table, say
from c3rbc.schemas.findings import Finding


def test_json_is_strict_whatever_pandas_holds(capsys):
    frame = pd.DataFrame({"n": [np.int64(1)], "x": [np.nan], "day": pd.to_datetime(["2025-12-31"]), "none": [pd.NaT]})
    print_json({"rows": frame, "flag": np.True_, "ratio": float("inf"), "on": date(2024, 1, 2), "name": "Société"})
    assert json.loads(capsys.readouterr().out) == {
        "rows": [{"n": 1, "x": None, "day": "2025-12-31", "none": None}],
        "flag": True,
        "ratio": None,
        "on": "2024-01-02",
        "name": "Société",
    }


def test_a_users_text_neither_styles_nor_commands_the_terminal(capsys):
    name = "[bold]Société[/x] :smile: \x1b[2J"
    say(name)
    print_table(pd.DataFrame({name: [name]}), title=name)
    assert capsys.readouterr().out.count("[bold]Société[/x] :smile: \\x1b[2J") == 4


def test_no_figure_is_cut_short_on_a_narrow_terminal(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    print_table(pd.DataFrame({name: [123456789012.0] for name in "abcdef"}), formats={"a": ",.0f"})
    assert capsys.readouterr().out.count("123,456,789,012") == 6


def test_a_flood_of_one_fault_does_not_hide_another(capsys):
    flood = [Finding("error", "bad-value", "Bad.", file="a.csv", row=row, column="par") for row in range(2, 1002)]
    print_findings([*flood, Finding("error", "missing-file", "Gone.", file="b.csv")])
    lines = capsys.readouterr().err.splitlines()
    assert lines[0] == 'a.csv, row 2, column "par": Bad. [bad-value]'
    assert lines[-2:] == ["... and 980 more like these. --json lists them all.", "b.csv: Gone. [missing-file]"]
