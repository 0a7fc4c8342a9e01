"""The files of a stored run, in a folder or a zip, with a clear refusal for one that cannot be read."""

import hashlib
import json
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import ValidationError

from c3rbc.schemas.findings import Finding, InputError, refusal
from c3rbc.schemas.manifest import FORMAT, MANIFEST, Manifest, table_file
from c3rbc.schemas.tables.audit import POLICY_LEVEL

PACKAGE = "package.json"
MAX_UNZIPPED_BYTES = 2 * 1024**3
_ANOTHER_COPY = "Restore the run from another copy, or run the project again."


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _refuse(path: Path, message: str, remedy: str = _ANOTHER_COPY) -> InputError:
    return InputError([Finding("error", "run-folder", message, remedy, file=str(path))])


def withheld_refusal(name: str) -> InputError:
    message = f"{name} holds policy-level data, which the regulator's package leaves out."
    return refusal("run-folder", message, "Use the auditor's package or the run folder.")


@dataclass(frozen=True)
class Files:
    """Files by their name within the run. In a zip, the run may lie in a folder, which is `prefix`."""

    path: Path
    names: frozenset[str]
    prefix: str = ""

    def read(self, name: str) -> bytes:
        if name not in self.names:
            raise _refuse(self.path, f"{name} is missing, so this is only part of a run.")
        try:
            if self.path.is_dir():
                return (self.path / name).read_bytes()
            with zipfile.ZipFile(self.path) as zipped:
                if zipped.getinfo(self.prefix + name).file_size > MAX_UNZIPPED_BYTES:
                    raise _refuse(self.path, f"{name} unzips to over 2 GB.", "Unzip the run and give its folder.")
                return zipped.read(self.prefix + name)
        except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            raise _refuse(self.path, f"{name} cannot be read ({error}).") from None

    def document(self, name: str) -> dict[str, Any]:
        try:
            document = json.loads(self.read(name))
        except (ValueError, RecursionError):
            document = None
        if not isinstance(document, dict):
            raise _refuse(self.path, f"{name} is damaged: it is not a JSON object.")
        return document

    def parquet(self, name: str, content: bytes) -> pa.Table:
        try:
            return pq.ParquetFile(pa.BufferReader(content)).read()
        except (pa.ArrowException, OSError):
            raise _refuse(self.path, f"{name} is damaged: it is not a whole Parquet file.") from None


@dataclass(frozen=True)
class Archive:
    """A run's files and its manifest. A package may have `withheld` outputs, and `added` guides, by hash."""

    files: Files
    manifest: Manifest
    withheld: frozenset[str]
    added: dict[str, str]

    def read(self, name: str) -> bytes:
        """An output, which must be as the run wrote it."""
        if name in self.withheld:
            raise withheld_refusal(name)
        content = self.files.read(name)
        if sha256(content) != self.manifest.outputs.get(name):
            raise _refuse(self.files.path, f"{name} has changed since the run.", "c3rbc verify says what differs.")
        return content


def open_archive(path: Path) -> Archive:
    files = _list_folder(path) if path.is_dir() else _list_zip(path)
    if MANIFEST not in files.names:
        if any(name.startswith("tables/") for name in files.names):
            raise _refuse(path, f"{MANIFEST} is missing, so this is only part of a run.")
        raise _refuse(path, f"this is not a run: it has no {MANIFEST}.", "Give the folder that c3rbc run wrote.")
    manifest = _manifest(files)
    label = files.document(PACKAGE) if PACKAGE in files.names else {}
    withheld = frozenset(map(table_file, POLICY_LEVEL)) if label.get("for") == "regulator" else frozenset()
    added = label.get("added", {})
    if not isinstance(added, dict):
        raise _refuse(path, f"{PACKAGE} is damaged: `added` is not a map of file to hash.")
    return Archive(files, manifest, withheld - files.names, added)


def _list_folder(path: Path) -> Files:
    found = (file for pattern in ("*", "*/*") for file in path.glob(pattern) if file.is_file())
    return Files(path, frozenset(file.relative_to(path).as_posix() for file in found))


def _list_zip(path: Path) -> Files:
    if not path.exists():
        raise _refuse(path, "there is no such run.", "Give a run folder, or a zip made by c3rbc package.")
    try:
        with zipfile.ZipFile(path) as zipped:
            names = [entry.filename for entry in zipped.infolist() if not entry.is_dir()]
    except (OSError, zipfile.BadZipFile):
        raise _refuse(path, "this is neither a run folder nor a whole zip file.", "Check the copy.") from None
    if len(set(names)) < len(names):
        raise _refuse(path, "the zip holds two files of the same name, so it is not as it was packaged.")
    roots = [name.removesuffix(MANIFEST) for name in names if name.split("/")[-1] == MANIFEST]
    if len(roots) > 1:
        raise _refuse(path, "the zip holds more than one run.", "Unzip it and give the folder of one.")
    prefix = roots[0] if roots else ""
    return Files(path, frozenset(name.removeprefix(prefix) for name in names if name.startswith(prefix)), prefix)


def _manifest(files: Files) -> Manifest:
    document = files.document(MANIFEST)
    version = document.get("format")
    if isinstance(version, int) and version > FORMAT:
        message = f"the run is in format {version}, which is newer than format {FORMAT} of this release of c3rbc."
        raise _refuse(files.path, message, "Upgrade c3rbc to open it.")
    try:
        return Manifest.model_validate(document)
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        raise _refuse(files.path, f"{MANIFEST} is damaged: {key}: {fault['msg'].lower()}.") from None
