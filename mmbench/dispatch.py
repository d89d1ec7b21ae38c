"""Feed a plan's missing work to a placement, and its results to the store."""

import time
from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice
from queue import Empty, SimpleQueue

from mmbench.execution.batch import Batch, Todo
from mmbench.execution.forecast import Forecast
from mmbench.execution.placement import Event, Finished, Placement, Work
from mmbench.plan import Demand, Plan
from mmbench.progress import Progress
from mmbench.records import Record, SolveRecord, Status
from mmbench.store import PAGE, Store

COMMIT_SECONDS = 0.5
LARGEST_BATCH = 2000
JOBS_IN_FLIGHT_PER_SLOT = 2
"""One runs while the next waits, so that no worker idles while results are stored."""


class _Queue:
    """The samples that one cell still lacks, read from the store a page at a time."""

    def __init__(self, demand: Demand, store: Store) -> None:
        self.demand = demand
        self.tasks = tuple(demand.tasks.values())
        self.left = sum(1 for _ in self._missing(store))
        self.todo = self._missing(store)
        self.in_flight = 0
        self.seconds_each: float | None = None
        self.batch_size = 1
        self.may_give_up = any(task.skip_after_timeouts for task in self.tasks)
        self.timeouts = Counter(
            {task.key: store.count_timeouts(demand.cell.key, task.key) for task in self.tasks}
        )

    def _missing(self, store: Store) -> Iterator[Todo]:
        cell, samples_of = self.demand.cell.key, self.demand.samples_of
        for start in range(0, self.demand.samples, PAGE // 10):
            page = range(start, min(start + PAGE // 10, self.demand.samples))
            graphs = {graph.sample: graph for graph in store.graphs(cell, page)}
            done = [store.done(cell, task.key, task.kind, page) for task in self.tasks]
            for sample in page:
                tasks = tuple(
                    index
                    for index, task in enumerate(self.tasks)
                    if sample < samples_of[task.key] and sample not in done[index]
                )
                if tasks or sample not in graphs:
                    yield Todo(sample, tasks, graphs.get(sample))

    def must_wait(self) -> bool:
        """Batches that cannot see each other's time-outs would overshoot the count to skip at."""
        counting = any(
            0 < self.timeouts[task.key] < (task.skip_after_timeouts or 0) for task in self.tasks
        )
        return self.may_give_up and self.in_flight > 0 and (counting or self.seconds_each is None)

    def learn(self, samples: int, seconds: float, target_seconds: float) -> None:
        self.in_flight -= 1
        self.seconds_each = seconds / samples
        fitting = int(target_seconds / max(self.seconds_each, 1e-6))
        self.batch_size = max(1, min(fitting, 16 * samples, LARGEST_BATCH))


class Dispatcher:
    """Cells take turns, so a run that is stopped early has some samples of each."""

    def __init__(self, plan: Plan, store: Store, retry: bool) -> None:
        self._plan = plan
        self._store = store
        for key, demand in plan.demands.items() if retry else ():
            store.forget_failures(key, demand.tasks)
        self._queues = {key: _Queue(demand, store) for key, demand in plan.demands.items()}
        self._turns = deque(queue for queue in self._queues.values() if queue.left)
        self._forecasts = deque(
            forecast
            for forecast in plan.forecasts
            if not (stored := store.prediction(forecast.key)) or (retry and stored.failure)
        )
        self._unfinished = {key: queue.left for key, queue in self._queues.items() if queue.left}
        self.total = sum(self._unfinished.values()) + len(self._forecasts)

    def run(self, placement: Placement, progress: Progress) -> None:
        events: SimpleQueue[Event] = SimpleQueue()
        in_flight = done = 0
        committed = time.monotonic()
        while True:
            capacity = JOBS_IN_FLIGHT_PER_SLOT * placement.slots()
            while in_flight < capacity and (work := self._next(capacity)):
                placement.submit(work, events.put)
                in_flight += 1
            if not in_flight:
                break
            try:
                event = events.get(timeout=COMMIT_SECONDS)
            except Empty:
                placement.check_health()
                event = []
            if isinstance(event, BaseException):
                raise event
            if isinstance(event, Finished):
                in_flight -= 1
                done += self._finish(event, placement.batch_seconds)
            else:
                self._keep(event)
            if time.monotonic() - committed >= COMMIT_SECONDS:
                self._store.commit()
                committed = time.monotonic()
                progress.update(done, self._seconds_left(placement.slots()))
        self._store.commit()
        progress.update(done, 0)

    def _next(self, capacity: int) -> Work | None:
        if self._forecasts:
            return self._forecasts.popleft()
        for _ in range(len(self._turns)):
            queue = self._turns.popleft()
            batch = None if queue.must_wait() else self._batch(queue, capacity)
            if queue.left:
                self._turns.append(queue)
            if batch:
                return batch
        return None

    def _batch(self, queue: _Queue, capacity: int) -> Batch:
        size = queue.batch_size
        if not self._turns:  # the last cell's samples are shared out, so workers end together
            size = min(size, max(queue.left // capacity, size // 8, 1))
        todo = tuple(islice(queue.todo, size))
        queue.left -= len(todo)
        queue.in_flight += 1
        plan = self._plan
        cell = queue.demand.cell
        return Batch(cell, queue.tasks, plan.referee, plan.settings, todo, queue.timeouts.copy())

    def _keep(self, records: list[Record]) -> None:
        self._store.add(records)
        for record in records:
            if isinstance(record, SolveRecord) and record.status is Status.TIMEOUT:
                self._queues[record.cell].timeouts[record.task] += 1

    def _finish(self, finished: Finished, target_seconds: float) -> int:
        if isinstance(finished.work, Forecast):
            return 1
        key, samples = finished.work.cell.key, len(finished.work.todo)
        self._queues[key].learn(samples, finished.seconds, target_seconds)
        self._unfinished[key] -= samples
        if not self._unfinished[key]:
            del self._unfinished[key]
        return samples

    def _seconds_left(self, slots: int) -> float | None:
        """Add up each cell's own pace, since cells differ in cost a thousandfold."""
        paces = {key: self._queues[key].seconds_each for key in self._unfinished}
        known = sorted(pace for pace in paces.values() if pace is not None)
        if not known:
            return None
        typical = known[len(known) // 2]
        return sum((paces[key] or typical) * left for key, left in self._unfinished.items()) / slots
