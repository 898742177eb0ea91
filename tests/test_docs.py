"""The examples in the README and the docs work as printed."""

import re
import shlex
from pathlib import Path

import pytest
import yaml

from bnbexp import __version__
from tests.support.commands import bnbexp
from tests.support.places import CONFIGS, ROOT

PAGES = [ROOT / "README.md", CONFIGS / "README.md", *sorted(ROOT.glob("docs/*/*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_the_examples_run(page, capsys):
    bnbexp("init")
    names, output = {"__name__": "example"}, ""
    for number, (language, text) in enumerate(blocks(page)):
        if language == "python":
            (file := Path(f"example{number}.py")).write_text(text, "utf-8")
            exec(compile(text, file.resolve(), "exec"), names)
        elif language == "yaml":
            Path("example.yaml").write_text(text, "utf-8")
            assert "to compute" in bnbexp("run", "example.yaml", "--dry-run")
        elif language == "sh":
            for program, *arguments in map(shlex.split, text.splitlines()):
                assert program == "bnbexp"
                output += bnbexp(*arguments)
        elif language == "text":
            assert all(line in output for line in text.splitlines()), output
        else:
            assert language == "console"
    lines = capsys.readouterr().out.splitlines()
    for printed in re.findall(r"This prints `(.*?)`", page.read_text("utf-8")):
        assert printed in lines


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_files_exist(page):
    text = page.read_text("utf-8")
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        assert (file := page.parent / target if target else page).is_file(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
    for pattern in re.findall(r"\b(?:configs|scripts|bnbexp)/[\w/*-]+\.\w+", text):
        assert list(ROOT.glob(pattern)), pattern


def test_the_readme_shows_the_shipped_config_and_the_citation_has_the_version():
    assert ("yaml", (CONFIGS / "examples/first.yaml").read_text()) in blocks(PAGES[0])
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"] == __version__
