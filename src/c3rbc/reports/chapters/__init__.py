"""The actuarial report, chapter by chapter. Each chapter is a function from the filing to its blocks."""

from c3rbc.reports.chapters import assumptions, business, charge, closing, opening, results, scenarios
from c3rbc.reports.document import Chapter, paragraphs
from c3rbc.reports.filing import Filing


def chapters(filing: Filing) -> list[Chapter]:
    """Every chapter, led by the company's text for it, and then the company's appendices."""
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
    own_text: dict[str, str] = {key: text for key, text in report.text.items()}  # noqa: C416
    return [
        *(Chapter(key, title, [*paragraphs(own_text.get(key, "")), *write(filing)]) for key, title, write in contents),
        *(
            Chapter(f"appendix-{number}", title, paragraphs(text))
            for number, (title, text) in enumerate(report.appendices.items(), 1)
        ),
    ]
