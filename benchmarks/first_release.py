"""This source against release 1.0.0, which is taken from the clone's history, on that release's own sample.

Both do the same work: ten years, 200 scenarios and no sensitivities. Each runs once beforehand, to compile,
and each has its bytecode on disk, as an installed package does.
"""

import compileall
import json
import subprocess
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

import c3rbc
from benchmarks.figures import Figure, command
from benchmarks.samples import THREADS

RELEASE = "dd31dea"
PRODUCTS = 150
_runs = count()
Product = dict[str, Any]


def _released_source(folder: Path) -> Path:
    archive = folder / "release.zip"
    subprocess.run(["git", "archive", "-o", archive, RELEASE, "src"], cwd=Path(__file__).parents[1], check=True)
    with zipfile.ZipFile(archive) as files:
        files.extractall(folder)
    return folder / "src"


def _sample(folder: Path, policies: int, holdings: int, release: Path) -> Path:
    command("init", folder, "--policies", policies, "--holdings", holdings, source=release)
    return folder


def _project_stage(project: Path, source: Path | None, *settings: str) -> float:
    out = project / f"run-{next(_runs)}"
    options = [part for setting in ("sensitivities={}", *settings) for part in ("--set", setting)]
    command("run", project, "--direct", "--threads", THREADS, "--out", out, *options, source=source)
    return json.loads((out / "manifest.json").read_text(encoding="utf-8"))["stages"]["project"]["seconds"]


def _validate(project: Path, source: Path | None) -> float:
    return min(command("validate", project, source=source).seconds for _ in range(3))


def _demo(folder: Path, source: Path | None) -> float:
    return command("demo", "--out", folder / f"demo-{next(_runs)}", source=source).seconds


def _own_expenses(product: Product, copy: int) -> Product:
    return product | {"expenses": {"of_account": (10 + copy) / 1e4}}


def _own_terms(product: Product, copy: int) -> Product:
    """Also its own surrender charges, lapse formula and crediting spread, as far as its kind has them."""
    own = _own_expenses(product, copy)
    if product["kind"] == "deferred-annuity":
        charges = [float(charge.removesuffix("%")) for charge in product.get("surrender_charge", ["1%", "0%"])]
        own["surrender_charge"] = [f"{charge * (1 + (1 + copy) / 500):.4f}%" for charge in charges]
        own["crediting"] = f"{product['crediting']} - {(1 + copy) / 100}%"
    for key in own.keys() & {"lapse", "withdrawals"}:
        own[key] = f"{1 + (1 + copy) / 100} * {product[key]}"
    return own


def _in_many_products(project: Path, vary: Callable[[Product, int], Product]) -> None:
    """Each product becomes several."""
    settings = yaml.safe_load((project / "project.yaml").read_text(encoding="utf-8"))
    copies = PRODUCTS // len(settings["products"])
    settings["products"] = {
        f"{name} {copy}": vary(product, copy)
        for name, product in settings["products"].items()
        for copy in range(copies)
    }
    (project / "project.yaml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    rows = pd.read_csv(project / "inforce.csv", dtype=str)
    rows["product"] += " " + (rows.groupby("product").cumcount() % copies).astype(str)
    rows.to_csv(project / "inforce.csv", index=False)


def measure(quick: bool) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory(prefix="c3rbc-benchmark-") as scratch:
        folder, unchecked = Path(scratch), "projection.run_off_check=false"
        release = _released_source(folder)
        for source in (release, Path(c3rbc.__file__).parent):
            compileall.compile_dir(source, quiet=1)
        policies, holdings = (10_000, 500) if quick else (1_000_000, 20_000)
        large = _sample(folder / "large", policies, holdings, release)
        then, now = (min(_project_stage(large, *way) for _ in range(2)) for way in ((release,), (None, unchecked)))
        yield Figure(f"The project stage at {policies:,} policies and {holdings:,} holdings", now, "s")
        yield Figure("  against release 1.0.0", then / now, "times", at_least=4)
        yield Figure("  the same, going on to run-off", _project_stage(large, None), "s")

        for words, vary in (("that differ in expenses", _own_expenses), ("with formulas of their own", _own_terms)):
            varied = _sample(folder / vary.__name__, 2_600, 500 if quick else 10_000, release)
            _in_many_products(varied, vary)
            then, now = (_validate(varied, own) for own in (release, None))
            yield Figure(f"validate on {PRODUCTS} products {words}", now, "s")
            yield Figure("  against release 1.0.0", then / now, "times", at_least=3)

        if not quick:
            then, now = (min(_demo(folder, own) for _ in range(3)) for own in (release, None))
            yield Figure("c3rbc demo, each release on its own sample", now, "s")
            yield Figure("  its time over that of release 1.0.0", now / then, "times", at_most=1)
