"""Time against the swept parameters, and performance profiles."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from mmbench.analysis.cells import CellSummary
from mmbench.analysis.experiments import ExperimentSummary, grouped
from mmbench.analysis.solvers import PROFILE_FACTORS, Clock
from mmbench.report import phrasing
from mmbench.report.document import Plot
from mmbench.report.figures import style
from mmbench.units import format_seconds

MOST_PANELS = 9
MOST_ROWS = 30
MOST_AXES = 2
_READING = " Bars are 95% intervals; an arrowhead at the edge means that most solves failed."


def time_plots(experiment: ExperimentSummary, palette: style.Palette) -> Iterator[Plot]:
    entry = experiment.entry
    for axis in entry.numeric_axes[:MOST_AXES]:
        # With one solver, a second view of the same numbers adds nothing.
        if len(experiment.timings) > 1 or axis == entry.numeric_axes[0]:
            yield _along(experiment, axis, palette)
    if not entry.numeric_axes:
        yield (_by_name if len(entry.cells) <= MOST_ROWS else _by_edges)(experiment, palette)


def _along(experiment: ExperimentSummary, axis: str, palette: style.Palette) -> Plot:
    entry = experiment.entry
    groups = grouped(sorted(experiment.cells, key=lambda cell: cell.params[axis]), [axis])
    shown = style.evenly_chosen(groups, MOST_PANELS)
    columns = 2 if len(shown) == 4 else min(len(shown), 3)
    rows = math.ceil(len(shown) / columns)
    figure = Figure((7, 4) if len(shown) == 1 else (2 + 2.3 * columns, 1 + 2.3 * rows))
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    for axes, (params, cells) in zip(panels, shown, strict=False):
        for clock in experiment.timings:
            x = [cell.params[axis] for cell in cells]
            _draw(axes, clock, x, cells, palette, joined=True)
        style.parameter_axis(axes, entry, axis)
        axes.set_xlabel(style.label(axis))
        axes.set_title(style.label(phrasing.place(params, entry.swept)), fontsize=9, pad=14)
    for axes in panels[len(shown) :]:
        axes.remove()
    for axes in panels[::columns]:
        axes.set_ylabel("median solve time")
    _time_axis(panels[0], "y")
    style.legend(figure, panels[: len(shown)])
    caption = f"Solve time against {axis} in the experiment {entry.name}.{_READING}"
    if len(shown) < len(groups):
        caption += f" The panels are {len(shown)} of {len(groups)} settings; the table has all."
    return Plot(f"{entry.name}-time-{axis}", caption, figure)


def _by_name(experiment: ExperimentSummary, palette: style.Palette) -> Plot:
    entry, cells, clocks = experiment.entry, experiment.cells, list(experiment.timings)
    figure = Figure((7, 1.5 + len(cells) * min(0.15 + 0.1 * len(clocks), 0.5)))
    axes = figure.subplots()
    for position, clock in enumerate(clocks):
        rows = np.arange(len(cells)) + 0.6 * ((position + 0.5) / len(clocks) - 0.5)
        _draw(axes, clock, rows.tolist(), cells, palette, sideways=True)
    values = (phrasing.parameter_values(cell.params, entry.swept) for cell in cells)
    names = [style.label(", ".join(v.text for v in row) or entry.generator) for row in values]
    axes.set_yticks(range(len(cells)), names)
    axes.set(ylim=(len(cells) - 0.5, -0.5), xlabel="median solve time")
    _time_axis(axes, "x")
    style.legend(figure, [axes])
    return Plot(
        f"{entry.name}-time", f"Solve time in the experiment {entry.name}.{_READING}", figure
    )


def _by_edges(experiment: ExperimentSummary, palette: style.Palette) -> Plot:
    figure = Figure((7, 4))
    axes = figure.subplots()
    edges = [max(cell.mean_m or 0, 1) for cell in experiment.cells]
    for clock in experiment.timings:
        _draw(axes, clock, edges, experiment.cells, palette)
    axes.set(xlabel="edges", ylabel="median solve time")
    style.log_axis(axes, "x")
    _time_axis(axes, "y")
    style.legend(figure, [axes])
    name = experiment.entry.name
    return Plot(f"{name}-time", f"Solve time by size in the experiment {name}.{_READING}", figure)


def _draw(
    axes: Axes,
    clock: Clock,
    places: Sequence[float],
    cells: Sequence[CellSummary],
    palette: style.Palette,
    *,
    joined: bool = False,
    sideways: bool = False,
) -> None:
    found = [
        (at, timing.seconds)
        for at, cell in zip(places, cells, strict=True)
        if (timing := cell.timings.get(clock))
    ]
    at = np.array([place for place, _ in found])
    table = np.array([(m.value, m.low or m.value, m.high or m.value) for _, m in found])
    seconds, low, high = table.reshape(-1, 3).T
    failed = np.isinf(seconds)
    seconds = np.where(failed | (seconds <= 0), np.nan, seconds)
    bars = np.nan_to_num([seconds - low, high - seconds], posinf=0, neginf=0)
    colour = palette.colour(clock.solver)
    axes.errorbar(
        *((seconds, at, None, bars) if sideways else (at, seconds, bars)),
        color=colour,
        marker=palette.marker(clock.solver),
        markerfacecolor="white" if clock.self_reported else colour,
        linestyle=("--" if clock.self_reported else "-") if joined else "none",
        elinewidth=0.8,
        label=style.label(phrasing.clock_name(clock)),
    )
    if failed.any():
        edge = np.ones(failed.sum())
        frame = axes.get_yaxis_transform() if sideways else axes.get_xaxis_transform()
        arrows = (edge, at[failed], ">") if sideways else (at[failed], edge, "^")
        axes.plot(*arrows, color=colour, transform=frame, clip_on=False, markersize=7)


def _time_axis(axes: Axes, which: str) -> None:
    if not np.isfinite(getattr(axes.dataLim, f"minpos{which}")):
        axes.set(**{f"{which}lim": (1e-3, 1)})  # no solve finished, so there is no range to show
    style.log_axis(axes, which, format_seconds)
    low, high = axes.get_xlim() if which == "x" else axes.get_ylim()
    if high < 100 * low:
        steps = (1, 2, 5) if high > 5 * low else np.arange(1, 10, 1 if high > 2 * low else 0.5)
        (axes.xaxis if which == "x" else axes.yaxis).set_major_locator(LogLocator(subs=[*steps]))
    for panel in axes.figure.axes:
        panel.grid(axis="x" if which == "x" else "y", color="0.92")


def profile_plot(experiment: ExperimentSummary, palette: style.Palette) -> Plot | None:
    profiles = experiment.profiles
    if len(profiles) < 2:
        return None
    figure = Figure((7, 3.6))
    axes = figure.subplots()
    last_rise = max(int(np.argmax(shares)) for shares in profiles.values())
    end = max(last_rise + 5, 41)
    for solver, shares in profiles.items():
        axes.plot(
            PROFILE_FACTORS[:end],
            shares[:end],
            drawstyle="steps-post",
            color=palette.colour(solver),
            marker=palette.marker(solver),
            markevery=0.15,
            label=style.label(solver),
        )
    style.log_axis(axes, "x", phrasing.factor)
    axes.set(xlabel="factor of the fastest optimal solve", ylabel="share of graphs")
    axes.set_ylim(-0.03, 1.03)
    style.legend(figure, [axes])
    caption = (
        f"Dolan-Moré performance profile of the experiment {experiment.entry.name}. Each curve is "
        "the share of graphs that a solver solved optimally within a factor of the fastest to do "
        "so. A miss, a time-out or a skipped graph never counts as solved."
    )
    return Plot(f"{experiment.entry.name}-profile", caption, figure)
