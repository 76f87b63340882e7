import os

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True, scope="session")
def no_network():
    os.environ["RESTUDY_OFFLINE"] = "1"
    os.environ.setdefault("RESTUDY_DOWNLOADS", os.path.abspath("data/downloads"))  # noqa: PTH100
