"""The `scenarios` section of the project file."""

from typing import Literal

from c3rbc.schemas.values import Rate, Section

SetKind = Literal["naic-50", "naic-12", "random", "deterministic"]


class Generate(Section):
    """A scenario set made here."""

    model: Literal["c3-phase1", "academy", "markov", "new-york-7"]
    """The generator."""
    count: int = 200
    """Number of paths."""
    seed: int = 1
    """Seed of the random numbers."""
    curve: str | dict[str, Rate] | None = None
    """The opening curve: a Treasury download, or a map of tenor to rate."""


class Scenarios(Section):
    """The interest-rate paths: a file, or a generator."""

    file: str | None = None
    """A scenario file."""
    set: SetKind | None = None
    """What kind of set the file holds."""
    units: Literal["percent", "decimal"] | None = None
    """How the file's rates are written."""
    compounding: Literal["semi-annual", "annual"] = "semi-annual"
    """How the rates compound."""
    generate: Generate | None = None
    """A generator, in place of `file`."""
