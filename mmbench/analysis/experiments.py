"""Summarise one experiment, cell by cell."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mmbench.analysis.columns import GraphColumns, SolveColumns
from mmbench.analysis.estimates import Comparison, Estimate, Floats, compare
from mmbench.analysis.fits import fit_exponent
from mmbench.analysis.solvers import Clock, HeadToHead, Tally, Timing
from mmbench.manifest import OPTIMUM_QUANTITY, CellEntry, ExperimentEntry
from mmbench.records import ANSWERED, Failure, Status
from mmbench.store import Store

GRAPH = ""
"""The source of the proved optimum, which belongs to no solver."""


class Series(NamedTuple):
    source: str
    quantity: str


@dataclass(frozen=True)
class CellSummary:
    entry: CellEntry
    graphs: int
    mean_n: float | None
    mean_m: float | None
    measured: dict[Series, Estimate]
    predicted: dict[Series, Estimate]
    tallies: dict[str, Tally]
    timings: dict[Clock, Timing]
    missing_rows: int

    @property
    def params(self) -> dict[str, Any]:
        return self.entry.params


@dataclass(frozen=True)
class Agreement:
    """One measured quantity against one predictor, in each cell that has both."""

    measured: Series
    predictor: str
    cells: list[tuple[CellSummary, Comparison]]


@dataclass
class Incident:
    """The rows on which one component ended in one way, with the first as an example."""

    kind: str
    label: str
    failure: Failure
    cell: CellEntry
    sample: int | None
    count: int = 0


@dataclass(frozen=True)
class Growth:
    clock: Clock
    params: dict[str, Any]
    exponent: Estimate
    sizes: int


@dataclass(frozen=True)
class ExperimentSummary:
    entry: ExperimentEntry
    cells: list[CellSummary]
    agreements: list[Agreement]
    incidents: list[Incident]
    tallies: dict[str, Tally]
    timings: dict[Clock, Timing]
    baseline: str
    same_size: dict[tuple[str, str], tuple[int, int]]
    profiles: dict[str, Floats]
    growth: list[Growth]
    split_across_hosts: int


def grouped(
    cells: Iterable[CellSummary], apart_from: Sequence[str | None]
) -> list[tuple[dict[str, Any], list[CellSummary]]]:
    """Gather the cells that differ only in the given parameters."""
    groups: dict[str, tuple[dict[str, Any], list[CellSummary]]] = {}
    for cell in cells:
        shared = {name: value for name, value in cell.params.items() if name not in apart_from}
        groups.setdefault(repr(shared), (shared, []))[1].append(cell)
    return list(groups.values())


class ExperimentReader:
    def __init__(
        self, store: Store, entry: ExperimentEntry, referee: str, hosts: dict[str, int]
    ) -> None:
        self._store = store
        self._entry = entry
        self._hosts = hosts
        labels = [solver.label for solver in entry.solvers]
        self._race = HeadToHead(referee if referee in labels or not labels else labels[0])
        self._incidents: dict[tuple[str, str, Status], Incident] = {}

    def summarise(self) -> ExperimentSummary:
        entry, race = self._entry, self._race
        cells = [self._cell(cell) for cell in entry.cells]
        return ExperimentSummary(
            entry=entry,
            cells=cells,
            agreements=_agreements(entry, cells),
            incidents=list(self._incidents.values()),
            tallies={
                solver.label: sum((cell.tallies[solver.label] for cell in cells), Tally(Counter()))
                for solver in entry.solvers
            },
            timings=race.overall(),
            baseline=race.baseline,
            same_size={pair: (race.same_size[pair], n) for pair, n in race.both_counted.items()},
            profiles=race.profiles(),
            growth=_growth(entry, cells),
            split_across_hosts=race.split_across_hosts,
        )

    def _cell(self, cell: CellEntry) -> CellSummary:
        graphs = GraphColumns.read(self._store, cell)
        length = len(graphs.n)
        solves = {
            solver.label: SolveColumns.read(self._store, cell, solver, length, self._hosts)
            for solver in self._entry.solvers
        }
        tallies = {label: Tally.of(graphs, columns) for label, columns in solves.items()}
        measured = self._from_graphs(cell, graphs) | self._from_solvers(cell, graphs, solves)
        observed, observations = self._from_observables(cell)
        predicted, predictions = self._from_predictors(cell)

        rows = int(graphs.stored.sum()) + observations + predictions
        rows += sum(tally.statuses.total() for tally in tallies.values())
        per_sample = 1 + len(self._entry.solvers) + len(self._entry.observables)
        made = ~np.isnan(graphs.n)
        return CellSummary(
            entry=cell,
            graphs=int(np.count_nonzero(~np.isnan(graphs.optimum))),
            mean_n=float(graphs.n[made].mean()) if made.any() else None,
            mean_m=float(graphs.m[made].mean()) if made.any() else None,
            measured=measured | observed,
            predicted=predicted,
            tallies=tallies,
            timings=self._race.add(solves),
            missing_rows=per_sample * cell.samples + len(cell.predictions) - rows,
        )

    def _from_graphs(self, cell: CellEntry, graphs: GraphColumns) -> dict[Series, Estimate]:
        proved = ~np.isnan(graphs.optimum)
        failed = np.flatnonzero(graphs.stored & ~proved).tolist()
        if failed:
            [graph] = self._store.graphs(cell.key, range(failed[0], failed[0] + 1))
            failure = Failure(Status.ERROR, graph.message or "")
            self._note("graph", self._entry.generator, failure, cell, failed[0], len(failed))
        if not proved.any():
            return {}
        fractions = (graphs.optimum / np.maximum(graphs.n, 1))[proved]
        return {Series(GRAPH, OPTIMUM_QUANTITY): Estimate.of(fractions, censored=bool(failed))}

    def _from_solvers(
        self, cell: CellEntry, graphs: GraphColumns, solves: dict[str, SolveColumns]
    ) -> dict[Series, Estimate]:
        measured = {}
        for solver in self._entry.solvers:
            columns = solves[solver.label]
            answered, counted = columns.having(*ANSWERED), columns.counted
            if answered.any():
                fractions = (columns.size / np.maximum(graphs.n, 1))[answered]
                estimate = Estimate.of(fractions, censored=bool((counted & ~answered).any()))
                measured[Series(solver.label, OPTIMUM_QUANTITY)] = estimate
            if counted.any():
                optimal = columns.having(Status.OPTIMAL)[counted]
                measured[Series(solver.label, "optimal")] = Estimate.of(optimal)
            for status in (status for status in Status if status not in ANSWERED):
                if len(samples := np.flatnonzero(columns.having(status))):
                    first = int(samples[0])
                    [row] = self._store.solves(cell.key, solver.key, range(first, first + 1))
                    failure = Failure(status, row.message or "")
                    self._note("solver", solver.label, failure, cell, first, len(samples))
        return measured

    def _from_observables(self, cell: CellEntry) -> tuple[dict[Series, Estimate], int]:
        measured, rows = {}, 0
        for observable in self._entry.observables:
            values: defaultdict[str, list[float | bool]] = defaultdict(list)
            censored = False
            for row in self._store.observations(cell.key, observable.key, range(cell.samples)):
                rows += 1
                for quantity, value in row.values.items():
                    values[quantity].append(value)
                if row.failure:
                    censored = True
                    self._note("observable", observable.label, row.failure, cell, row.sample)
            for quantity, found in values.items():
                measured[Series(observable.label, quantity)] = Estimate.of(
                    np.array(found), censored
                )
        return measured, rows

    def _from_predictors(self, cell: CellEntry) -> tuple[dict[Series, Estimate], int]:
        predicted, rows = {}, 0
        for label, key in cell.predictions.items():
            if record := self._store.prediction(key):
                rows += 1
                for quantity, prediction in record.values.items():
                    predicted[Series(label, quantity)] = Estimate.predicted(prediction)
                if record.failure:
                    self._note("predictor", label, record.failure, cell, None)
        return predicted, rows

    def _note(
        self,
        kind: str,
        label: str,
        failure: Failure,
        cell: CellEntry,
        sample: int | None,
        count: int = 1,
    ) -> None:
        first = Incident(kind, label, failure, cell, sample)
        self._incidents.setdefault((kind, label, failure.status), first).count += count


def measured_on_graphs(entry: ExperimentEntry, cells: list[CellSummary]) -> list[Series]:
    """List what was measured of the graphs themselves, which is what theory speaks of."""
    sources = {GRAPH, *(observable.label for observable in entry.observables)}
    return list(dict.fromkeys(s for cell in cells for s in cell.measured if s.source in sources))


def _agreements(entry: ExperimentEntry, cells: list[CellSummary]) -> list[Agreement]:
    agreements = []
    for series in measured_on_graphs(entry, cells):
        for predictor in entry.predictors:
            theory = Series(predictor, series.quantity)
            both = [cell for cell in cells if series in cell.measured and theory in cell.predicted]
            compared = [
                (
                    cell,
                    compare(
                        cell.measured[series], "equals", cell.predicted[theory], among=len(both)
                    ),
                )
                for cell in both
            ]
            if compared:
                agreements.append(Agreement(series, predictor, compared))
    return agreements


def size_parameter(entry: ExperimentEntry, cells: list[CellSummary]) -> str | None:
    """Find the swept parameter that sets the number of vertices."""
    for name in entry.numeric_axes:
        groups = grouped((cell for cell in cells if cell.mean_n), [name])
        if any(len({cell.mean_n for cell in group}) > 1 for _, group in groups):
            return name
    return None


def _growth(entry: ExperimentEntry, cells: list[CellSummary]) -> list[Growth]:
    size = size_parameter(entry, cells)
    growth = []
    for params, group in grouped(cells, [size]) if size else ():
        for clock in dict.fromkeys(clock for cell in group for clock in cell.timings):
            timed = [cell for cell in group if clock in cell.timings]
            medians = [Estimate(cell.timings[clock].seconds.value) for cell in timed]
            if exponent := fit_exponent([cell.mean_n or 0 for cell in timed], medians):
                finite = sum(bool(np.isfinite(median.value)) for median in medians)
                growth.append(Growth(clock, params, exponent, finite))
    return growth
