import numpy as np
import pytest

pytest.importorskip("heavylight", reason="the extra `bench` is not installed")

from benchmarks.peers import with_heavylight, with_numba, with_numpy
from benchmarks.projection import contenders, yearly


@pytest.mark.slow
def test_the_peers_and_the_engine_agree_in_every_scenario_and_year(monkeypatch):
    for peer in (with_heavylight, with_numba, with_numpy):
        monkeypatch.setattr(peer, "POLICIES_IN_BLOCK", 64)
    answers = {name: yearly(run()) for name, run in contenders(policies=150, scenarios=100).items()}

    ours = answers.pop("c3rbc")
    assert ours.shape == (100, 10, 5) and (ours > 0).all()
    assert len(np.unique(ours[:, -1, -1])) == 100
    for name, answer in answers.items():
        np.testing.assert_allclose(answer, ours, rtol=1e-9, err_msg=name)
