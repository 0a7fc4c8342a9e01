"""Ten times the policies, the holdings or the scenarios: time from checked extracts to the charge, and memory.

The other sizes are kept small and start-up is left out, so that fixed costs do not flatter the ratios. "Nearly flat"
memory is taken to be at most half as much again, for a whole run.
"""

from collections.abc import Iterator

from benchmarks.figures import Figure, command, timed
from benchmarks.samples import THREADS, sample
from c3rbc.flows.stages import compute, load

BASES = {
    "policies": {"policies": 50_000, "holdings": 100, "scenarios": 200},
    "holdings": {"policies": 1_000, "holdings": 10_000, "scenarios": 200},
    "scenarios": {"policies": 25_000, "holdings": 1_500, "scenarios": 200},
}


def _seconds(sizes: dict[str, int]) -> float:
    with sample(**sizes) as path:
        checked = load(path)
    return timed(lambda: compute(checked.project, checked.pack, checked.tables, THREADS), repeats=2)[0]


def _gigabytes(sizes: dict[str, int]) -> float:
    with sample(**sizes) as path:
        return command("run", path, "--direct", "--threads", THREADS, "--out", path.parent / "run").gigabytes


def measure(quick: bool) -> Iterator[Figure]:
    for name, base in BASES.items():
        small = {key: max(size // 50, 100) for key, size in base.items()} if quick else base
        large = small | {name: 10 * small[name]}
        label = f"{large[name]:,} {name} against {small[name]:,}"
        yield Figure(f"{label}, time", _seconds(large) / _seconds(small), "times", at_most=11)
        if name == "scenarios":
            yield Figure(f"{label}, peak memory", _gigabytes(large) / _gigabytes(small), "times", at_most=1.5)
