"""Compiled code on disk is never stale, never made twice, and leaves nothing half done."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.places import ROOT

COMPILE = "from bnbexp.jit import compiler; from bnbexp.search.{0} import {1}\n"
COMPILE += "print(compiler.compiled({1})(5))"
SCRAMBLE = COMPILE.format("random", "scramble")
KERNEL = """from bnbexp.jit.kernels import kernel
{imports}
@kernel
def {name}(x: int):
    return {answer}
"""


def python(program, package=ROOT, **variables):
    """What it prints, and whether it had to compile."""
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache", "PYTHONPATH": str(package)} | variables
    done = subprocess.run(
        [sys.executable, "-B", "-c", program], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), "Compiling" in done.stderr


def test_damaged_machine_code_is_compiled_again():
    answer, _ = python(SCRAMBLE)
    (code,) = Path("cache").rglob("*.nbc")
    content = code.read_bytes()
    code.write_bytes(content[:500] + bytes(500) + content[1000:])
    assert [python(SCRAMBLE), python(SCRAMBLE)] == [(answer, True), (answer, False)]


@pytest.mark.parametrize(
    "imports",
    [
        "from .inner2 import inner",
        "from ..search import (  # (a comment)\n    inner2 as it)\ninner = it.inner",
        "import bnbexp.search.inner2\ninner = bnbexp.search.inner2.inner",
    ],
)
def test_an_edited_callee_is_compiled_again_however_it_is_imported(imports):
    shutil.copytree(ROOT / "bnbexp", "bnbexp", ignore=shutil.ignore_patterns("__pycache__"))
    outer = KERNEL.format(imports=imports, name="outer", answer="inner(x)")
    Path("bnbexp/search/outer.py").write_text(outer)
    for step in (1, 2):
        inner = KERNEL.format(imports="", name="inner", answer=f"x + {step}")
        Path("bnbexp/search/inner2.py").write_text(inner)
        assert python(COMPILE.format("outer", "outer"), Path.cwd()) == (str(5 + step), True)


@pytest.mark.parametrize("change", ["link", "processor"])
def test_two_names_for_one_machine_compile_once_each(change):
    Path("link").symlink_to(ROOT)
    other = {"package": Path("link").absolute()} if change == "link" else {"NUMBA_CPU_NAME": ""}
    for way in ({}, other):
        python(SCRAMBLE, **way)
    assert not any(python(SCRAMBLE, **way)[1] for way in ({}, other))


@pytest.mark.skipif(sys.platform == "win32", reason="sends signals")
@pytest.mark.parametrize("number", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
def test_an_interrupted_compile_leaves_no_folder(number):
    program = f"""import os, time, numba
from bnbexp.jit import cache
def compile(_):
    os.makedirs(numba.config.CACHE_DIR)
    print("begun", flush=True)
    os.kill(os.getpid(), {int(number)})
    time.sleep(60)
cache.cached("slow", [], compile)
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache"}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True)
    assert done.stdout == b"begun\n" and done.returncode != 0
    if number != signal.SIGINT:  # then the next compile clears up
        python(SCRAMBLE)
    assert not list(Path("cache/bnbexp").glob(".*"))
