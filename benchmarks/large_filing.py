"""A large insurer from files to filing with `run --direct`: 1,000 scenarios, 30 years."""

import json
from collections.abc import Iterator

from benchmarks.figures import Figure, command
from benchmarks.samples import THREADS, sample


def measure(quick: bool) -> Iterator[Figure]:
    with sample(policies=100, holdings=50) as path:  # Fills the cache of compiled code.
        command("run", path, "--direct", "--out", path.parent / "run")

    policies, holdings = (10_000, 500) if quick else (1_000_000, 20_000)
    with sample(policies, holdings, scenarios=100 if quick else 1000, years=30) as path:
        usage = command("run", path, "--direct", "--threads", THREADS, "--out", path.parent / "run")
        manifest = json.loads((path.parent / "run" / "manifest.json").read_text(encoding="utf-8"))
    alone = usage.seconds - manifest["stages"]["sensitivities"]["seconds"]
    yield Figure(f"{policies:,} policies and {holdings:,} holdings", usage.seconds, "s", at_most=240)
    yield Figure("  less the second projection, without the sample's swap", alone, "s")
    for name, stage in manifest["stages"].items():
        yield Figure(f"  {name}", stage["seconds"], "s")
    yield Figure("Peak memory", usage.gigabytes, "GB", at_most=3)
