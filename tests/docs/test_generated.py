import re

import pytest

from docs.generate import DOCS, pages

PAGES = pages()


@pytest.mark.parametrize("name", PAGES)
def test_the_page_is_not_stale(name):
    assert (DOCS / name).read_text(encoding="utf-8") == PAGES[name], "run: python docs/generate.py"


@pytest.mark.parametrize("name", PAGES)
def test_everything_is_described_and_every_link_has_one_heading(name):
    assert re.findall(r"^\|.*\|  \|$", PAGES[name], re.MULTILINE) == []
    headings = re.findall(r"^#+ (.*)", PAGES[name], re.MULTILINE)
    anchors = [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]
    assert len(set(anchors)) == len(anchors)
    assert set(re.findall(r"\]\(#(.*?)\)", PAGES[name])) <= set(anchors)
