"""The workbook, the PDF and the web page. They read a run's tables and compute nothing."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from c3rbc.audit.run import Run


def write_reports(run: "Run", folder: Path) -> None:
    """Write filing.xlsx, filing.pdf and report.html into a folder that exists."""
    import typst

    lines = run.tables["filing_lines"]
    lines.to_excel(folder / "filing.xlsx", sheet_name="LR027", index=False, engine="xlsxwriter")
    lines.to_html(folder / "report.html", index=False)
    typst.compile(b"#raw(sys.inputs.lines)", output=folder / "filing.pdf", sys_inputs={"lines": lines.to_string()})
