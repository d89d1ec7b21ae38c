"""`mmbench compare`, on stores whose times are altered, so no verdict hangs on the clock."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from harness import cli, experiment, run, write


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    suite = experiment(["blossom", "chain"], "n = 50, c = [1, 2]", 30)
    return run(tmp_path_factory.mktemp("old"), suite).folder


def altered(old, new, statement):
    shutil.copytree(old, new)
    with closing(sqlite3.connect(new / "results.db")) as db, db:
        db.executescript(statement)
    return new


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Eight files of one sample each, in two experiments. A third repeats the first."""
    folder = tmp_path_factory.mktemp("files")
    for number in range(8):
        write(folder, f"{'ab'[number // 4]}/{number}.txt", f"x y\ny z{number}\n")
    suite = "".join(
        experiment(params=f'path = "{name[0]}/*"', samples=1, name=name).replace(
            "erdos-renyi", "file"
        )
        for name in ("a", "b", "again")
    )
    return run(folder, suite).folder


NOISE = "(0.8 + 0.1 * (sample % 5))"


def test_noise_and_an_outlier_are_no_regression(old, tmp_path):
    statement = f"UPDATE solves SET seconds = seconds * {NOISE} * (1 + 99 * (sample = 3))"
    done = cli("compare", old, altered(old, tmp_path / "new", statement))
    assert "120 pairs: 0 worse answers, 0 slowdowns" in done.stdout
    assert "No regression" in done.stdout
    assert not done.stderr


def test_twice_as_slow_is_a_regression_unless_the_threshold_allows_it(old, tmp_path):
    new = altered(old, tmp_path / "new", f"UPDATE solves SET seconds = seconds * 2 * {NOISE}")
    assert cli("compare", old, new, status=1).stdout.count("slower") == 6
    cli("compare", old, new, "--threshold", 3)
    cli("compare", new, old)


def test_the_machines_own_drift_is_left_out(old, tmp_path):
    busy = altered(old, tmp_path / "busy", "UPDATE solves SET cpu_seconds = seconds")
    waiting = altered(old, tmp_path / "waiting", "UPDATE solves SET cpu_seconds = 0")
    scale = "UPDATE solves SET seconds = seconds * {}, yardstick_seconds = yardstick_seconds * {}"
    slow_machine = altered(busy, tmp_path / "a", scale.format(2, 2))
    assert "typically 2×" in cli("compare", busy, slow_machine).stdout
    cli("compare", waiting, slow_machine, status=1)
    cli("compare", busy, altered(busy, tmp_path / "b", scale.format(1, 0.5)), status=1)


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


def test_experiments_that_differ_in_timeout_are_not_mixed_up(tmp_path):
    suite = experiment(name="loose") + experiment(more="timeout = 30", name="tight")
    statement = """
        UPDATE solves SET status = 'timeout', size = NULL WHERE task =
        (SELECT json_extract(manifest, '$.experiments[0].solvers[0].key') FROM runs)
    """
    old = altered(run(tmp_path, suite).folder, tmp_path / "old", statement)
    statement = "UPDATE runs SET manifest = replace(manifest, '\"loose\"', '\"renamed\"')"
    for new in (old, altered(old, tmp_path / "new", statement)):
        done = cli("compare", old, new)
        assert "6 pairs: 0 worse answers" in done.stdout
        assert "Changed" not in done.stdout
        assert "counterpart" not in done.stderr


def test_small_cells_are_judged_together_or_left_undecided(files, tmp_path):
    slow = altered(files, tmp_path / "slow", "UPDATE solves SET seconds = seconds * 12")
    lines = cli("compare", files, slow, status=1).stdout.splitlines()
    # Eight ratios are the fewest for a 99% interval, since 2 / 2^8 < 0.01 < 2 / 2^7.
    assert [line.split()[:4] for line in lines if "slower" in line] == [
        ["all", "all", "blossom", "8"]
    ]
    statement = "DELETE FROM solves WHERE cell = (SELECT min(cell) FROM solves)"
    said = cli("compare", files, altered(slow, tmp_path / "seven", statement)).stdout
    assert "Speed is undecided for blossom" in said
    assert "Raise `samples`" in said
    assert "No regression" not in said


def test_a_high_median_with_a_wide_interval_is_undecided(old, tmp_path):
    statement = "UPDATE solves SET seconds = seconds * 12 WHERE sample < 17"
    said = cli("compare", old, altered(old, tmp_path / "new", statement)).stdout
    assert "Speed is undecided for blossom, chain" in said


def test_a_lost_graph_is_a_regression_and_a_changed_one_is_named(old, tmp_path):
    statement = """
        UPDATE graphs SET hash = NULL, optimum = NULL, message = 'failed' WHERE sample = 0;
        UPDATE solves SET status = 'skipped', size = NULL, seconds = NULL WHERE sample = 0;
        UPDATE graphs SET hash = 'other' WHERE sample IN (1, 2, 3);
    """
    new = altered(old, tmp_path / "new", statement)
    said = cli("compare", old, new, status=1).stdout
    assert "108 pairs: 4 worse answers" in said
    assert said.count("no graph") == 4
    assert "Changed graphs (6 in 2 cells)" in said
    assert "Changed answers (4 of 4)" in cli("compare", new, old).stdout


def test_an_edited_graph_file_is_named(files, tmp_path):
    shutil.copytree(files.parent, tmp_path, dirs_exist_ok=True)
    write(tmp_path, "b/7.txt", "x y\n")
    new = run(tmp_path, (tmp_path / "suite.toml").read_text()).folder
    assert "Changed graphs (1 in 1 cell)" in cli("compare", files, new).stdout
