"""Put graphs to one solver, one at a time, under supervision."""

from dataclasses import dataclass

from mmbench.errors import RunError
from mmbench.execution.jobs import Call
from mmbench.execution.station import Station
from mmbench.graph import Graph
from mmbench.records import Failure
from mmbench.solution import Solution, judge
from mmbench.tasks import Settings, Task
from mmbench.verification import Verified


@dataclass(frozen=True)
class Examiner:
    station: Station
    settings: Settings
    solver: Task
    referee: Task
    seed: int = 0

    def solve(self, graph: Graph) -> Solution:
        arguments, lane = (self.solver, graph, self.seed), f"solver {self.solver.key}"
        call = Call("solve", arguments, self.settings, lane, self.solver)
        return judge(self.station.ask(call), lambda: self.maximum(graph))

    def maximum(self, graph: Graph) -> Verified:
        call = Call("referee", (self.referee, graph), self.settings, "referee")
        verified: Verified | Failure = self.station.ask(call)
        if isinstance(verified, Failure):
            raise RunError(f"the referee failed: {verified.message}")
        return verified
