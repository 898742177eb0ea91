"""Tables are read exactly, or refused."""

import json
import re
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import Identical, InputError, Knapsack, Unrelated, read
from tests.support.commands import bnbexp, config, runs

TWO = "--machines 2"
LONG = "job,machine,time/a,M1,4/a,M2,7/b,M1,6/b,M2,3/c,M1,5/c,M2,5"
# The lines, the options, and the optimum.
READ = [
    ("task_build,9/task_lint,4/task_docs,5/task_pack,6", TWO, 13),
    ("job,1,2/A,4,7/B,6,3/C,2,5/D,7,3", "", 6),
    ("job,time/a,8/b,7/c,5/Total time,20", TWO, 12),
    ("job,time/Total,20/a,8/b,7/c,5", TWO, 12),
    ("job,time/a,8/b,7/c,5/Total,20/Mean,6.67", TWO, 12),
    ("item,profit,weight/a,1,2/Total,1,2", "--capacities 9", 1),
    ("job,A,B,Total/a,1,2,3/b,4,2,6", "", 2),
    ("job,M1,M2/a,1,2/b,4,2", TWO, 2),
    ("weight,precio/5,6/3,7/4,4", "--capacities 8", 13),
    (LONG, "", 8),
    (LONG, TWO, 8),
    (LONG.removesuffix("/c,M2,5"), "", 9),
    ("test,duration/parse,8/mean,7/sort,5", TWO, 12),
    ("task,duration/a,0:08:00/b,0:07:30/c,0:05:00", TWO, 750),
    ("Tarea,Tiempo,,Equipos,3/a,8,,,/b,7,,,/c,5,,,", f"{TWO} --columns time=Tiempo", 12),
    ("Tarea,Tiempo/corte,8/soldar,7/pintar,5", TWO, 12),
    ("Dauer in Minuten/8/7/5", TWO, 12),
    ("加工时间/8/7/5", TWO, 12),
    ("job,time,unit,quantity,release,note/a,8,h,1,0,in total/b,7,h,1,0,/c,5,h,1,0,x", TWO, 12),
    ("job,time/,min/a,8/b,7/c,5", TWO, 12),
    ("job,time/,-/a,8/b,7/c,5", TWO, 12),
    ("profit,weight/[EUR],[kg]/6,2/7,3", "--capacities 5", 13),
    ("profit,weight/EUR,kg/6,2/7,3", "--capacities 5", 13),
    ("job;time/a;1 250/b;980/c;2 100,5", TWO, 2230),
    ("time/1 250/980/2 100", TWO, 2230),
    ('{"a.py::one": 8.5, "two": 7.0, "three": 5.5}', TWO, 12.5),
    ('{"times": ["8", "7.5", 5], "machines": "2"}', "", 12.5),
    ('{"times": [8, 7, 5], "machines": 2}', TWO, 12),
    ("3 9/5 10/4 7/3 4/1 1 0", "", 17),
]
REFUSED = [
    ("Order,Lathe,Mill/1,40,70/2,60,30", "--problem unrelated", "may hold ids or times"),
    ("Part,1,2/A,4,7/B,6,3/C,2,5/D,7,3", "", "may hold headings, or data"),
    (LONG, "--machines 3", "may name a job and a machine"),
    (LONG.replace("job,machine", "pieza,equipo"), "", "may name a job and a machine"),
    ("cut,/weld,7/paint,6", TWO, "line 1: this row has a name and no number"),
    ("job,time/a,8/Monday total,9/b,7", TWO, "give --lines 1-2,4-"),
    ("item,value,weight,volume/a,6,2,9/b,7,3,1", "--capacities 5", "a second weight"),
    ("Dauer/2/3/8/5/4", TWO, "may hold counts, or the first row"),
    ("job,duration/cut,n÷a/weld,7/paint,6", TWO, "line 2: 'n/a' is not a number"),
    ("cut,12 s/weld,7/paint,6", TWO, "line 1: '12 s' is not a number"),
    ("job,A,B/x,#REF!,#REF!/y,1,2", "", "line 2: '#REF!' is not a number"),
    ("job,time/cut,pending/weld,7", TWO, "line 2: 'pending' is not a number"),
    ("task,time/a,0:08:00/b,7", TWO, "line 2: '0:08:00' is not a number"),
    ("8:7:6:5", TWO, "no layout that we know fits"),
    ("profit,weight/6,700", "--capacities 1,000", "write 1000 or '1;0'"),
    (f"{LONG}/c,M2,6", "", "line 8: this pair"),
    ('{"a": 8, "b": 7}', "", "give --machines"),
]


