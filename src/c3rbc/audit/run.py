"""A run, whether just computed or opened from a folder or zip."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from c3rbc.audit.archive import open_archive
from c3rbc.audit.stored_settings import restore
from c3rbc.schemas.findings import refusal
from c3rbc.schemas.manifest import SUMMARY, Manifest, table_file
from c3rbc.schemas.project import Project
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.tables import TABLES, to_frame


def complete(name: str, stored: pa.Table | None) -> pa.Table:
    """A table as this release knows it: tables and columns that were added since the run are blank."""
    if name not in TABLES:
        return stored
    if stored is None or not len(stored):
        return TABLES[name].schema.empty_table()
    for column in TABLES[name].schema:
        if column.name not in stored.column_names:
            stored = stored.append_column(column, pa.nulls(len(stored), column.type))
    return stored


class RunTables(Mapping[str, pd.DataFrame]):
    """Every table by name, loaded on first use. One that the run had no use for is empty."""

    def __init__(self, stored: list[str], load: Callable[[str], pa.Table]) -> None:
        self._stored = stored
        self._names = list(dict.fromkeys([*TABLES, *stored]))
        self._load = load
        self._frames: dict[str, pd.DataFrame] = {}

    def arrow(self, name: str) -> pa.Table:
        if name not in self._names:
            raise KeyError(name)
        return complete(name, self._load(name) if name in self._stored else None)

    def empty(self, name: str) -> pa.Table:
        return complete(name, None) if name in TABLES else self.arrow(name).slice(0, 0)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            self._frames[name] = to_frame(self.arrow(name))
        return self._frames[name].copy(deep=False)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@dataclass(frozen=True, eq=False)
class Run:
    """The settings, tables and summary of a run. `path` is its folder or zip, if it has one.

    `withheld` names the tables that a regulator's package leaves out.
    """

    manifest: Manifest = field(repr=False)
    summary: dict[str, Any]
    tables: RunTables = field(repr=False)
    path: Path | None = None
    withheld: frozenset[str] = frozenset()

    @cached_property
    def project(self) -> Project:
        return restore(Project, self.manifest.project, self.manifest.project_as_given)

    @cached_property
    def pack(self) -> RulePack:
        return restore(RulePack, self.manifest.rule_pack, self.manifest.rule_pack)

    @property
    def fingerprint(self) -> str:
        return self.manifest.fingerprint

    @property
    def inputs(self) -> dict[str, str]:
        """SHA-256 of each file that was read."""
        return self.manifest.inputs

    @property
    def versions(self) -> dict[str, str]:
        return self.manifest.versions


RunLike = Run | str | Path
"""A run, or the path of its folder or zip."""


def as_run(run: RunLike) -> Run:
    return run if isinstance(run, Run) else open_run(run)


def stored_path(run: RunLike) -> Path:
    if not isinstance(run, Run):
        return Path(run)
    if run.path is None:
        raise refusal("run-folder", "This run is only in memory.", "Use c3rbc.run to make a run folder.")
    return run.path


def open_run(path: str | Path) -> Run:
    """Open a run folder or a package. Each table is checked against its hash when it is first used."""
    archive = open_archive(Path(path))

    def load(name: str) -> pa.Table:
        return archive.files.parquet(table_file(name), archive.read(table_file(name)))

    archive.read(SUMMARY)
    summary = archive.files.document(SUMMARY)
    names = archive.manifest.table_names
    withheld = frozenset(name for name in names if table_file(name) in archive.withheld)
    return Run(archive.manifest, summary, RunTables(names, load), Path(path), withheld)
