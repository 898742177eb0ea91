import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from bnbexp import load_results
from tests.support.commands import bnbexp, config, runs
from tests.support.places import CONFIGS

CHROMIUM = os.environ.get("BNBEXP_CHROMIUM") or shutil.which("chromium")
NAME = r"=1+1 <img src=x onerror=alert(1)> $\frac{ 50% & _"


def test_names_stay_text_everywhere():
    instances = {"sizes": [[10, 2]], "seeds": 2, "label": NAME}
    bnbexp("run", config(name="a&<b>", instances=instances, grid={"alpha": 1}, limits={"nodes": 2}))
    assert bnbexp("report").strip() == "results/report.html"
    page = Path("results/report.html").read_text()
    assert "<img src=x" not in page and "<b></h2>" not in page and "&lt;img src=x" in page
    assert "Verdicts" not in page
    table = Path("results/report-tables/a&<b>-alpha1.tex")
    assert r"\$\textbackslash{}frac\{ 50\% \& \_" in table.read_text()
    assert f"\n'{NAME}" in table.with_suffix(".csv").read_text()
    assert runs("results/a&<b>")[0]["group"] == f"'{NAME}"
    assert set(load_results("results").group) == {NAME}


def test_an_experiment_with_no_run_yet_is_reported_as_incomplete():
    bnbexp("run", config(), "--shard", "7/7")
    bnbexp("report")
    assert "24 runs are missing" in Path("results/report.html").read_text()


@pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the PATH")
def test_the_page_works_offline_in_a_browser():
    bnbexp("run", CONFIGS / "smoke.yaml")
    bnbexp("report")
    url, requests, errors = Path("results/report.html").resolve().as_uri(), [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", errors.append)
        page.on("console", lambda message: errors.append(message.text))
        page.goto(url)
        assert {"Theorems", "Studies"} <= set(page.locator("h2").all_inner_texts())
        assert "HUB needs fewer nodes" in page.locator(".verdicts.gist").inner_text()
        explained = " ".join(page.locator(".terms dt").all_text_contents())
        assert all(
            word in explained for word in re.findall(r"\b[A-Z]{2,}\b", page.inner_text("body"))
        )
        seen = set()
        for tolerance, metric in (("0.97", "nodes"), ("0.8", "nodes"), ("0.8", "gap")):
            page.select_option("[name=tolerance]", tolerance)
            page.select_option("[name=metric]", metric)
            image = page.locator(".experiment figure:visible img").first
            assert image.evaluate("image => image.naturalWidth") > 0
            assert image.get_attribute("alt").lower().startswith(metric)
            seen.add(image.get_attribute("src"))
        assert len(seen) == 3
        for width in (1280, 375):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert [each for each in requests if not each.startswith("data:")] == [url] and not errors


def test_a_result_folder_explains_itself():
    bnbexp("run", config(question="Is HUB ahead?"))
    text, rows = Path("results/tiny/README.md").read_text("utf-8"), runs(without=())
    assert "Is HUB ahead?" in text and "bnbexp run" in text
    columns = list(rows[0])
    switches = columns[columns.index("child_order") + 1 : columns.index("solver")]
    assert [name for name in columns if f"`{name}`" not in text and name not in switches] == []
    assert {row["variant"] for row in rows} == {"HUB + CE", "DFS + CE"}
