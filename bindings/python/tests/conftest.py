import os

import matplotlib
import pytest
import unlurk

matplotlib.use("Agg")


@pytest.fixture
def study():
    return unlurk.simulate("beta-u", n=400)


@pytest.fixture(scope="session")
def program():
    if "UNLURK_PROGRAM" not in os.environ:
        pytest.skip("set UNLURK_PROGRAM to the unlurk program, to compare with it")
    return os.environ["UNLURK_PROGRAM"]
