"""One filing on its way from the project file to the run folder, resuming from staged work where there is any."""

import shutil
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from c3rbc.audit.record import write_manifest
from c3rbc.data_contracts.expectations import end_second_process
from c3rbc.flows import sensitivities, stages
from c3rbc.flows.memory import give_back
from c3rbc.flows.progress import Pace, Progress, Watcher
from c3rbc.flows.resume.identity import file_hash, work_key
from c3rbc.flows.resume.shelf import Shelf
from c3rbc.flows.resume.staging import Staging
from c3rbc.flows.review import prior
from c3rbc.flows.sensitivity_cases import cases
from c3rbc.flows.stages import Batches, Projector, Result
from c3rbc.models.recognition.hedges import has_hedges
from c3rbc.models.scenarios.curves import Curves
from c3rbc.reading.sources.extracts import input_files
from c3rbc.schemas.findings import InputError
from c3rbc.schemas.project import Project
from c3rbc.schemas.rules import RulePack
from c3rbc.schemas.tables import Tables

if TYPE_CHECKING:
    from c3rbc.models.projection import Model

STAGES = ("read", "validate", "scenarios", "accept", "project", "measure", "charge", "sensitivities", "report")


class Filing:
    """Call `run_stage` with each of `STAGES` in turn. A stage that fails changes nothing, so it may be tried again."""

    def __init__(
        self, path: Path, overrides: Mapping[str, Any], staging: Staging, projector: Projector, watcher: Watcher
    ) -> None:
        self.project, self.folder, self.pack, hashes = stages.open_project(path, overrides)
        self.staging, self.projector, self.watcher = staging, projector, watcher
        self.result = Result(hashes=hashes)
        self.records: dict[str, dict[str, Any]] = {}
        self.extracts: Tables = {}
        self.model: Model | None = None
        self.shelf: Shelf | None = None

    def run_stage(self, name: str) -> None:
        self.watcher(Progress(name))
        self.records[name], self._started = {"seconds": 0.0, "reused": False}, time.perf_counter()
        self._pace = Pace(name)
        self.result |= getattr(self, f"_{name}")()
        give_back()
        record = self._stop_clock(name)
        self.watcher(Progress(name, seconds=record["seconds"], reused=record["reused"]))

    @contextmanager
    def tidied(self) -> Iterator[None]:
        """Work on bad input is deleted. After any other failure it stays, and the error says so."""
        try:
            yield
        except InputError:
            if self.shelf:
                shutil.rmtree(self.shelf.folder, ignore_errors=True)
            raise
        except BaseException as error:
            if self.shelf and self.shelf.folder.exists():
                error.add_note(f"The same command resumes from the work in {self.staging.folder}")
            raise

    def _stop_clock(self, name: str) -> dict[str, Any]:
        self.records[name]["seconds"] = round(time.perf_counter() - self._started, 3)
        return self.records[name]

    def _shelf_for(self, hashes: Mapping[str, str]) -> Shelf:
        return Shelf(self.staging.folder / work_key(self.project, self.pack, hashes))

    def _once(self, name: str, work: Callable[[], Result]) -> Result:
        """The stage's result from the shelf, or else worked out and put there."""
        assert self.shelf is not None
        if (result := self.shelf.get(name)) is not None:
            self.records[name]["reused"] = True
            return result
        result = work()
        self.shelf.put(name, result)
        return result

    def _in_batches(self, stage: str, entry: str, model: "Model", batches: Sequence[Curves]) -> Batches:
        assert self.shelf is not None
        record = self.records[stage]
        with closing(self.shelf.project(entry, self.projector, model, batches)) as projected:
            for done, (rows, reused) in enumerate(projected, 1):
                record["batches"] = record.get("batches", 0) + 1
                record["batches_reused"] = record.get("batches_reused", 0) + reused
                record["reused"] = record["batches_reused"] == record["batches"]
                self.watcher(self._pace.after_batch(done, len(batches), reused))
                yield rows

    def _read(self) -> Result:
        """Staged work is sought under the files as they are now, and kept under the very bytes that were parsed."""
        result = None
        if self.staging.has_work():
            with suppress(OSError):  # Reading will say which file is at fault.
                files = input_files(self.project, self.folder)
                self.shelf = self._shelf_for({name: file_hash(file) for name, file in files.items()})
                result = self.shelf.get("read")
        self.records["read"]["reused"] = result is not None
        if result is None:
            result = stages.read(self.project, self.folder)
            self.shelf = self._shelf_for(result.hashes)
            self.shelf.put("read", result)
        self.extracts = result.tables
        return result

    def _validate(self) -> Result:
        result = self._once("validate", partial(stages.validate, self.project, self.result.tables))
        if not any(case.reads_files for case in cases(self.project)):
            end_second_process()
        return result

    def _scenarios(self) -> Result:
        return self._once("scenarios", partial(stages.scenarios, self.project, self.pack, self.result.tables))

    def _accept(self) -> Result:
        assert self.shelf is not None
        self.model, opening = stages.build_model(self.project, self.pack, self.result.tables)
        findings = [*self.result.findings, *opening.findings]
        findings += sensitivities.faults(self.project, self.pack, self.extracts, self.folder, self.result | opening)
        stages.accept(self.project, [*findings, *prior.faults(self.project, self.folder)])
        self.staging.keep_only(self.shelf.folder.name)
        return opening

    def _project(self) -> Result:
        projector = partial(self._in_batches, "project", "project")
        return stages.project(self.project, self.pack, self.model, self.result.tables, projector)

    def _measure(self) -> Result:
        return self._once("measure", partial(stages.measure, self.project, self.pack, self.result.tables))

    def _charge(self) -> Result:
        result = self._once("charge", partial(stages.charge, self.project, self.pack, self.result.tables))
        result |= stages.look_ahead(self.project, self.pack, self.result | result)
        stages.accept(self.project, [*self.result.findings, *result.findings])
        result |= stages.reasons(self.project, self.pack, self.model, self.result | result, self.projector)
        self.model = None  # Makes room for the sensitivities' models.
        return result

    def _sensitivities(self) -> Result:
        def compute(project: Project, pack: RulePack, inputs: Result) -> Result:
            projector = partial(self._in_batches, "sensitivities", work_key(project, pack, inputs.hashes))
            return stages.compute(project, pack, inputs, projector=projector, detailed=False)

        self._pace = Pace("sensitivities", len(cases(self.project, has_hedges(self.extracts))))
        return sensitivities.run_all(self.project, self.pack, self.extracts, self.folder, self.result, compute)

    def _report(self) -> Result:
        draft = self.staging.new_draft()
        result = self.result | prior.against_prior(self.project, self.pack, self.result, self.folder)
        run = stages.report(self.project, self.pack, result, draft)
        self._stop_clock("report")
        write_manifest(run, draft, self.records)
        self.staging.publish()
        return Result()
