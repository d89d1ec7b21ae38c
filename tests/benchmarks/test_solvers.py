import pytest

import mmbench
from mmbench_solvers.blossom import blossom
from oracles import generated


@pytest.mark.mmbench("solvers.toml")
def test_solve(mmbench_case):
    mmbench_case()


@pytest.mark.benchmark(group="verification", warmup=True, warmup_iterations=1)
@pytest.mark.parametrize("c", [2, 4, 10])
def test_verify(benchmark, c):
    graph = generated("erdos-renyi", n=10_000, c=c)
    assert benchmark(mmbench.verify, graph, blossom(graph)).proved
