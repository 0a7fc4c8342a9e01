"""Interrupted runs resume to the same tables, and nothing stale is ever served."""

import errno
import hashlib

import pytest

from c3rbc.flows import filing, pipeline, stages
from c3rbc.flows.filing import STAGES
from c3rbc.flows.resume import identity
from c3rbc.schemas.findings import InputError
from tests.flows.projects import copy_example, small_company, stage_records, tables

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_documents")]


def run(project, out, overrides=None, **options):
    return pipeline.run(project, out, overrides, direct=True, **options)


def interrupt(project, out, stage, done=0):
    def press_ctrl_c(progress):
        if (progress.stage, progress.done) == (stage, done):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        run(project, out, watcher=press_ctrl_c)
    assert "The same command resumes" in stopped.value.__notes__[0]
    assert not out.exists()


def reused(out):
    return [name for name, record in stage_records(out).items() if record["reused"]]


def edit(file, old, new):
    assert old in file.read_text(encoding="utf-8")
    file.write_text(file.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


def test_an_interrupted_projection_resumes_from_its_batches_to_the_same_bytes_on_other_threads(tmp_path):
    project = small_company(tmp_path)
    run(project, tmp_path / "whole", threads=1)
    interrupt(project, tmp_path / "out", "project", done=2)
    run(project, tmp_path / "out", threads=3)

    assert tables(tmp_path / "out") == tables(tmp_path / "whole")
    assert list(stage_records(tmp_path / "out")) == list(STAGES)
    assert reused(tmp_path / "whole") == []
    assert reused(tmp_path / "out") == ["read", "validate", "scenarios"]
    record = stage_records(tmp_path / "out")["project"]
    assert record["batches"] > record["batches_reused"] == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["company", "out", "whole"]


def test_a_disk_that_fills_during_the_report_costs_only_the_report(examples, tmp_path, monkeypatch):
    def fill_disk(run, folder):
        (folder / "filing.pdf").write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    project = examples / "three-year-spda"
    run(project, tmp_path / "whole")
    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(stages, "write_reports", fill_disk)
        run(project, tmp_path / "out")
    assert not (tmp_path / "out").exists()
    assert not list(tmp_path.rglob("filing.pdf"))

    run(project, tmp_path / "out")
    assert set(reused(tmp_path / "out")) == set(STAGES) - {"accept", "report"}
    assert tables(tmp_path / "out") == tables(tmp_path / "whole")


@pytest.mark.parametrize("change", ["input", "setting", "code", "library"])
def test_work_is_not_reused_after_any_change(change, tmp_path, monkeypatch):
    project, overrides = copy_example("ten-year-gains", tmp_path), {}
    interrupt(project, tmp_path / "out", "report")
    if change == "input":
        edit(project / "reserves.csv", "400", "800")
    elif change == "setting":
        overrides = {"projection.years": 3}
    elif change == "code":
        monkeypatch.setattr(identity, "code_version", lambda: "1.0.0+edited")
    else:
        monkeypatch.setattr(identity, "versions", lambda: {"numpy": "0.1"})
    summary = run(project, tmp_path / "out", overrides).summary
    assert reused(tmp_path / "out") == []
    assert (summary["tested_reserve"], summary["years"]) == ({"input": 800}.get(change, 400), 3 if overrides else 10)


@pytest.mark.parametrize(("number", "raised"), [(errno.ESTALE, OSError), (errno.EACCES, InputError)])
def test_a_share_that_is_away_is_not_taken_for_bad_input(examples, tmp_path, monkeypatch, number, raised):
    def fail(*arguments):
        raise OSError(number, "A fault")

    monkeypatch.setattr("c3rbc.reading.files.opening.InputFile", fail)
    with pytest.raises(raised, match="A fault"):
        run(examples / "ten-year-gains", tmp_path / "out")


def test_the_code_version_follows_the_source_but_not_its_line_endings(tmp_path, monkeypatch):
    def version_of(source):
        (tmp_path / "module.py").write_bytes(source)
        return identity.code_version.__wrapped__()

    monkeypatch.setattr(identity, "PACKAGE", tmp_path)
    assert version_of(b"rate = 1\n") == version_of(b"rate = 1\r\n") != version_of(b"rate = 2\n")


@pytest.mark.parametrize("file", ["measure.scenario_scores.arrow", "measure.index"])
def test_damaged_work_is_done_again(file, examples, tmp_path):
    interrupt(examples / "ten-year-gains", tmp_path / "out", "report")
    (damaged,) = tmp_path.glob(f".out.partial/*/{file}")
    damaged.write_bytes(damaged.read_bytes()[:-9])
    summary = run(examples / "ten-year-gains", tmp_path / "out").summary
    assert reused(tmp_path / "out") == ["read", "validate", "scenarios", "charge"]
    assert summary["tested_charge"] == pytest.approx(11.08, abs=0.006)


def test_a_mistyped_setting_does_not_cost_the_work_of_an_interrupted_run(examples, tmp_path):
    interrupt(examples / "ten-year-gains", tmp_path / "out", "report")
    with pytest.raises(InputError):
        run(examples / "ten-year-gains", tmp_path / "out", {"inputs.reserves": "absent.csv"})
    run(examples / "ten-year-gains", tmp_path / "out")
    assert "charge" in reused(tmp_path / "out")


def test_the_manifest_has_the_hash_of_what_was_read_though_the_file_changes_afterwards(tmp_path):
    project = copy_example("ten-year-gains", tmp_path)
    before = {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in project.iterdir()}
    del before["expected.csv"]

    def rewrite(progress):
        if progress.stage == "read" and progress.seconds is not None:
            edit(project / "reserves.csv", "400", "800")
            edit(project / "project.yaml", "Ten-Year", "Other")

    done = run(project, tmp_path / "out", watcher=rewrite)
    assert done.inputs == before
    assert (done.summary["tested_reserve"], done.project.company.name) == (400, "Ten-Year Example")


def test_a_run_stops_if_a_sensitivity_would_read_another_state_of_a_file(tmp_path):
    project = copy_example("ten-year-gains", tmp_path)

    def rewrite(progress):
        if progress.stage == "charge" and progress.seconds is not None:
            edit(project / "reserves.csv", "400", "800")

    with pytest.raises(stages.InputChangedError, match=r"reserves\.csv changed"):
        run(project, tmp_path / "out", {"sensitivities": {"Shorter": {"projection.years": 5}}}, watcher=rewrite)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("overrides", "ended"), [({"charge.aggregation": "scores"}, True), ({"inputs.results": "copy.csv"}, False)]
)
def test_great_expectations_is_kept_only_for_a_sensitivity_that_reads_files(tmp_path, monkeypatch, overrides, ended):
    project, calls = copy_example("ten-year-gains", tmp_path), []
    (project / "copy.csv").write_bytes((project / "gains.csv").read_bytes())
    monkeypatch.setattr(filing, "end_second_process", lambda: calls.append(True))
    run(project, tmp_path / "out", {"sensitivities": {"Other": overrides}})
    assert bool(calls) == ended
