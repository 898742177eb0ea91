import gc
import importlib
import os
import signal
import subprocess
import sys
import tempfile

import pytest
from hypothesis import HealthCheck, Phase, settings

from bnbexp.figures import canvas
from bnbexp.problems import BUILT_IN, PROBLEMS
from bnbexp.solvers import backends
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
_STATE = tempfile.TemporaryDirectory()  # the record of trusted plug-ins stays out of the real home
os.environ["XDG_STATE_HOME"] = _STATE.name
canvas.DOTS_PER_INCH = 30  # no test looks at the pixels
# A shell starts a background job with Ctrl-C ignored, and the commands under test would inherit it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_collectreport(report):
    """A test module may declare a problem. Those that are collected after it expect ours alone."""
    _forget_users_problems()


@pytest.fixture(autouse=True)
def _with_our_problems_only():
    yield
    _forget_users_problems()


def _forget_users_problems():
    for name in set(PROBLEMS).difference(BUILT_IN):
        del PROBLEMS[name]


def pytest_collection_finish():
    """Import once what each forked worker would import again, and keep it out of collections."""
    for name in (
        "scipy.stats",
        "pyscipopt",
        "matplotlib.backends.backend_svg",
        "bnbexp.report.page",
    ):
        importlib.import_module(name)
    backends.load()
    canvas.render(canvas.new_axes(2, 2).figure, "pdf")  # this fills matplotlib's caches
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_sessionstart(session):
    """Compile side by side before parallel workers start, or each of them would compile it all."""
    if getattr(session.config.option, "numprocesses", 0) and not hasattr(
        session.config, "workerinput"
    ):
        subprocess.run([sys.executable, "-m", "bnbexp", "compile"], cwd=ROOT, check=True)
