"""The job of getting one prediction."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from mmbench.execution.jobs import Call
from mmbench.plugin.values import Ensemble
from mmbench.records import Failure, PredictionRecord, Record
from mmbench.tasks import Settings, Task

if TYPE_CHECKING:
    from mmbench.execution.supervisor import Supervisor


@dataclass(frozen=True)
class Forecast:
    key: str
    predictor: Task
    ensemble: Ensemble
    wanted: frozenset[str]
    seed: int
    settings: Settings

    def relocated(self, places: Mapping[Path, Path], settings: Settings) -> "Forecast":
        return replace(self, predictor=self.predictor.relocated(places), settings=settings)

    def supervise(self, supervisor: "Supervisor") -> Iterator[list[Record]]:
        result = self.predictor.unavailable
        if result is None:
            arguments = self.predictor, self.ensemble, self.wanted, self.seed
            [result] = Call("predict", arguments, self.settings, "theory").supervise(supervisor)
        if isinstance(result, Failure):
            yield [PredictionRecord(self.key, {}, result)]
        else:
            yield [PredictionRecord(self.key, result)]
