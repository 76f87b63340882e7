import os

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True, scope="session")
def no_network():
    os.environ["RESTUDY_OFFLINE"] = "1"
    os.environ.setdefault("RESTUDY_DOWNLOADS", os.path.abspath("data/downloads"))  # noqa: PTH100


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_sessionfinish(session):
    """After pytest's own summary, says how to bring in what was skipped."""
    outcome = yield
    terminal = session.config.pluginmanager.get_plugin("terminalreporter")
    reasons = [report.longrepr[2] for report in terminal.stats.get("skipped", [])] if terminal else []
    if waiting := sum("restudy fetch" in reason for reason in reasons):
        terminal.write_line(f"{waiting} tests need downloads. With a network, `make data` brings them in.")
        terminal.write_line("Without one, name a folder that holds the files: `RESTUDY_MIRROR=DIR make test`.")
    if programs := sorted({reason.split()[-1] for reason in reasons if "needs" in reason} - {"root"}):
        terminal.write_line(f"Others need these programs on the PATH: {', '.join(programs)}.")
    return outcome