def write(lines):
    Path("f.csv").write_text(lines.replace("/", "\n").replace("÷", "/") + "\n", "utf-8")
    return "f.csv"


def solved(*arguments):
    exact = "--alpha=1" if ": knapsack" in bnbexp("solve", *arguments) else "--epsilon=0"
    return json.loads(bnbexp("solve", *arguments, exact, "--json"))  # a warning would be no JSON


@pytest.mark.parametrize(("lines", "options", "value"), READ)
def test_read(lines, options, value):
    assert solved(write(lines), *options.split())["value"] == value


@pytest.mark.parametrize(("lines", "options", "words"), REFUSED)
def test_refused(lines, options, words):
    assert words in bnbexp("solve", write(lines), *options.split(), status=2)


@pytest.mark.parametrize(
    "text",
    [
        lambda: "job,A,B\n" + "a,4,7\n" * 10**6,
        lambda: '{"times": [' + '"",' * 20_000_000 + "1]}",
        lambda: "[" * 10**7,
    ],
)
def test_an_oversized_file_is_refused_before_its_cells_are_made(text, monkeypatch):
    monkeypatch.setattr(json.JSONDecoder, "raw_decode", None)
    monkeypatch.setattr(Unrelated, "_checked_row", lambda _, job, row: row if job < 9999 else None)
    Path("big").write_text(text())
    with pytest.raises(InputError, match="size limit"):
        read("big")


def test_dicts_give_their_names():
    assert Identical({"a": 8.5, "b": 7}, 2).item_names == ("a", "b")
    assert Knapsack({"a": 6, "b": 7}, {"b": 3, "a": 2}, 5) == Knapsack([6, 7], [2, 3], [5])
    shop = Unrelated({"x": {"mill": 4}, "y": {"lathe": 6, "mill": 3}})
    assert shop == Unrelated([[4, None], [3, 6]]) and shop.place_names == ("mill", "lathe")


def test_series_are_matched_by_their_labels_and_a_frames_ids_are_names():
    profits, weights = pd.Series([6, 7, 30]), pd.Series([2, 3, 6])
    assert Knapsack(profits[::-1], weights, [5]) == Knapsack([30, 7, 6], [6, 3, 2], [5])
    for other, cause in (
        (weights[1:], "only one of"),
        ({2, 3, 6}, "a set"),
        ({"a": 1}, "only one"),
    ):
        with pytest.raises(InputError, match=cause):
            Knapsack(profits, other, [5])
    for heading in ("job_id", "Unnamed: 0"):
        shop = Unrelated(pd.DataFrame({heading: [1, 2], "lathe": [4, 6], "mill": [7, None]}))
        assert shop == Unrelated([[4, 7], [6, None]]) and shop.item_names == ("1", "2")
    with pytest.raises(InputError, match="'due' does not name a machine"):
        Unrelated(pd.DataFrame({"lathe": [4], "due": [7]}))


def test_a_config_may_quote_numbers_but_not_group_them():
    bnbexp("run", config(instances={"sizes": ["5", "2"], "seeds": "2"}, grid={"alpha": "0.9"}))
    assert [row["alpha"] for row in runs()] == ["0.9"] * 2
    Path("c.yaml").write_text("problem: knapsack\ninstances: {files: f, capacities: [1,000]}")
    assert "is 1,000 one number or two" in bnbexp("run", "c.yaml", status=2)


