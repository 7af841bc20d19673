import pytest


@pytest.fixture(params=["collocation", "two-step"])
def method(request):
    return request.param
