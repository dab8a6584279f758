import pytest
from hypothesis import HealthCheck, settings

import arcwise as aw

settings.register_profile(
    "repeatable", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("repeatable")


@pytest.fixture
def model():
    return aw.Model()


@pytest.fixture(params=aw.ALGORITHMS)
def algorithm(request):
    return request.param
