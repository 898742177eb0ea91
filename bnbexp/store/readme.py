"""This module holds a result folder's README.md, so that it explains itself in
a data repository.
"""

import shlex
from pathlib import Path

from bnbexp.formats.outputs import write_whole
from bnbexp.store.columns import parameter_columns
from bnbexp.store.folder import FORMAT_VERSION, Store
from bnbexp.store.rows import Outline, planned

COLUMNS = Path(__file__).with_name("columns.md")
_MARK = "<!-- Written by bnbexp. Remove this line to keep your own changes. -->\n"


def write_readme(store: Store, plan: Outline, config_name: str) -> None:
    """Write it unless the folder has one of the user's own."""
    present = store.read_bytes("README.md")
    if present and not present.startswith(_MARK.strip().encode()):
        return
    settings = [word for setting in plan.get("overrides", ()) for word in ("--set", setting)]
    command = shlex.join(["bnbexp", "run", config_name, *settings])
    origin = f"`{command}`" if config_name.endswith((".yaml", ".yml")) else "`run_experiment`"
    own_code = " --run-code" * bool(plan.get("plugins"))
    parameters = ", ".join(f"`{name}`" for name in parameter_columns(plan).values())
    paragraphs = [
        f"# {plan['name']}",
        plan.get("question") or f"How do these variants compare on the problem {plan['problem']}?",
        f"The study has {planned(plan):,} runs of branch-and-bound or other solvers, on "
        f"{len(plan['instances']):,} instances of the problem `{plan['problem']}`. It was made by "
        f"{origin}. With bnbexp installed, these commands check it and run it again, from within "
        "this folder:",
        f"    bnbexp verify .{own_code}\n    bnbexp run config.yaml --out again{own_code}",
        f"`runs.csv` has a row for each run, and `solutions.jsonl` its solution. Both come from "
        f"`units/` and `plan.json`, in format {FORMAT_VERSION}. `manifest.json` names the software "
        "and the processor.",
        COLUMNS.read_text("utf-8").strip(),
        f"These columns are parameters of the rules: {parameters}." * bool(parameters),
    ]
    write_whole(store.folder / "README.md", _MARK + "\n\n".join(filter(None, paragraphs)) + "\n")
