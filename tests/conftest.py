import pytest
from hypothesis import settings

import mmbench
from lemon_peer import Lemon
from mmbench_solvers.lemon import driver

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def lemon():
    try:
        driver()
    except mmbench.Declined as reason:
        pytest.skip(str(reason))
    with Lemon() as peer:
        yield peer
