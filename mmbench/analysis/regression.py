"""Compare two runs, pairing their rows by graph and solver."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mmbench.analysis.accumulators import Distribution, Median
from mmbench.errors import InputError
from mmbench.manifest import CellEntry, ExperimentEntry, Machine, SolverEntry
from mmbench.records import ANSWERED, SolveRecord, Status
from mmbench.store import Store

FALSE_ALARM_RATE = 0.01
"""The chance that an unchanged solver is called slower anywhere, if only noise differs."""


@dataclass(frozen=True)
class Change:
    experiment: str
    params: dict[str, Any]
    solver: str
    old: SolveRecord
    new: SolveRecord

    @property
    def worse(self) -> bool:
        return _merit(self.new) < _merit(self.old)


@dataclass(frozen=True)
class Pace:
    """New time over old, on the same graphs. Without `params`, over the whole experiment."""

    experiment: str
    params: dict[str, Any] | None
    solver: str
    ratio: Median
    slower: bool


@dataclass(frozen=True)
class Difference:
    machines: tuple[Machine, Machine]
    jobs: tuple[int, int]
    paired: int
    unpaired: tuple[int, int]
    changes: list[Change]
    paces: list[Pace]

    @property
    def is_regression(self) -> bool:
        return any(change.worse for change in self.changes) or any(p.slower for p in self.paces)


class _Place(NamedTuple):
    experiment: ExperimentEntry
    cell: CellEntry
    solver: SolverEntry


def compare_runs(old: Store, new: Store, threshold: float) -> Difference:
    """A slowdown counts if its ratio's whole interval lies above `threshold`."""
    old_places = {(place.cell.stream, place.solver.label): place for place in _places(old)}
    changes: list[Change] = []
    groups: list[tuple[str, dict[str, Any] | None, str, list[float]]] = []
    pooled: defaultdict[tuple[str, str], list[list[float]]] = defaultdict(list)
    paired = total = 0
    for place in _places(new):
        experiment, cell, solver = place
        counterpart = old_places.get((cell.stream, solver.label))
        before = dict(_rows(old, counterpart)) if counterpart else {}
        ratios = []
        for graph, row in _rows(new, place):
            total += 1
            if (earlier := before.get(graph)) is None:
                continue
            paired += 1
            if (earlier.status, earlier.size) != (row.status, row.size):
                changes.append(Change(experiment.name, cell.params, solver.label, earlier, row))
            ratios.append(_ratio(earlier, row))
        groups.append((experiment.name, cell.params, solver.label, ratios))
        pooled[experiment.name, solver.label].append(ratios)
    if not paired:
        raise InputError("the two runs have no graph and solver in common")

    groups += [
        (name, None, solver, [ratio for ratios in cells for ratio in ratios])
        for (name, solver), cells in pooled.items()
        if len(cells) > 1
    ]
    paces = [
        Pace(name, params, solver, median, slower=(median.low or 0) > threshold)
        for name, params, solver, ratios in groups
        if (median := Distribution().add(np.array(ratios)).median(FALSE_ALARM_RATE / len(groups)))
    ]
    first, second = old.manifest(), new.manifest()
    machines, jobs = (first.machine, second.machine), (first.jobs, second.jobs)
    old_total = sum(1 for place in _places(old) for _ in _rows(old, place))
    unpaired = max(old_total - paired, 0), total - paired
    return Difference(machines, jobs, paired, unpaired, changes, paces)


def _places(store: Store) -> Iterator[_Place]:
    for experiment in store.manifest().experiments:
        for cell in experiment.cells:
            for solver in experiment.solvers:
                yield _Place(experiment, cell, solver)


def _rows(store: Store, place: _Place) -> Iterator[tuple[tuple[int, str | None], SolveRecord]]:
    samples = range(place.cell.samples)
    hashes = {graph.sample: graph.hash for graph in store.graphs(place.cell.key, samples)}
    for row in store.solves(place.cell.key, place.solver.key, samples):
        yield (row.sample, hashes.get(row.sample)), row


def _ratio(old: SolveRecord, new: SolveRecord) -> float:
    if not (old.status in ANSWERED and new.status in ANSWERED):
        return math.nan  # a lost answer is a regression in itself
    if old.reported_seconds and new.reported_seconds:
        return new.reported_seconds / old.reported_seconds  # starting a process would hide it
    return (new.seconds or 0.0) / (old.seconds or math.nan)


def _merit(row: SolveRecord) -> int:
    if row.status in ANSWERED:
        return row.size or 0
    return -1 if row.status in (Status.SKIPPED, Status.TIMEOUT, Status.MEMORY) else -2
