"""A whole run, with Prefect or without. A second process is launched first, so that the slow imports overlap it."""

import importlib
import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from c3rbc.data_contracts.expectations import in_second_process
from c3rbc.flows.orchestration.embedded_server import NO_TELEMETRY, Server, embedded_server
from c3rbc.flows.orchestration.prefect_session import connected, quiet_prefect
from c3rbc.flows.progress import Progress, Watcher, unwatched
from c3rbc.flows.resume.staging import Staging, staged

if TYPE_CHECKING:
    from c3rbc.audit.run import Run
    from c3rbc.flows.filing import Filing

SLOW_IMPORTS = (
    "c3rbc.models.projection",
    "c3rbc.models.why.stage",
    *(f"c3rbc.reports.{part}" for part in ("chapters", "pages", "pdf", "web", "workbook")),
    "matplotlib.backends.backend_svg",
)
"""What later stages would import, brought forward into the wait for the other processes."""


def run(
    project: str | Path,
    out: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    direct: bool = False,
    threads: int | None = None,
    cluster: str | None = None,
    watcher: Watcher = unwatched,
) -> "Run":
    """Take a project to a filing, as `c3rbc run` does. Without `out`, the run folder is a new one under `runs`."""
    path = Path(project)
    name = run_name(path) + "-adequacy" * ((overrides or {}).get("adequacy.run") is True)
    with staged(Path(out) if out else None, name) as staging, _second_process(direct) as server:
        return _file(path, overrides or {}, staging, direct, server, threads, cluster, watcher)


def demo(
    out: str | Path | None = None, *, direct: bool = False, threads: int | None = None, watcher: Watcher = unwatched
) -> "Run":
    """Take the sample company to a filing, as `c3rbc demo` does."""
    with (
        staged(Path(out) if out else None, "demo") as staging,
        _second_process(direct) as server,
        tempfile.TemporaryDirectory(prefix="c3rbc-demo-") as inputs,
    ):
        from c3rbc.starter.sample import write_sample

        return _file(write_sample(Path(inputs)), {}, staging, direct, server, threads, None, watcher)


def run_name(project: Path) -> str:
    """What a project's run folders are called, unless the user says."""
    file = project.resolve() / "project.yaml" if project.is_dir() else project.resolve()
    return (file.parent.name if file.stem == "project" else file.stem) or "run"


def _second_process(direct: bool) -> AbstractContextManager[Server | None]:
    """Prefect's embedded server, if one is needed. Otherwise the spare core imports Great Expectations."""
    os.environ.update(NO_TELEMETRY)
    return in_second_process() if direct or os.environ.get("PREFECT_API_URL") else embedded_server()


@contextmanager
def open_filing(
    path: Path,
    overrides: Mapping[str, Any],
    staging: Staging,
    threads: int | None,
    cluster: str | None,
    watcher: Watcher,
) -> Iterator["Filing"]:
    """A filing that is ready for its first stage, on this machine's threads or on a cluster."""
    from c3rbc.flows.filing import Filing
    from c3rbc.flows.stages import on_threads

    filing = Filing(path, overrides, staging, partial(on_threads, threads), watcher)
    with ExitStack() as stack:
        if cluster:
            from c3rbc.flows.orchestration.cluster import on_cluster

            filing.projector = stack.enter_context(on_cluster(cluster, threads, watcher))
        with filing.tidied():
            yield filing


def _file(
    path: Path,
    overrides: Mapping[str, Any],
    staging: Staging,
    direct: bool,
    server: Server | None,
    threads: int | None,
    cluster: str | None,
    watcher: Watcher,
) -> "Run":
    from c3rbc.audit.run import open_run
    from c3rbc.flows.filing import STAGES

    with open_filing(path, overrides, staging, threads, cluster, watcher) as filing:
        if direct:
            _import_ahead()
            for stage in STAGES:
                filing.run_stage(stage)
        else:
            _as_flow(filing, server, watcher)
    return open_run(staging.out)


def _import_ahead() -> None:
    for module in SLOW_IMPORTS:
        importlib.import_module(module)


def _as_flow(filing: "Filing", server: Server | None, watcher: Watcher) -> None:
    watcher(Progress("prefect"))
    with quiet_prefect():
        from c3rbc.flows.orchestration.prefect_flow import run_as_flow

        # Great Expectations has its turn after the server, which is needed first.
        with in_second_process() if server else nullcontext():
            _import_ahead()
            with connected(server):
                run_as_flow(filing, server.home if server else None)
