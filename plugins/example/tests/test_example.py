from pathlib import Path

import pytest

import mmbench

SUITE = Path(__file__).parent.parent / "suite.toml"


def test_the_solver_cannot_be_broken():
    result = mmbench.check("leaves", budget=2)
    assert result, result


def test_the_theory_agrees_with_the_generator(tmp_path):
    summary = mmbench.run(SUITE, out=tmp_path, report=False).summary
    assert [claim["verdict"] for claim in summary["claims"]] == ["holds"]


@pytest.mark.mmbench(SUITE)
def test_speed(mmbench_case):
    mmbench_case()
