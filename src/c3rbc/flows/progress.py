"""What a run tells whoever is watching."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """A stage is under way, perhaps `done` of its `total` scenario batches, or it has finished in `seconds`."""

    stage: str
    done: int = 0
    total: int = 0
    seconds: float | None = None
    reused: bool = False


Watcher = Callable[[Progress], None]


def unwatched(progress: Progress) -> None:
    """The watcher of a run that nobody is watching."""
