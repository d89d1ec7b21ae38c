import csv
import io
import json
import os
import re
import shlex
import shutil
import sqlite3
from contextlib import closing

import pytest

import mmbench
from harness import cli, experiment, plugin, run, write
from mmbench.report.document import Paragraph, Table, Verbatim
from mmbench.report.figures.style import log_ticks
from mmbench.report.markdown import render_markdown

HOSTILE = "=1+1 <img src=x onerror=alert(1)> $\\oops{$ [red]|*a*`\x1b[2J"
WRITER = """
    import mmbench

    @mmbench.hookimpl
    def mmbench_report_writers():
        write = lambda summary, folder: (folder / "mine.txt").write_text(summary["name"])
        return [mmbench.ReportWriter("mine", write)]
"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    name = json.dumps(HOSTILE)
    write(folder, "mine.py", plugin(f"raise ValueError({HOSTILE!r})"))
    write(folder, "writer.py", WRITER)
    suite = f"""
        name = {name}
        plugins = ["mine.py", "writer.py"]
        [solver.{name}]
        use = "greedy"
        exact = true
        [[experiment]]
        name = {name}
        generator = "erdos-renyi"
        params = {{ n = 400, c = [1, 2, 4, 6, 10] }}
        samples = 12
        solvers = ["blossom", {name}, "mine"]
        predictors = ["cavity-rs", "cavity-1rsb"]
        [[claim]]
        text = {name}
        check = [{{ experiment = {name}, left = "blossom.optimal", right = 1 }}]
    """
    arguments = "run", write(folder, "suite.toml", suite), "--figures", "svg", "--figures", "pdf"
    printed = cli(*arguments, status=1, cwd=folder)
    [out] = (folder / "reports").iterdir()
    return out, printed


def test_the_files_and_their_verdicts(report):
    out, printed = report
    assert printed.stdout.lstrip().startswith("Findings")
    summary = json.loads((out / "summary.json").read_text())
    [found] = summary["experiments"]
    assert [each["verdict"] for each in found["theory"]] == [
        *["agrees"] * 2,
        *["disagrees"] * 3,
        *["agrees"] * 5,
    ]
    assert found["solvers"]["mine"]["statuses"] == {"error": 60}
    assert found["solvers"]["mine"]["timing"]["seconds"] == {
        "value": None,
        "low": None,
        "high": None,
        "count": 60,
    }
    figures = re.findall(r"\]\((figures/.*)\.png\)", (out / "report.md").read_text())
    assert len(figures) == 4
    assert all(
        (out / f"{f}.{kind}").stat().st_size for f in figures for kind in ("png", "svg", "pdf")
    )
    assert (out / "mine.txt").read_text() == HOSTILE


def test_an_exact_solvers_miss_is_shrunk_and_can_be_regenerated(report, tmp_path):
    out, _ = report
    found = json.loads((out / "summary.json").read_text())["counterexamples"][HOSTILE]
    assert (found["n"], len(found["edges"]), found["minimal"]) == (4, 3, True)

    miss = next(csv.DictReader((out / "misses.csv").open(newline="")))
    cli(*shlex.split(miss["command"])[1:], cwd=tmp_path)
    [read] = mmbench.read_graphs(tmp_path / "graph.dimacs")
    rows = csv.DictReader(io.StringIO(cli("export", out).stdout))
    assert read.graph.hash == next(r for r in rows if r["status"] == "suboptimal")["graph_hash"]


def test_text_stays_text(report):
    out, printed = report
    assert "[red]" in printed.stdout
    assert "\x1b" not in printed.stdout + printed.stderr
    prose = re.sub(r"(?s)```text.*?\n```", "", (out / "report.md").read_text())
    assert "<img" not in prose
    rows = list(csv.DictReader(io.StringIO(cli("export", out).stdout)))
    assert {row["experiment"] for row in rows} == {f"'{HOSTILE}"}
    first = json.loads(cli("export", out, "--format", "jsonl").stdout.splitlines()[0])
    assert first["experiment"] == HOSTILE
    assert set(first) == set(rows[0])


def test_markdown_escapes():
    blocks = [Paragraph("1. *a* _b_ c_d [e](f)"), Table("", ["h"], [["a|b"]]), Verbatim("```\nx")]
    assert render_markdown("<b>", blocks).split("\n\n") == [
        "# &lt;b&gt;",
        r"1\. \*a\* \_b\_ c_d \[e\](f)",
        "| h |\n| --- |\n| a\\|b |",
        "````text\n```\nx\n````\n",
    ]


def test_the_page_in_a_browser(report):
    browser = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if browser is None:
        pytest.skip("needs Chromium: apt-get install chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser).new_page(offline=True)
        events = []
        for kind in ("request", "dialog", "pageerror", "console"):
            page.on(kind, events.append)
        page.goto((report[0] / "report.html").as_uri())
        assert page.locator("h2").all_inner_texts() == [
            *("Findings", "Claims", "Theory against measurement"),
            *("Agreement among solvers", "Timing", "This run"),
        ]
        assert "<img src=x onerror=alert(1)>" in page.locator("h1").inner_text()
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 4

        folded = page.locator("details", has_text="By cell")
        column = folded.locator("tbody td:first-child")
        assert not column.first.is_visible()
        folded.locator("summary").click()
        for expected in ("1", "10"):  # as text, 6 would come last
            folded.locator("th").first.click()
            assert column.first.inner_text() == expected
        page.set_viewport_size({"width": 400, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        assert [event.url for event in events] == [page.url]


@pytest.mark.parametrize(
    ("params", "figures"),
    [
        ("n = 0, c = 0", ["e-time.png"]),
        (
            "n = { from = 20, to = 400, step = 20 }, c = { from = 0.4, to = 10, step = 0.4 }",
            ["e-matching_fraction.png", "e-time-c.png"],
        ),
    ],
    ids=["one cell", "500 cells"],
)
def test_any_shape_of_suite(tmp_path, params, figures):
    folder = run(tmp_path, experiment(params=params, samples=1), report=True).folder
    assert sorted(path.name for path in (folder / "figures").iterdir()) == figures


def test_a_run_with_nothing_done_or_on_several_hosts(tmp_path):
    suite = experiment(
        ["blossom", "greedy"], "n = 30, c = [1, 2]", more='predictors = ["cavity-rs"]'
    )
    folder = run(tmp_path, suite).folder

    def report_after(script):
        with closing(sqlite3.connect(folder / "results.db")) as db:
            db.executescript(script)
        return cli("report", folder).stdout

    moved = (
        "UPDATE solves SET host = 'far' WHERE sample = 0 AND task = (SELECT min(task) FROM solves)"
    )
    assert re.search("2 hosts.*leaves out some for 2 graphs", report_after(moved))
    (folder / "figures/mine.png").touch()
    emptied = "DELETE FROM solves; DELETE FROM graphs; DELETE FROM predictions"
    assert "not finished: 20 results to go" in report_after(emptied)
    assert [path.name for path in (folder / "figures").iterdir()] == ["mine.png"]


def test_files_get_their_sizes_and_repeats_are_not_counted_as_graphs(tmp_path):
    write(tmp_path, "graphs/path.txt", "1 2\n2 3\n3 4\n4 5\n")
    write(tmp_path, "graphs/four.g6", "A_\nBw\nBg\nC~\n")
    suite = '[[experiment]]\nname = "e"\ngenerator = "file"\nparams.path = "graphs/*"\nsamples = 3'
    report = (run(tmp_path, suite, report=True).folder / "report.md").read_text(encoding="utf-8")
    assert "The maximum matching of 4 graphs" in report
    assert "| graphs/path.txt | 5 | 4 | 2 | 3 | 0.4 | – |" in report
    assert "takes only 3 of 4 graphs" in report


def test_a_failing_baseline_is_named_beside_its_ratios(tmp_path):
    write(tmp_path, "mine.py", plugin("raise TimeoutError"))
    result = run(tmp_path, 'plugins = ["mine.py"]\n' + experiment(["mine", "greedy"]))
    assert any("mine itself failed on 3 graphs" in text for text in result.summary["findings"])


def test_ticks_on_a_log_axis_keep_their_distance():
    assert log_ticks([100, 300, 1000]) == [100, 300, 1000]
    assert log_ticks(range(50, 501, 50)) == [50, 100, 150, 250, 400]
