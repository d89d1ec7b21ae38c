"""Where jobs run: the interface, and its implementation on this machine."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from queue import SimpleQueue
from time import perf_counter
from typing import Protocol

from mmbench.execution.batch import Batch
from mmbench.execution.forecast import Forecast
from mmbench.execution.station import Station
from mmbench.records import Record

Work = Batch | Forecast


@dataclass(frozen=True)
class Finished:
    work: Work
    seconds: float


Event = list[Record] | Finished | BaseException
Deliver = Callable[[Event], None]


class Placement(Protocol):
    batch_seconds: float
    """How long a batch should take for the cost of placing it not to matter."""

    def slots(self) -> int:
        """Count the jobs that can run at once."""

    def submit(self, work: Work, deliver: Deliver) -> None:
        """Start work. From any thread, deliver its records and then Finished, or an exception."""

    def check_health(self) -> None:
        """Raise RunError if submitted work can no longer finish."""


class LocalPlacement:
    batch_seconds = 0.5

    def __init__(self, stations: list[Station], threads: ThreadPoolExecutor) -> None:
        self._count = len(stations)
        self._threads = threads
        self._idle: SimpleQueue[Station] = SimpleQueue()
        for station in stations:
            self._idle.put(station)

    def slots(self) -> int:
        return self._count

    def submit(self, work: Work, deliver: Deliver) -> None:
        self._threads.submit(self._run, work, deliver)

    def check_health(self) -> None:
        """A station that dies says so through `deliver`."""

    def _run(self, work: Work, deliver: Deliver) -> None:
        station = self._idle.get()
        start = perf_counter()
        try:
            for records in station.stream(work):
                deliver(records)
            deliver(Finished(work, perf_counter() - start))
        except BaseException as error:
            deliver(error)
        finally:
            self._idle.put(station)


@contextmanager
def local_placement(first: Station, jobs: int, threads: int) -> Iterator[Placement]:
    """Use the station that is already running, and start as many more as `jobs` needs."""
    with ExitStack() as stack:
        stations = [first, *(stack.enter_context(Station(threads)) for _ in range(jobs - 1))]
        pool = ThreadPoolExecutor(jobs)
        stack.callback(pool.shutdown, cancel_futures=True)
        try:
            yield LocalPlacement(stations, pool)
        except BaseException:
            for station in stations:
                station.stop()  # which releases the threads that wait on them
            raise
