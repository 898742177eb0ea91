"""The promises of the package as a whole."""

import ast
import re
import shutil
import subprocess
import sys
from pathlib import Path

import bnbexp as api
from bnbexp.problems import BUILT_IN, PROBLEMS
from tests.support.commands import bnbexp, python
from tests.support.places import ROOT

LAYERS = """errors cores pool jit core search plugins knapsack scheduling tuned authors problems
custom solvers formats config store runner analysis verify stress figures replication report api
cli"""
RELEASED_NAMES = """Identical InputError Instance Knapsack Result RunError Status Uniform
Unrelated bounding_rule branching_rule instance_family load_results plot_bounds plot_distribution
plot_means plot_performance plot_solution plot_solved plot_tree read read_all refine rounding_rule
run_experiment selection_rule solve baseline compare problem load_history plot_progress
summarise profile_rule"""
# Beside their own packages, these may know the problems by name: the paper's experiments, the
# readers of their files, and the two lists of what there is.
MAY_NAME_PROBLEMS = (
    "knapsack/",
    "scheduling/",
    "tuned/",
    "authors/",
    "replication/",
    "formats/detection.py",
    "formats/tables/",
    "formats/layouts.py",
    "problems.py",
    "store/upgrade.py",
)


def test_help_imports_nothing_heavy():
    for command in ([], ["run"], ["solve"]):
        arguments = [sys.executable, "-X", "importtime", "-m", "bnbexp", *command, "--help"]
        log = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
        imported = set(re.findall(r"\| +(\w+)", log))
        assert "click" in imported
        assert not imported & {"numba", "numpy", "pandas", "matplotlib", "ortools", "pyscipopt"}


def test_a_package_imports_only_from_those_before_it():
    layers = LAYERS.split()
    assert {path.stem for path in ROOT.glob("bnbexp/[a-z]*")} - {"py"} == set(layers)
    for index, layer in enumerate(layers):
        for path in [*ROOT.glob(f"bnbexp/{layer}/**/*.py"), *ROOT.glob(f"bnbexp/{layer}.py")]:
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.ImportFrom) and node.module.startswith("bnbexp."):
                    assert node.module.split(".")[1] in layers[: index + 1], path


def test_only_jit_imports_numba_and_no_module_reaches_into_another_object():
    for path in ROOT.glob("bnbexp/**/*.py"):
        text = path.read_text()
        assert path.parent.name == "jit" or not re.search(r"(import|from) (numba|llvmlite)", text)
        reached = re.findall(r"(?<!self)(?<!os)\.(_[a-z]\w*)", text)
        assert set(reached) <= {
            "_asdict",
            "_replace",
            "_fields",
            "_make",
            "_getvalue",
            "_getframe",
            "_get_source",
        }, path


def test_nothing_general_knows_a_problem_by_name():
    for path in ROOT.glob("bnbexp/**/*.py"):
        if not path.relative_to(ROOT / "bnbexp").as_posix().startswith(MAY_NAME_PROBLEMS):
            for node in ast.walk(ast.parse(path.read_text())):
                assert not (isinstance(node, ast.Constant) and node.value in BUILT_IN), path
                if isinstance(node, ast.ImportFrom):
                    assert not node.module.startswith(("bnbexp.knapsack", "bnbexp.scheduling")), (
                        path
                    )


def test_the_papers_algorithms_are_whole_without_the_tuned_packages_and_the_authors_details():
    shutil.copytree(ROOT / "bnbexp", "bnbexp", ignore=shutil.ignore_patterns("tuned", "authors"))
    program = (
        "import bnbexp; from bnbexp.problems import PROBLEMS\n"
        "for p in PROBLEMS.values():\n"
        "  print(bool(p.switches), bnbexp.solve(p.generate(7, 3, 0), preset='paper').nodes)\n"
        "try: bnbexp.solve(p.generate(7, 3, 0), preset='tuned')\n"
        "except bnbexp.InputError as error: print(error)"
    )
    nodes = [api.solve(p.generate(7, 3, 0), preset="paper").nodes for p in PROBLEMS.values()]
    *counts, refusal = python(program, jit=False)
    assert counts == [f"False {count}" for count in nodes]
    assert "tuned" in refusal and "paper" in refusal


def test_the_public_api_is_the_released_one():
    assert api.__all__ == sorted(RELEASED_NAMES.split())
    assert all(getattr(api, name).__doc__ for name in api.__all__)


def test_init_copies_the_configs_and_keeps_edits():
    bnbexp("init", "study")
    Path("study/configs/smoke.yaml").write_text("mine")
    assert "Copied 0 files" in bnbexp("init", "study")
    assert Path("study/configs/smoke.yaml").read_text() == "mine"
    assert Path("study/instances/knapsack.jsonl").stat().st_size > 0


def test_reading_a_folder_of_a_users_problem_registers_nothing():
    shutil.copytree(ROOT / "tests/inputs/in-doubt/results/tuples", "study")
    before = dict(PROBLEMS)
    found = api.load_results("study")
    assert found.problem[0] not in before and found.value.tolist() == [9]
    assert api.plot_means(found).get_legend().texts[0].get_text() == found.variant[0]
    assert "IN DOUBT" in bnbexp("status", "study") and PROBLEMS == before
