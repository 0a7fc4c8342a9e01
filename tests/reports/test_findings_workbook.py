import openpyxl
import pandas as pd
import pytest

from c3rbc.reports.findings_workbook import write_findings
from c3rbc.schemas.tables import TABLES


def rows(sheet):
    return [list(row) for row in sheet.iter_rows(min_row=6, values_only=True)]


def test_every_finding_is_listed_and_grouped_with_its_value_as_text(tmp_path):
    found = pd.DataFrame(
        {
            "severity": ["note", "error", "error"],
            "check": ["units", "unreadable", "unreadable"],
            "row": [None, 1204, 7],
            "value": [None, "=1+1", "00123"],
            "message": ["read as percent.", "not a number.", "not a number."],
            "amount": [None, 100.0, 50.0],
        }
    )
    readings = TABLES["column_readings"].conform(pd.DataFrame({"header": ["Échéance"], "column": ["maturity"]}))
    write_findings(TABLES["findings"].conform(found), tmp_path / "findings.xlsx", readings)
    book = openpyxl.load_workbook(tmp_path / "findings.xlsx")
    by_check = [row[:4] for row in rows(book["By check"])]
    assert by_check == [["error", "unreadable", 2, 150], ["note", "units", None, None]]
    assert [(row[3], row[5]) for row in rows(book["Findings"])] == [(None, None), (1204, "=1+1"), (7, "00123")]
    assert book["Findings"]["F7"].data_type == "s"
    assert rows(book["Columns"])[0][2:4] == ["Échéance", "maturity"]


def test_no_findings(tmp_path):
    write_findings(TABLES["findings"].conform(), tmp_path / "findings.xlsx")
    assert openpyxl.load_workbook(tmp_path / "findings.xlsx")["Findings"]["A4"].value == "None."


def test_a_place_that_cannot_be_written_is_an_ordinary_os_error(tmp_path):
    with pytest.raises(FileNotFoundError):
        write_findings(TABLES["findings"].conform(), tmp_path / "missing" / "findings.xlsx")
