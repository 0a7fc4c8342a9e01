"""Settings that may name policies. A run keeps them in a policy-level table, since its manifest goes to regulators."""

import json
from typing import Any

import pandas as pd

from c3rbc.schemas.inputs import Source
from c3rbc.schemas.project import Project
from c3rbc.schemas.tables import TABLES
from c3rbc.schemas.tables.audit import POLICY_LEVEL

WITHHELD = "withheld here; see the table policy_settings"


def set_apart(project: Project) -> tuple[Project, pd.DataFrame]:
    """The project without the rows that it excludes and the ids that it translates, and a table of those.

    They bear only on how files are read, so a rerun from the stored tables does not miss them.
    """
    apart: dict[str, Any] = {}

    def redacted(key: str, source: Source) -> Source:
        update: dict[str, Any] = {}
        if source.exclude:
            apart.update({f"{key}.exclude.{header}": values for header, values in source.exclude.items()})
            update["exclude"] = {header: [WITHHELD] for header in source.exclude}
        if "id" in source.codes:
            apart[f"{key}.codes.id"] = source.codes["id"]
            update["codes"] = source.codes | {"id": {"ids": WITHHELD}}
        return source.model_copy(update=update)

    inputs = {
        name: [redacted(f"inputs.{name}.{position}", source) for position, source in enumerate(sources)]
        for name, sources in project.inputs
        if name in POLICY_LEVEL and sources
    }
    table = pd.DataFrame({"setting": list(apart), "value": [json.dumps(v, ensure_ascii=False) for v in apart.values()]})
    if apart:
        project = project.model_copy(update={"inputs": project.inputs.model_copy(update=inputs)})
    return project, TABLES["policy_settings"].conform(table)
