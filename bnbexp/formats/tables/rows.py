"""This module goes from a table's text to its rows of cells."""

import csv
import itertools
import re

from bnbexp.core.headings import is_known, order_in
from bnbexp.formats.options import Options
from bnbexp.formats.source import Rows, Source, is_number

_COMMENT = re.compile(r'"?(sep=|#+(\s[^\d\t]|$))')
_GROUPED = re.compile(r"[1-9]\d{0,2}( \d{3})+([.,]\d+)?")  # 1 250
_MAX_BROKEN_LINES = 50  # of one quoted cell


def split_table(source: Source, options: Options) -> Rows:
    lines, texts = source.filled
    if "#" in source.text or "sep=" in source.text:
        kept = [not _is_comment(text) for text in texts]
        source.leave_out("comments", [n for n, k in zip(lines, kept, strict=True) if not k])
        lines = list(itertools.compress(lines, kept))
        texts = [text.removeprefix("# ") for text in itertools.compress(texts, kept)]
    if not lines:
        raise source.error(None, "the file holds no numbers")
    delimiter, has_spaces = _delimiter(texts, options), " " in source.text or "\t" in source.text
    if delimiter == " ":
        texts = [" ".join(text.split()) for text in texts]
    if '"' in source.text:
        rows = _with_quotes(source, lines, texts, delimiter)
    else:
        rows = Rows(lines, [text.split(delimiter) for text in texts])
    if has_spaces and delimiter != " " and (delimiter != "\t" or " " in source.text):
        rows.cells[:] = [list(map(str.strip, cells)) for cells in rows.cells]
        has_groups = re.search(r" (?<=\d )\d{3}", source.text)
        if delimiter == "\t" and rows.lines == lines and not has_groups:
            _split_at_spaces_too(rows, texts)
        elif has_groups:
            for cells in rows.cells:
                cells[:] = [c.replace(" ", "") if _GROUPED.fullmatch(c) else c for c in cells]
    return rows


def _with_quotes(source: Source, lines: list[int], texts: list[str], delimiter: str) -> Rows:
    """A quoted cell may run over a line break."""
    reader = csv.reader((f"{text}\n" for text in texts), delimiter=delimiter, skipinitialspace=True)
    rows, start = Rows([], []), 0
    try:
        for cells in reader:
            if any("\n" in cell for cell in cells):
                taken = texts[start : reader.line_num]
                if "".join(taken).count('"') % 2 or len(taken) > _MAX_BROKEN_LINES:
                    raise csv.Error
                cells = [cell.replace("\n", " ") for cell in cells]
            rows.lines.append(lines[start])
            rows.cells.append(cells)
            start = reader.line_num
    except csv.Error:
        raise source.error(lines[start], "a quotation mark is not closed") from None
    return rows


def _split_at_spaces_too(rows: Rows, texts: list[str]) -> None:
    """Spaces may stand for some tabs: between numbers, or in a row that is short of cells."""

    def parts(cell: str) -> list[str]:
        return cell.split() if " " in cell and all(map(is_number, cell.split())) else [cell]

    rows.cells[:] = [[part for cell in cells for part in parts(cell)] for cells in rows.cells]
    width = max(sum(map(bool, cells)) for cells in rows.cells)
    has_numbers = False  # in a row above; a title such as `Week 12` comes before any such row
    for cells, text in zip(rows.cells, texts, strict=True):
        if len(cells) < width == len(words := text.split()):
            if has_numbers or all(map(is_known, words)) or sum(map(is_number, words)) > 1:
                cells[:] = words
        has_numbers = has_numbers or any(map(is_number, cells))


def _delimiter(texts: list[str], options: Options) -> str:
    """A table of one column gets the semicolon, so that its cells stay whole."""
    sample = [re.sub(r'"[^"]*"', "", text[:9999]).strip(" ") for text in texts[-20:]]
    common = (mark for mark in ";\t,|" if 2 * sum(mark in text for text in sample) > len(sample))
    delimiter = next(common, ";" if all(";" in text for text in sample[-1:]) else " ")
    if delimiter == "," and all(re.search(r"\d,\d+ +\d", text) for text in sample[1:] or sample):
        return " "  # decimal commas, between spaces
    heading = [text.strip() for text in texts[:9] if re.match(r"\s*[^\W\d]", text)][-1:]
    numbers = [_GROUPED.sub("1", text) for text in sample if text[:1].isdigit()]
    is_one_column = numbers and all(map(is_number, numbers)) and options.capacities is None
    is_one_word = heading and delimiter not in heading[0]
    has_no_space = delimiter == " " and not _GROUPED.search("\n".join(sample))
    is_headed = heading and (is_one_word or (delimiter == " " and is_known(heading[0])))
    return ";" if is_one_column and options.places and (is_headed or has_no_space) else delimiter


def _is_comment(text: str) -> bool:
    """`numpy.savetxt` writes its header as a comment: two cells, for the profit and the weight."""
    if not _COMMENT.match(text):
        return False
    return not (len(re.split(r"[\s,;]+", text[1:].strip())) == 2 and order_in(text))
