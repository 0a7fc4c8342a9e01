"""Turning a finished calculation into a run, and writing it. The same inputs give the same bytes."""

import json
import platform
import re
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from pydantic_core import to_jsonable_python

from c3rbc.audit.archive import sha256
from c3rbc.audit.assumptions import assumptions
from c3rbc.audit.dictionary import dictionary
from c3rbc.audit.policy_settings import set_apart
from c3rbc.audit.run import Run, RunTables
from c3rbc.audit.stored_settings import dump
from c3rbc.schemas.manifest import FORMAT, MANIFEST, SUMMARY, Manifest, Stage, table_file
from c3rbc.schemas.project import Project
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.tables import TABLES, Tables

_TABLES_AT_ONCE = 2
"""Each is held a second time while it is written."""


def record_run(
    project: Project,
    pack: RulePack,
    tables: Tables,
    summary: Mapping[str, Any],
    inputs: Mapping[str, str],
    folder: Path | None = None,
) -> Run:
    """The run, with its `assumptions`, `dictionary` and fingerprint. `inputs` gives each file's SHA-256.

    With a folder, the tables and summary.json are written there. Add the documents, then call `write_manifest`.
    """
    project, apart = set_apart(project)
    frames = {**tables, "assumptions": assumptions(project, pack), "policy_settings": apart, "dictionary": dictionary()}
    if undescribed := frames.keys() - TABLES.keys():
        raise ValueError(f"tables {sorted(undescribed)} are not described in c3rbc.schemas.tables")

    def load(name: str) -> pa.Table:
        return TABLES[name].to_arrow(frames[name]) if name in frames else TABLES[name].schema.empty_table()

    def store(file: str, content: bytes) -> str:
        if folder is not None:
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_bytes(content)
        return sha256(content)

    def store_table(name: str) -> tuple[str, str]:
        return table_file(name), store(table_file(name), parquet_bytes(load(name)))

    summary_file = json_bytes(summary)
    outputs = {SUMMARY: store(SUMMARY, summary_file)}
    with ThreadPoolExecutor(_TABLES_AT_ONCE) as writers:
        outputs |= dict(writers.map(store_table, sorted(TABLES)))
    manifest = Manifest(
        format=FORMAT,
        fingerprint="",
        project=dump(project),
        project_as_given=dump(project, given_only=True),
        rule_pack=dump(pack),
        versions=versions(),
        inputs=dict(sorted(inputs.items())),
        outputs=outputs,
    )
    manifest = manifest.model_copy(update={"fingerprint": manifest.expected_fingerprint()})
    return Run(manifest, json.loads(summary_file), RunTables(manifest.table_names, load))


def write_manifest(run: Run, folder: Path, stages: Mapping[str, Stage | Mapping[str, Any]]) -> Run:
    """Finish a folder that `record_run` wrote to. Every other file at its top is taken as one of the documents."""
    documents = sorted(file for file in folder.iterdir() if file.is_file() and file.name not in (MANIFEST, SUMMARY))
    outputs = run.manifest.outputs | {file.name: sha256(file.read_bytes()) for file in documents}
    manifest = Manifest.model_validate(run.manifest.model_dump() | {"outputs": outputs, "stages": stages})
    timings = {name: stage.model_dump(exclude_none=True) for name, stage in manifest.stages.items()}
    (folder / MANIFEST).write_bytes(json_bytes(manifest.model_dump() | {"stages": timings}))
    return replace(run, manifest=manifest)


def parquet_bytes(table: pa.Table) -> bytes:
    """Chunks are joined first, because they would otherwise decide where the file's pages break."""
    sink = pa.BufferOutputStream()
    pq.write_table(table.combine_chunks(), sink, compression="zstd")
    content: bytes = sink.getvalue().to_pybytes()
    return content


def json_bytes(document: Mapping[str, Any]) -> bytes:
    plain = to_jsonable_python(dict(document), fallback=lambda number: number.item())
    return (json.dumps(plain, indent=2, ensure_ascii=False, allow_nan=False) + "\n").encode()


def versions() -> dict[str, str]:
    """Of c3rbc, Python and each library that c3rbc requires and that is installed."""
    found = {"c3rbc": metadata.version("c3rbc"), "python": platform.python_version()}
    for requirement in metadata.requires("c3rbc") or []:
        if "extra ==" not in requirement:
            name = re.split(r"[^\w.-]", requirement, maxsplit=1)[0]
            with suppress(metadata.PackageNotFoundError):
                found[name] = metadata.version(name)
    return found
