"""The actuarial report, chapter by chapter. Each chapter is a function from the filing to its blocks."""

from c3rbc.reports.chapters import assumptions, business, charge, closing, opening, results, scenarios
from c3rbc.reports.document import Chapter, Text, paragraphs
from c3rbc.reports.filing import Filing


def chapters(filing: Filing) -> list[Chapter]:
    """Every chapter with the company's text for it, and then the company's appendices."""
    contents = (
        ("summary", "Summary", opening.summary),
        ("lr027", "Page LR027" if filing.is_lr027 else "The C-3 framework", charge.page),
        ("scope", "Scope and method", opening.scope),
        ("data", "Data and reconciliation", business.data),
        ("assets", "Assets", business.assets),
        ("liabilities", "Liabilities", business.liabilities),
        ("assumptions", "Assumptions and their sources", assumptions.assumptions),
        ("scenarios", "Scenarios", scenarios.scenarios),
        ("results", "Results", results.results),
        ("capital", "RBC ratio and exemption tests", charge.capital),
        ("statements", "Statements of the worst scenario", results.statements),
        ("sensitivities", "Sensitivities", results.sensitivities),
        ("limits", "Limits and unconfirmed rules", closing.limits),
        ("waivers", "Waivers", closing.waivers),
        ("certification", "Certification", closing.certification),
    )
    report = filing.project.report
    texts = {str(key): text for key, text in report.text.items()}
    found = []
    for key, title, write in contents:
        ours, theirs = list(write(filing)), _in_their_words(texts.get(key, ""))
        # The form fills a page, so remarks on it come after it.
        found.append(Chapter(key, title, [*ours, *theirs] if key == "lr027" else [*theirs, *ours]))
    for number, (title, text) in enumerate(report.appendices.items(), 1):
        found.append(Chapter(f"appendix-{number}", title, _in_their_words(text)))
    return found


def _in_their_words(text: str) -> list[Text]:
    return [Text("In the company's words", "label"), *paragraphs(text)] if text.strip() else []
