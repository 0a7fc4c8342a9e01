"""One zip of a run, for the regulator or for the auditor."""

import tempfile
import zipfile
from importlib import resources
from pathlib import Path
from typing import Literal, get_args

from c3rbc.audit.archive import PACKAGE, open_archive, sha256
from c3rbc.audit.dictionary import dictionary_page
from c3rbc.audit.recompute import standalone_script
from c3rbc.audit.record import json_bytes
from c3rbc.audit.run import Run, RunLike, open_run, stored_path
from c3rbc.audit.verify import verify_stored
from c3rbc.schemas.findings import Finding, InputError, refusal
from c3rbc.schemas.manifest import MANIFEST, table_file
from c3rbc.schemas.tables.audit import POLICY_LEVEL

Audience = Literal["regulator", "auditor"]

_CONTENTS = {
    "regulator": f"This package holds no policy-level data. It leaves out the tables {', '.join(POLICY_LEVEL)}.",
    "auditor": "This package holds every table, policy-level data included. Keep it confidential.",
}


def package(run: RunLike, audience: Audience = "regulator", out: str | Path | None = None) -> Path:
    """Write the zip, by default beside the run. A run that fails `verify` is refused, and no file is overwritten."""
    if audience not in get_args(Audience):
        raise refusal("package", f"A package is for the regulator or the auditor, not for {audience}.")
    path = stored_path(run)
    source = path.resolve()
    name = source.name if source.is_dir() else source.stem
    target = Path(out) if out else source.with_name(f"{name}-{audience}.zip")
    if target.exists():
        raise InputError([Finding("error", "package", "already exists.", "Choose another --out.", file=str(target))])
    if differences := verify_stored(path).differences:
        raise InputError(Finding("error", "package", f"The run fails verify: {fault}") for fault in differences)

    archive = open_archive(path)
    withheld = set(map(table_file, POLICY_LEVEL)) if audience == "regulator" else set()
    guides = _guides(open_run(path), audience)
    label = {"for": audience, "added": {file: sha256(content) for file, content in guides.items()}}
    added = guides | {PACKAGE: json_bytes(label), MANIFEST: archive.files.read(MANIFEST)}

    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".c3rbc-") as scratch:
        draft = Path(scratch) / "package.zip"
        with zipfile.ZipFile(draft, "w") as zipped:
            for file in [*added, *sorted(archive.manifest.outputs.keys() - withheld)]:
                zipped.writestr(_entry(file), added[file] if file in added else archive.read(file))
        draft.replace(target)
    return target


def _entry(name: str) -> zipfile.ZipInfo:
    """With no date and nothing of the machine, so that one run always gives the same zip."""
    entry = zipfile.ZipInfo(name)
    entry.create_system, entry.external_attr = 3, 0o100644 << 16
    entry.compress_type = zipfile.ZIP_STORED if name.endswith(".parquet") else zipfile.ZIP_DEFLATED
    return entry


def _guides(run: Run, audience: Audience) -> dict[str, bytes]:
    readme = (resources.files("c3rbc.audit") / "package_readme.txt").read_text(encoding="utf-8")
    texts = {
        "README.txt": readme.format(
            company=run.manifest.project["company"]["name"],
            date=run.manifest.project["valuation_date"],
            fingerprint=run.fingerprint,
            release=run.versions["c3rbc"],
            contents=_CONTENTS[audience],
        ),
        "dictionary.md": dictionary_page(run.tables["dictionary"]),
        "recompute.sql": standalone_script(run.manifest, policies_withheld=audience == "regulator"),
    }
    return {name: text.encode() for name, text in texts.items()}