def workbook(rows, change=lambda book: None, replacements=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as old, zipfile.ZipFile("b.xlsx", "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for pattern, replacement in replacements:
                text = re.sub(pattern, replacement, text)
            new.writestr(name, text)
    return "b.xlsx"


@pytest.mark.filterwarnings("error")
def test_workbooks():
    rows, jobs = [["job", "time"], ["a", 8], ["b", 7]], Identical([8, 7], 2)
    zeros = [(r"</f><v ?/?>(</v>)?", "</f><v>0</v>")]  # as XlsxWriter leaves formulas
    with pytest.raises(InputError, match="row 4 has a formula that was never worked out"):
        read(workbook([*rows, ["c", "=B2+1"]], replacements=zeros), machines=2)
    empty_text = [(r'<c r="C4"', '<c r="C4" t="str"')]
    assert read(workbook([*rows, [None, None, '=""']], replacements=empty_text), machines=2) == jobs
    with pytest.raises(InputError, match="2 sheets hold numbers"):
        read(workbook(rows, lambda book: book.create_sheet("more").append(["=1+1"])), machines=2)

    def hide(column):
        return lambda book: setattr(book.active.column_dimensions[column], "hidden", True)

    assert read(workbook(rows, hide("A")), machines=2) == jobs
    with pytest.raises(InputError, match="the column 'time' is hidden"):
        read(workbook(rows, hide("B")), machines=2)

    def format_far_away(book):
        for row in range(1, 400):
            book.active[f"XFD{row}"].number_format = "0.00"

    assert read(workbook(rows + [["c", 5]] * 400, format_far_away), machines=2).n == 402


HEADINGS = {
    "known": {"items": ["profit", "weight"], "lengths": ["duration"], "matrix": ["M1", "M2", "M3"]},
    "translated": {
        "items": ["Wert", "Gewicht"],
        "lengths": ["Dauer"],
        "matrix": ["Säge", "Ofen", "Lack"],
    },
    "renamed": {"items": ["B", "A"], "lengths": ["x"], "matrix": ["1", "2", "3"]},
}
NAMES = [
    "cut",
    "task_a",
    "job 7",
    "item",
    "mean",
    "time",
    "Weld",
    "id",
    "name",
    "x1",
    "total_bytes",
]
BAD = ["n/a", "#DIV/0!", "12 s", "?", "-", "", "TBD", "~5", "#N/A"]


def changed_table(random):
    """Its rows, the options, the instance that is meant, and whether the table is a clean one."""
    kind, n = random.choice(["items", "lengths", "matrix"]), random.randint(3, 8)
    width = len(HEADINGS["known"][kind])
    numbers = [[random.randint(11, 9999) for _ in range(width)] for _ in range(n)]
    columns = list(zip(*numbers, strict=True))
    meant, options = Unrelated(numbers), {"problem": "unrelated"}
    if kind == "items":
        meant, options = Knapsack(*columns, [5000]), {"capacities": [5000]}
    if kind == "lengths":
        meant, options = Identical(columns[0], 2), {"machines": 2}
    style = random.choice([*HEADINGS, "known", "dropped"])
    rows, head = [list(map(str, row)) for row in numbers], HEADINGS.get(style, {}).get(kind)
    has_total, is_broken = random.random() < 0.3, random.random() < 0.3
    if is_broken:
        rows[random.choice([0, random.randrange(n)])][random.randrange(width)] = random.choice(BAD)
    rows += [[str(sum(column)) for column in columns]] * has_total
    if lead := random.choice(["", "names", "ids"]):
        labels = random.sample(NAMES, n) if lead == "names" else list(map(str, range(1, n + 1)))
        labels.append(random.choice(["Total", "Summe", "合計", ""]))
        rows = [[label, *row] for label, row in zip(labels, rows, strict=False)]
        head = head and [{"known": "name" if lead == "names" else "id"}.get(style, "Teil"), *head]
    is_clean = (
        style == "known" and not is_broken and (not has_total or (lead and labels[-1] == "Total"))
    )
    return [head] * bool(head) + rows, options, None if is_broken else meant, is_clean


@settings(max_examples=1500)
@given(st.randoms(use_true_random=True))
def test_a_changed_table_is_read_exactly_or_refused(random):
    rows, options, meant, is_clean = changed_table(random)
    separator = random.choice(",;\t")
    text = "".join(separator.join(cell or '""' for cell in row) + "\n" for row in rows)
    if ['""'] in [line.split() for line in text.splitlines()]:
        return  # a blank line, which no reader can tell from spacing
    forbids_a_pair = meant is None and "problem" in options and '""' in text
    Path("t.csv").write_text(text, "utf-8")
    with warnings.catch_warnings(record=True, action="always") as warned:
        try:
            instance = read("t.csv", **options)
        except InputError:
            assert not is_clean, text
            return
    assert not warned and (instance == meant or forbids_a_pair), text
