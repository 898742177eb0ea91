import os
import signal
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
os.environ["BNBEXP_COMPILE"] = "always"
# A shell starts a background job with Ctrl-C ignored, and the commands under test would inherit it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_sessionstart(session):
    """Compile side by side before parallel workers start, or each of them would compile it all."""
    if getattr(session.config.option, "numprocesses", 0) and not hasattr(
        session.config, "workerinput"
    ):
        instances = ("Unrelated([[1]])", "Identical([1], 1)", "Knapsack([1], [1], [1])")
        programs = (f"import bnbexp; bnbexp.solve(bnbexp.{instance})" for instance in instances)
        for process in [subprocess.Popen([sys.executable, "-c", program]) for program in programs]:
            process.wait()
