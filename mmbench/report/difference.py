"""What `mmbench compare` says."""

from collections.abc import Iterator

from mmbench.analysis.regression import FALSE_ALARM_RATE, Difference
from mmbench.records import SolveRecord
from mmbench.report import phrasing
from mmbench.report.document import Block, Heading, Paragraph, Table, Value
from mmbench.text import counted

MOST_CHANGES_SHOWN = 40


def difference_warnings(difference: Difference) -> Iterator[str]:
    old, new = (machine.model_dump() for machine in difference.machines)
    if changed := [f"{key} {old[key]} and {new[key]}" for key in old if old[key] != new[key]]:
        yield f"the machines differ ({'; '.join(changed)}), so the times may not be comparable"
    if len(set(difference.jobs)) > 1:
        yield "the runs used {} and {} workers, which affects times".format(*difference.jobs)
    if any(difference.unpaired):
        yield "{:,} old and {:,} new rows have no counterpart".format(*difference.unpaired)
    if few := sum(pace.ratio.low is None for pace in difference.paces):
        yield f"too few samples to show a slowdown in {few:,} of {len(difference.paces):,} ratios"


def difference_blocks(difference: Difference, threshold: float) -> Iterator[Block]:
    changes = sorted(difference.changes, key=lambda change: not change.worse)
    if changes:
        shown = changes[:MOST_CHANGES_SHOWN]
        yield Heading(f"Changed answers ({len(shown)} of {len(changes):,})")
        rows: list[list[Value | str]] = [
            [
                *(change.experiment, phrasing.place(change.params)),
                *(phrasing.count(change.new.sample), change.solver),
                *(_answer(change.old), _answer(change.new)),
                Value("worse", tone="bad") if change.worse else "",
            ]
            for change in shown
        ]
        yield Table("", ["experiment", "cell", "sample", "solver", "old", "new", ""], rows)
    yield Heading(f"New time over old: medians, with {1 - FALSE_ALARM_RATE:.0%} joint intervals")
    yield Table(
        "",
        ["experiment", "cell", "solver", "pairs", "ratio", ""],
        [
            [
                pace.experiment,
                "all" if pace.params is None else phrasing.place(pace.params),
                pace.solver,
                phrasing.count(pace.ratio.count),
                phrasing.median(pace.ratio, is_ratio=True),
                Value("slower", tone="bad") if pace.slower else "",
            ]
            for pace in difference.paces
        ],
    )
    worse = counted(sum(change.worse for change in changes), "worse answer")
    slower = counted(sum(pace.slower for pace in difference.paces), "slowdown")
    yield Heading("Regression" if difference.is_regression else "No regression")
    yield Paragraph(
        f"{counted(difference.paired, 'pair')}: {worse}, {slower} beyond {threshold:g}×."
    )


def _answer(row: SolveRecord) -> str:
    return row.status if row.size is None else f"{row.status} ({row.size:,})"
