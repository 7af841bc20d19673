import os

import pytest


@pytest.fixture(params=["collocation", "two-step"])
def method(request):
    return request.param


@pytest.fixture
def needs_spectra():
    if os.environ.get("OBRECHKOFF_HAVE_SPECTRA") == "0":
        pytest.skip("damping by a ratio needs Spectra")
