"""The one place where work is spread over threads, and shared between them."""

import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from threading import Lock
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
_WORKING_OUT = Lock()


def spread(
    work: Callable[[Item], Outcome], items: Iterable[Item], threads: int | None
) -> Generator[Outcome, None, None]:
    """The outcomes in the items' order, whatever the number of threads. Without a number, every core is used."""
    with ThreadPoolExecutor(threads or os.cpu_count()) as pool:
        yield from pool.map(work, items)


def once(owner: object, name: str, work: Callable[[], Outcome]) -> Outcome:
    """What all threads share, kept with its owner. The first to ask works it out, while the others wait."""
    kept = vars(owner)
    if name not in kept:
        with _WORKING_OUT:
            if name not in kept:
                kept[name] = work()
    found: Outcome = kept[name]
    return found
