"""The paper's algorithm, the tuned one, SCIP and CP-SAT at the same certified ratio.

Without folders this runs configs/solvers-*.yaml. With folders it does the same on their files.
"""

import argparse
import glob
import subprocess
import sys
from pathlib import Path

import yaml

from bnbexp import InputError, load_results, read_all
from bnbexp.analysis import export, summaries
from bnbexp.analysis.results import at_tolerance, describe_tolerance, tolerances_of
from bnbexp.analysis.summary_table import aligned

CONFIGS = Path(__file__).resolve().parents[1] / "configs"


def configs_for(folder: Path, out: Path, seconds: float) -> list[Path]:
    """A config for each problem among the folder's files, modelled on the shipped one."""
    files: dict[str, list[str]] = {}
    for path in sorted(filter(Path.is_file, folder.resolve().glob("*"))):
        try:
            files.setdefault(read_all(path)[0].problem, []).append(glob.escape(str(path)))
        except InputError as error:
            print(f"Left out {error}", file=sys.stderr)
    if not files:
        sys.exit(f"{folder}: no instance files here")
    out.mkdir(parents=True, exist_ok=True)
    paths = []
    for problem, names in files.items():
        model = CONFIGS / f"solvers-{problem.replace('uniform', 'identical')}.yaml"
        config = yaml.safe_load(model.read_text())
        config |= {"name": f"{folder.resolve().name}-{problem}", "problem": problem}
        config["instances"], config["limits"]["seconds"] = {"files": names}, seconds
        paths.append(out / f"{config['name']}.yaml")
        paths[-1].write_text(yaml.safe_dump(config))
    return paths


def bnbexp(*arguments: object) -> None:
    if status := subprocess.call([sys.executable, "-m", "bnbexp", *map(str, arguments)]):
        sys.exit(status)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--out", type=Path, default=Path("results/benchmark"))
    parser.add_argument("--seconds", type=float, default=5, help="for a run on a file")
    given = parser.parse_args()
    configs = [
        path for folder in given.folders for path in configs_for(folder, given.out, given.seconds)
    ]
    configs = configs or sorted(CONFIGS.glob("solvers-*.yaml"))
    bnbexp("run", *configs, "--out", given.out)
    bnbexp("verify", given.out)
    for config in configs:
        runs = load_results(given.out / config.stem)
        for tolerance in tolerances_of(runs):
            own = at_tolerance(runs, tolerance)
            table = aligned(export.shown(summaries.against_solvers(own)))
            print(f"\n{config.stem}, {describe_tolerance(own)}\n{table}", flush=True)
    bnbexp("plot", given.out, "--metric", "seconds")
    bnbexp("report", given.out)


if __name__ == "__main__":
    main()
