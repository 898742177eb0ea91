"""Where the project is, and the outside data that some tests use."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
INPUTS = ROOT / "tests" / "inputs"
CONFIGS = ROOT / "configs"
OUTSIDE = Path(os.environ.get("BNBEXP_TEST_DATA", ROOT.parent / "shared"))
PUBLISHED = {
    "knapsack": OUTSIDE / "published/results_multiknapsack_random_instances.csv",
    "unrelated": OUTSIDE / "published/results_unrelated_job_scheduling_random_instances.csv",
}

needs_outside_data = pytest.mark.skipif(
    not (OUTSIDE / "published").is_dir(), reason="the outside test data is absent"
)
