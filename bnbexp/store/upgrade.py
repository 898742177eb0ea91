"""All that bnbexp knows of its earlier releases."""

from pathlib import Path


def is_earlier_output(file: Path) -> bool:
    """Whether a release that kept no list of its files wrote this figure or table."""
    folder = file.parent
    if folder.name.endswith("-tables"):
        page = folder.with_name(folder.name.removesuffix("-tables") + ".html")
        return file.suffix in (".csv", ".tex") and b"<title>bnbexp report<" in _start_of(page)
    if _start_of(folder / "paper.tex").startswith(b"% Written by `bnbexp report`"):
        mentioned = f"{{{file.stem}}}".encode() in (folder / "paper.tex").read_bytes()
        return mentioned or file.name in ("paper.tex", "findings.txt")
    if file.name in ("published-cells.csv", "published-differences.csv"):
        return b"seed" in _start_of(file) or b"ratio" in _start_of(file)
    is_figure = _start_of(file.with_suffix(".csv")).partition(b"\n")[0].count(b",panel") == 1
    return is_figure and file.suffix in (".png", ".pdf", ".csv")


def _start_of(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(4096)
