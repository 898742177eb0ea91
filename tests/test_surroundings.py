"""Other people's machines: a notebook's shell, little memory, a shared disk."""

import errno
import multiprocessing
import os
import sys
from pathlib import Path

import pytest

import bnbexp as api
from bnbexp.figures import fonts
from bnbexp.problems import PROBLEMS
from bnbexp.solvers import backends
from bnbexp.solvers.truth import Effort, find_optimum
from bnbexp.store import folder, table
from tests.support.commands import bnbexp, config, runs, start, unit_files

KNAPSACK = '{"profits": [7, 5, 5], "weights": [6, 5, 5], "capacities": [10]}'


def succeeds(*arguments, **options):
    process = start(*arguments, **options)
    output, messages = process.communicate(timeout=240)
    assert process.returncode == 0 and "Traceback" not in messages, messages
    return output + messages


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_results_are_read_within_two_gigabytes():
    import resource

    bnbexp("run", config())
    capped = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)}
    assert "no breach" in succeeds("verify", **capped)
    succeeds("plot", "--metric", "depth", **capped)


def test_a_notebooks_backend_and_latex_settings_do_not_stop_a_picture():
    Path("i.json").write_text(KNAPSACK)
    Path("matplotlibrc").write_text("text.usetex: True")
    shell = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline", "PATH": ""}
    output = succeeds("solve", "i.json", "--draw-solution", "i.png", env=shell)
    assert Path("i.png").stat().st_size > 1000 and "3 items, 1 knapsack\n" in output


def test_a_name_that_no_font_has_is_warned_of(monkeypatch):
    monkeypatch.setattr(fonts, "_font_with", lambda character: None)
    Path("t.csv").write_text("job,time\n切断,8\n溶接,7\n", "utf-8")
    command = ("solve", "t.csv", "--machines", 2, "--draw-solution")
    assert "no installed font has 切" in bnbexp(*command, "t.png")
    assert "Warning" not in bnbexp(*command, "t.svg")


def test_a_font_is_found_for_what_the_usual_one_lacks():
    from matplotlib.figure import Figure

    figure = Figure()
    text = figure.text(0, 0, "é", fontfamily="cmr10")
    if not fonts._installed():
        pytest.skip("no fonts are installed")
    fonts.add_fallbacks(figure, must_have=True)
    assert len(text.get_fontfamily()) == 2


def run_tiny(path):
    return len(api.run_experiment(path, jobs=1))


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_study_runs_within_a_pools_worker():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map(run_tiny, [config()]) == [24]


def test_status_does_not_wait_for_units_to_stop_coming(monkeypatch):
    bnbexp("run", config())
    states = iter(range(8))  # a folder that has changed at every look
    monkeypatch.setattr(table, "_state", lambda *_: next(states))
    assert "24 done" in bnbexp("status")
    assert len(table.derive(folder.Store(Path("results/tiny")))) == 24


@pytest.mark.parametrize("victim", ["plan.json", "unit", "listing"])
def test_a_passing_read_error_is_tried_again_and_a_lasting_one_reported(monkeypatch, victim):
    bnbexp("run", config())
    unit, failures = unit_files()[0], [1]
    name = {"unit": unit.name, "listing": unit.parent.name}.get(victim, victim)
    owner, method = (os, "listdir") if victim == "listing" else (Path, "read_bytes")
    read = getattr(owner, method)

    def flaky(path):
        if Path(path).name == name and failures and failures.pop():
            raise OSError(errno.ESTALE, "Stale file handle")
        return read(path)

    monkeypatch.setattr(owner, method, flaky)
    monkeypatch.setattr(folder, "_PAUSES", (0, 0))
    assert "24 done, 0 failed, 0 missing" in bnbexp("status") and not failures
    failures += [1] * 99
    assert f"{name}: Stale file handle" in bnbexp("run", "tiny.yaml", status=1)
    assert unit.exists()


def test_names_and_questions_stay_as_they_are():
    Path("week\xa012.json").write_text(KNAPSACK)
    study = 'problem: knapsack\nquestion: "is [1;2] good?"\ngrid: {alpha: [0,5; 0,9]}\n'
    Path("tiny.yaml").write_text(study + "instances: {files: week\xa012.json}", "utf-8")
    bnbexp("run", "tiny.yaml")
    assert "no breach" in bnbexp("verify")
    assert [row["alpha"] for row in runs()] == ["0.5", "0.9"]
    assert set(api.load_results("results").instance) == {"week\xa012.json"}
    assert "is [1;2] good?" in Path("results/tiny/plan.json").read_text()


def test_stress_overwrites_only_its_own_files():
    Path("notes.sh").write_text("bnbexp stress knapsack")
    assert "not a file that stress wrote" in bnbexp(
        "stress", "knapsack", "--out", "notes.sh", status=2
    )
    assert Path("notes.sh").read_text() == "bnbexp stress knapsack"


def test_the_ground_truths_time_limit_covers_building_the_model(monkeypatch):
    monkeypatch.setattr(backends, "ortools_scip", None)  # it must not get that far
    truth = find_optimum(PROBLEMS["knapsack"].generate(10_000, 10, 0), Effort(seconds=0.01))
    assert (truth.value, truth.proven) == (None, False)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere file names are always Unicode")
@pytest.mark.parametrize("key", ["name", "plugins"])
def test_a_name_that_the_locale_cannot_spell_is_one_line(key):
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    process = start("run", config(**{key: "étude"}), env=plain)
    (line,) = process.communicate(timeout=200)[1].splitlines()
    assert process.returncode == 2 and "locale cannot spell" in line
