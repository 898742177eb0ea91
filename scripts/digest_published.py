"""Derive the shipped digests of the published rows from the authors' two result files.

The files are in `output/` of https://github.com/eleonoravercesi/branch_and_bound_as_PTAS, at the
commit 215035f. With --check, nothing is written, and a difference is an error.
"""

import argparse
import json
import sys
from pathlib import Path

from bnbexp.replication.published import read_published
from bnbexp.replication.row_for_row import DIGESTS, describe_published


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs=2, type=Path)
    parser.add_argument("--check", action="store_true")
    given = parser.parse_args()
    digests = {
        theirs.problem.iloc[0]: describe_published(theirs)
        for theirs in map(read_published, given.files)
    }
    if given.check:
        sys.exit(None if digests == json.loads(DIGESTS.read_text()) else f"{DIGESTS} differs")
    problems = (
        f'"{problem}": {{\n'
        + ",\n".join(f'"{size}": {json.dumps(entry)}' for size, entry in sizes.items())
        + "\n}"
        for problem, sizes in sorted(digests.items())
    )
    DIGESTS.write_text("{\n" + ",\n".join(problems) + "\n}\n")


if __name__ == "__main__":
    main()
