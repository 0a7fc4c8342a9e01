"""filing.pdf. The template is fixed and receives the report as JSON, so no user's text is ever read as markup."""

import json
from importlib.resources import files
from pathlib import Path
from typing import Any

import matplotlib
import typst


def write_pdf(pages: dict[str, Any], path: Path) -> None:
    """Only the fonts that come with Typst and matplotlib are used, so the report looks the same on every computer."""
    template = files("c3rbc.reports").joinpath("templates", "filing.typ").read_bytes()
    fonts = typst.Fonts(include_system_fonts=False, font_paths=[Path(matplotlib.get_data_path(), "fonts", "ttf")])
    compiler = typst.Compiler(template, font_paths=fonts, sys_inputs={"report": json.dumps(pages)})
    content = compiler.compile(format="pdf")
    assert isinstance(content, bytes)
    path.write_bytes(content)
