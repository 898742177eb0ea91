import os
import signal
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, Phase, settings

from tests.support.places import ROOT

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
os.environ["BNBEXP_COMPILE"] = "always"
# A shell starts a background job with Ctrl-C ignored, and the commands under test would inherit it.
signal.signal(signal.SIGINT, signal.default_int_handler)


_COMPILE = "from tests.support.compiling import compile_all; compile_all()"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_sessionstart(session):
    """Compile side by side before parallel workers start, or each of them would compile it all."""
    if getattr(session.config.option, "numprocesses", 0) and not hasattr(
        session.config, "workerinput"
    ):
        subprocess.run([sys.executable, "-c", _COMPILE], cwd=ROOT, check=True)
