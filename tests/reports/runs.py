"""Small runs of every shape, made by the production stages, for the documents to print."""

import numpy as np
import pandas as pd
import yaml

from c3rbc.flows import stages

YEARS = 4
CAPITAL = {"c0": 1e6, "c1o": 2e7, "c2": 5e6, "total_adjusted_capital": 9e7}


def finished(project, folder, overrides=None):
    """The run of a project, with its documents in the folder."""
    checked = stages.load(project, overrides)
    result = stages.compute(checked.project, checked.pack, checked.tables)
    result = stages.Result(findings=checked.findings, hashes=checked.hashes) | result
    folder.mkdir(parents=True, exist_ok=True)
    return stages.report(checked.project, checked.pack, result, folder)


def imported(folder, count, kind, *, weighted=False, names=("annuity", "pension"), drift=0.0, shock=0.0, **settings):
    """A run of two imported segments: one gives surplus and the other gains. `shock` is a loss in scenario 1."""
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(count)
    ids = [str(number) for number in range(1, count + 1)]
    rates = pd.DataFrame([(s, year) for s in ids for year in range(YEARS + 1)], columns=["scenario", "year"])
    rates["1y"] = np.where(rates["year"] == 0, 4.0, random.uniform(1, 9, len(rates)).round(2))
    rates["10y"] = rates["1y"] + 1
    if weighted:
        chances = random.uniform(1, 5, count)
        rates["weight"] = np.repeat(chances / chances.sum(), YEARS + 1)
    rates.to_csv(folder / "scenarios.csv", index=False)
    for name, column in zip(names, ("surplus", "gain"), strict=True):
        results = rates.loc[rates["year"] > 0, ["scenario", "year"]].assign(segment=name)
        results[column] = (random.normal(drift, 3e6, len(results)) - shock * results["scenario"].eq("1")).round(2)
        results.to_csv(folder / f"{column}.csv", index=False)
    reserves = [
        ("Deferred", names[0], "book-no-charge", 2e8, None),
        ("Settlements", names[1], "structured-settlement", 1e8, None),
        ("Whole life", "life", "life", 8e7, 5e6),
    ]
    columns = ["product", "segment", "category", "reserve", "policy_loans"]
    pd.DataFrame(reserves, columns=columns).to_csv(folder / "reserves.csv", index=False)
    project = {
        "format": 1,
        "company": {"name": "Example Life"},
        "valuation_date": "2024-12-31",
        "inputs": {"results": ["surplus.csv", "gain.csv"], "reserves": "reserves.csv"},
        "scenarios": {"file": "scenarios.csv", "set": kind, "units": "percent"},
        **settings,
    }
    (folder / "project.yaml").write_text(yaml.safe_dump(project), encoding="utf-8")
    return finished(folder, folder / "run")
