"""Every finding of `c3rbc validate` in a workbook."""

from pathlib import Path

import pandas as pd


def write_findings(findings: pd.DataFrame, path: Path, readings: pd.DataFrame | None = None) -> None:
    """`findings` and `readings` are the tables `findings` and `column_readings`."""
    options = {"options": {"strings_to_formulas": False, "strings_to_urls": False}}
    with pd.ExcelWriter(path, engine="xlsxwriter", engine_kwargs=options) as writer:
        findings.to_excel(writer, sheet_name="Findings", index=False)
        if readings is not None:
            readings.to_excel(writer, sheet_name="Columns", index=False)
