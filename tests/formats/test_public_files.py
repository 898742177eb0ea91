import csv
import re

import pytest

from bnbexp import InputError, read_all, solve
from tests.support.places import OUTSIDE, needs_outside_data

pytestmark = [needs_outside_data, pytest.mark.filterwarnings("error::UserWarning")]
FORMATS = {
    "mkp_json": "json",
    "mkp_dellamico": "dellamico",
    "kp_plain": "plain",
    "kp_kplib": "kplib",
    "kp_pisinger_csv": "pisinger",
    "kp_jooken": "jooken",
    "pcmax_dimacs": "pcmax",
    "pcmax_frangioni": "frangioni",
    "rcmax_csv": "csv",
}


def files(folder):
    with open(OUTSIDE / "instances" / folder / "SOURCES.tsv") as sources:
        optima = {
            r["file"]: r["published_optimum"] for r in csv.DictReader(sources, delimiter="\t")
        }
    paths = sorted(set((OUTSIDE / "instances" / folder).iterdir()))
    return [(path, optima[path.name]) for path in paths if path.name != "SOURCES.tsv"]


@pytest.mark.parametrize("preset", ["paper", "tuned"])
@pytest.mark.parametrize("folder", FORMATS)
def test_value_and_bound_enclose_each_published_optimum(folder, preset):
    for path, published in files(folder):
        options = {"transpose": folder == "rcmax_csv"}
        options |= {"columns": "profit,weight"} if folder == "kp_plain" else {}
        instances = read_all(path, **options)
        assert instances == read_all(path, FORMATS[folder], **options)
        optima = re.findall(r"^z (\d+)", path.read_text(), re.M) or [published]
        for instance, optimum in zip(instances, optima, strict=True):
            result = solve(instance, preset=preset, node_limit=2000, time_limit=1)
            if result.status in ("optimal", "tolerance"):
                assert 0.97 <= result.ratio <= (1.01 if preset == "tuned" else 1.01**2) + 1e-12
            if re.fullmatch(r"[\d.]+", optimum):
                low, high = sorted((result.value, result.bound))
                assert low - 1e-4 <= float(optimum) <= high + 1e-4, path  # one is rounded


def test_files_with_setup_times_are_refused_by_name():
    for path, _ in files("rcmax_vallada_setups"):
        with pytest.raises(InputError, match="setup times"):
            read_all(path)
