import pytest

from harness import experiment, write
from mmbench.dispatch import LARGEST_BATCH, Dispatcher
from mmbench.execution.placement import Finished
from mmbench.execution.station import Station
from mmbench.plan import make_plan
from mmbench.store import write_store
from mmbench.suite.reading import read_suite
from mmbench.suite.variants import open_catalog


class Stalled(Exception):
    pass


class SlowCluster:
    """Finishes the first ten jobs at once, and then no more."""

    batch_seconds = 1.0

    def __init__(self):
        self.submitted = []

    def slots(self):
        return 3

    def submit(self, work, deliver):
        self.submitted.append(work)
        if len(self.submitted) <= 10:
            deliver(Finished(work, 1e-6))

    def check_health(self):
        raise Stalled

    def update(self, done, seconds_left):
        pass


def test_work_in_flight_is_bounded_however_large_the_suite(tmp_path):
    file = read_suite(write(tmp_path, "s.toml", experiment(samples=10**7)))
    with Station() as station:
        plan = make_plan(file, open_catalog(file, station), None, 1)
    cluster = SlowCluster()
    with write_store(tmp_path) as store:
        dispatcher = Dispatcher(plan, store, retry=False)
        with pytest.raises(Stalled):
            dispatcher.run(cluster, cluster)
    assert dispatcher.total == 10**7
    assert len(cluster.submitted) == 10 + 2 * 3
    assert 1 < max(len(work.todo) for work in cluster.submitted) <= LARGEST_BATCH
