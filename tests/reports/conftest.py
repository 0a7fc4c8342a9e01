import pandas as pd
import pytest

from tests.reports.runs import CAPITAL, finished, imported

COMPANY = 'Société Générale & Söhne <b>"Life"</b> #panic("x") $x$ *Ins*_@a\\ </script>'
SEGMENTS = ("=1+1 </script><img src=x onerror=alert(1)>", "Rentes différées #[ `x` &A")


@pytest.fixture(scope="session")
def imported_filing(examples, tmp_path_factory):
    folder = tmp_path_factory.mktemp("imported-filing")
    expected = pd.read_csv(examples / "imported-filing" / "expected.csv", index_col="figure")["value"]
    return finished(examples / "imported-filing", folder), folder, expected


@pytest.fixture(scope="session")
def three_year(examples, tmp_path_factory):
    folder = tmp_path_factory.mktemp("three-year")
    expected = pd.read_csv(examples / "three-year-spda" / "expected.csv", index_col="year")
    return finished(examples / "three-year-spda", folder), folder, expected


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """Every piece of text that a user can give would be markup or a formula somewhere."""
    folder = tmp_path_factory.mktemp("awkward")
    report = {
        "actuary": {"name": "=HYPERLINK(1) Ångström", "title": "#text(red)[title]"},
        "text": {
            "data": "<r><t>Rich & raw</t></r>",
            "scope": "First = paragraph,\nwrapped.\n\n= Second // paragraph <label>",
        },
        "appendices": {"Reliance & *more*": "@reference {{ jinja }}"},
    }
    company = {"name": COMPANY, "synthetic": True}
    run = imported(folder, 100, "random", names=SEGMENTS, company=company, report=report, capital=CAPITAL)
    return run, folder / "run", {"company": COMPANY, "segments": SEGMENTS}
