"""Findings that only echo another fault, such as assets that seem short because their file could not be read."""

from c3rbc.schemas.findings import Finding
from c3rbc.schemas.project import Project

_LEAVES_DATA_UNKNOWN = (
    "missing-",
    "unreadable-",
    "ambiguous-",
    "mixed-",
    "unknown-code",
    "unknown-key",
    "unknown-product",
    "bad-setting",
    "empty-file",
    "impossible-value",
    "limit",
    "repeated-file",
    "row-length",
    "second-header",
)
"""How the names begin of the checks after whose errors a table lacks rows, or its totals mean nothing."""

_LIABILITIES = ("inforce", "reserves", "cash_flows")
_NEEDS_WHOLE = {
    **dict.fromkeys(("assets-short", "assets-topped-up"), ("assets", "inforce", "cash_flows")),
    **dict.fromkeys(("no-assets", "no-call-terms"), ("assets", "asset_schedules")),
    **dict.fromkeys(("no-reserve", "no-reserves", "negative-reserve", "year-end-reserves"), _LIABILITIES),
    **dict.fromkeys(("results-gap", "results-horizon", "results-scenarios"), ("results",)),
    "results-without-reserves": ("reserves",),
    "imported-cash-flows": ("inforce", "cash_flows"),
    "tabular-values": ("tabular_values",),
    "unknown-id": ("assets", "inforce"),
}
"""The checks that look at a table as a whole, each with the inputs that it rests on."""


def without_echoes(project: Project, findings: list[Finding]) -> list[Finding]:
    """A finding is dropped only behind an error that cannot be waived, so this never lets a run through."""
    errors = [finding for finding in findings if finding.severity == "error"]
    unknown = {error.file for error in errors if error.check.startswith(_LEAVES_DATA_UNKNOWN)}
    partial = {name for name, sources in project.inputs if any(source.path in unknown for source in sources)}
    impossible = {(e.file, e.row, e.value) for e in errors if e.check == "impossible-value" and e.row}
    rates_refused = any(_is_rate_file(project, error.file) for error in errors)

    def is_echo(finding: Finding) -> bool:
        if finding.check == "no-scenarios":
            return rates_refused
        if finding.check != "impossible-value" and (finding.file, finding.row, finding.value) in impossible:
            return True
        if (finding.check, finding.severity) == ("setting-not-used", "warning"):
            return "inforce" in partial
        return not partial.isdisjoint(_NEEDS_WHOLE.get(finding.check, ()))

    return [finding for finding in findings if not is_echo(finding)]


def _is_rate_file(project: Project, file: str | None) -> bool:
    """Whether it holds the scenarios, the opening curve or the history; or lies in the Academy's folder."""
    generate = project.scenarios.generate
    names = (generate.curve, generate.history) if generate else (project.scenarios.file,)
    return any(isinstance(name, str) and f"{file}/".startswith(f"{name.rstrip('/')}/") for name in names)
