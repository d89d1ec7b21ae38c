"""How long the solvers took."""

from collections.abc import Iterator

from mmbench.analysis.experiments import ExperimentSummary
from mmbench.analysis.solvers import Clock, Timing
from mmbench.analysis.summary import Summary
from mmbench.report import phrasing
from mmbench.report.document import Block, Heading, Paragraph, Table, Value
from mmbench.report.figures.style import Palette
from mmbench.report.figures.timing import profile_plot, time_plots
from mmbench.units import format_seconds

METHOD = (
    "Times are wall-clock medians with 95% intervals, given from six graphs up. They leave out "
    "imports, compilation, warm-up and verification; converting the graph is timed apart, as "
    "“prepare”. A time-out, a failure or a wrong answer counts as an endless time (∞). Ratios are "
    "medians over pairs of solves of one graph. A program's time is that of its whole process; "
    "what it says it spent on solving is marked self-reported, and is not checked."
)


def timing_section(summary: Summary, palette: Palette) -> Iterator[Block]:
    experiments = [experiment for experiment in summary.experiments if experiment.timings]
    if not experiments:
        return
    yield Heading("Timing")
    yield Paragraph(METHOD)
    for experiment in experiments:
        yield Heading(phrasing.experiment_title(experiment.entry), 3)
        yield from time_plots(experiment, palette)
        if plot := profile_plot(experiment, palette):
            yield plot
        yield from _tables(experiment)


def _tables(experiment: ExperimentSummary) -> Iterator[Table]:
    swept = experiment.entry.swept
    limit = f"with a limit of {format_seconds(experiment.entry.timeout)}"
    compared = len(experiment.timings) > 1
    header = ["solver", "solve", *([f"ratio to {experiment.baseline}"] if compared else [])]

    def row(clock: Clock, timing: Timing) -> list[Value]:
        ratio = phrasing.median(timing.ratio, is_ratio=True)
        if clock == Clock(experiment.baseline):
            ratio = Value("1", 1)
        name = Value(phrasing.clock_name(clock))
        return [name, phrasing.median(timing.seconds), *([ratio] if compared else [])]

    if swept and compared:
        rows = [row(clock, timing) for clock, timing in experiment.timings.items()]
        yield Table(f"Over all cells, {limit}", header, rows)
    yield Table(
        f"By cell, {limit}",
        [*swept, *header, "CPU", "prepare"],
        [
            [
                *phrasing.parameter_values(cell.params, swept),
                *row(clock, timing),
                phrasing.median(timing.cpu_seconds, with_interval=False),
                phrasing.median(timing.prepare_seconds, with_interval=False)
                if timing.prepare_seconds and timing.prepare_seconds.value
                else phrasing.NOTHING,
            ]
            for cell in experiment.cells
            for clock, timing in cell.timings.items()
        ],
    )
    if experiment.growth:
        others = [name for name in swept if name in experiment.growth[0].params]
        yield Table(
            "Growth: k in time ∝ nᵏ, fitted to the sizes that the solver finished",
            [*others, "solver", "k", "sizes"],
            [
                [
                    *phrasing.parameter_values(growth.params, others),
                    Value(phrasing.clock_name(growth.clock)),
                    Value(
                        f"{growth.exponent.value:.2f}"
                        + (f" ± {growth.exponent.error:.2f}" if growth.sizes > 2 else ""),
                        growth.exponent.value,
                    ),
                    phrasing.count(growth.sizes),
                ]
                for growth in experiment.growth
            ],
        )
