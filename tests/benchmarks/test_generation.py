import numpy as np
import pytest

from mmbench_graphs import mmbench_generators

pytestmark = pytest.mark.benchmark(group="generation", warmup=True, warmup_iterations=1)

N = 40_000
MEAN_DEGREE_FOUR = {
    "erdos-renyi": {"c": 4},
    "gnm": {"m": 2 * N},
    "bipartite": {"c": 4},
    "regular": {"d": 4},
    "configuration": {"degrees": {"2": 1, "6": 1}},
    "barabasi-albert": {"attach": 2},
    "geometric": {"c": 4},
    "lattice": {"periodic": True},
}


@pytest.mark.parametrize("name", MEAN_DEGREE_FOUR)
def test_generation(benchmark, name):
    generate = next(found.generate for found in mmbench_generators() if found.name == name)
    source = (
        {"seed": 1} if "seed" in generate.__annotations__ else {"rng": np.random.default_rng(1)}
    )
    graph = benchmark(generate, n=N, **MEAN_DEGREE_FOUR[name], **source)
    assert graph.n == N
    assert graph.m == pytest.approx(2 * N, rel=0.02)
