"""`mmbench compare`, on stores whose times are altered, so no verdict hangs on the clock."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from harness import cli, experiment, run


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    suite = experiment(["blossom", "chain"], "n = 50, c = [1, 2]", 30)
    return run(tmp_path_factory.mktemp("old"), suite).folder


def altered(old, new, statement):
    shutil.copytree(old, new)
    with closing(sqlite3.connect(new / "results.db")) as db, db:
        db.execute(statement)
    return new


NOISE = "(0.8 + 0.1 * (sample % 5))"


def test_noise_and_an_outlier_are_no_regression(old, tmp_path):
    statement = f"UPDATE solves SET seconds = seconds * {NOISE} * (1 + 99 * (sample = 3))"
    done = cli("compare", old, altered(old, tmp_path / "new", statement))
    assert "120 pairs: 0 worse answers, 0 slowdowns" in done.stdout
    assert not done.stderr


def test_twice_as_slow_is_a_regression_unless_the_threshold_allows_it(old, tmp_path):
    new = altered(old, tmp_path / "new", f"UPDATE solves SET seconds = seconds * 2 * {NOISE}")
    assert cli("compare", old, new, status=1).stdout.count("slower") == 6
    cli("compare", old, new, "--threshold", 3)
    cli("compare", new, old)


def test_a_worse_answer_is_a_regression_and_a_better_one_is_listed(old, tmp_path):
    statement = "UPDATE solves SET status = 'suboptimal', size = size - 1 WHERE sample = 7"
    new = altered(old, tmp_path / "new", statement)
    assert "4 worse answers" in cli("compare", old, new, status=1).stdout
    assert "Changed answers (4 of 4)" in cli("compare", new, old).stdout


def test_other_machines_are_warned_of_and_other_graphs_refused(old, tmp_path):
    statement = "UPDATE runs SET manifest = json_set(manifest, '$.machine.processor', 'abacus')"
    assert "machines differ" in cli("compare", old, altered(old, tmp_path / "a", statement)).stderr
    new = altered(old, tmp_path / "b", "UPDATE graphs SET hash = 'other'")
    assert "no graph and solver in common" in cli("compare", old, new, status=2).stderr
