"""No table is read on a silent guess."""

import json
import re
import shlex
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import Identical, InputError, Knapsack, Unrelated, read
from tests.support.commands import bnbexp, config, runs

TWO = "--machines 2"
LONG = "job,machine,time/a,M1,4/a,M2,7/b,M1,6/b,M2,3/c,M1,5/c,M2,5"
# The lines, the options, the optimum, and words of the warning if there must be one.
READ = [
    ("task_build,9/task_lint,4/task_docs,5/task_pack,6", TWO, 13, ""),
    ("Order,Lathe,Mill/1,40,70/2,60,30/3,50,50/4,20,90", "", 80, "'Order', which counts"),
    ("Part,1,2/A,4,7/B,6,3/C,2,5/D,7,3", "", 6, "line 1, 'Part, 1, 2', was read as headings"),
    ("job,1,2/A,4,7/B,6,3/C,2,5/D,7,3", "", 6, ""),
    ("job,time/a,8/b,7/c,5/Total time,20", TWO, 12, "line 5"),
    ("job,time/a,8/b,7/c,5/Summe,20", TWO, 20, "give --totals 1"),
    ("job,time/a,8/b,7/c,5/Total,20/Mean,6.67", TWO, 12, "line 6"),
    ("item,profit,weight/a,1,2/Total,1,2", "--capacities 9", 1, "was read as a total"),
    ("1,5,6,9/2,7,8,9/3,9,4,9/4,2,2,9", "", 9, "was read as ids"),
    ("1,2,3,4/9,7,8,5/3,9,4,6", "", 5, "was read as headings"),
    ("job,A,B,x/a,1,2,3/b,4,2,6", "", 2, "the rows' sums"),
    ("peso,precio/5,6/3,7/4,4", "", 7, "give --capacities"),
    ("peso,precio/5,6/3,7/4,4", "--capacities 10", 9, "'peso' was taken as the profit"),
    ("weight,precio/5,6/3,7/4,4", "--capacities 8", 13, ""),
    (LONG, "", 8, ""),
    (LONG, TWO, 8, ""),
    (LONG, "--machines 3", 10, "a job and its machine"),
    (LONG.removesuffix("/c,M2,5"), "", 9, ""),
    (LONG.replace("job,machine", "pieza,equipo"), "", 8, "machine and job"),
    ("test,duration/parse,8/mean,7/sort,5", TWO, 12, ""),
    ("task,duration/a,0:08:00/b,0:07:30/c,0:05:00", TWO, 750, ""),
    ("Tarea,Tiempo,,Equipos,3/a,8,,,/b,7,,,/c,5,,,", f"{TWO} --columns time=Tiempo", 12, ""),
    ("Tarea,Tiempo/corte,8/soldar,7/pintar,5", TWO, 12, ""),
    ("job,time/,min/a,8/b,7/c,5", TWO, 12, ""),
    ("job,time/,-/a,8/b,7/c,5", TWO, 12, ""),
    ("profit,weight/[EUR],[kg]/6,2/7,3", "--capacities 5", 13, ""),
    ("profit,weight/EUR,kg/6,2/7,3", "--capacities 5", 13, "was read as units"),
    ("job;time/a;1 250/b;980/c;2 100,5", TWO, 2230, ""),
    ("time/1 250/980/2 100", TWO, 2230, ""),
    ("cut,/weld,7/paint,6", TWO, 7, "line 1, 'cut', was read as a title"),
    ('{"t/a.py::one": 8.5, "two": 7.0, "three": 5.5}'.replace("/", "."), TWO, 12.5, ""),
    ('{"times": ["8", "7.5", 5], "machines": "2"}', "", 12.5, ""),
    ("20/3/6 8/7 12/4 9", "", 13, "capacity and n"),
]
REFUSED = [
    ("job,duration/cut,n÷a/weld,7/paint,6", TWO, "line 2: 'n/a' is not a number"),
    ("cut,12 s/weld,7/paint,6", TWO, "line 1: '12 s' is not a number"),
    ("job,A,B/x,#REF!,#REF!/y,1,2", "", "line 2: '#REF!' is not a number"),
    ("job,time/cut,pending/weld,7", TWO, "line 2: 'pending' is not a number"),
    ("task,time/a,0:08:00/b,7", TWO, "line 2: '0:08:00' is not a number"),
    ("8:7:6:5", TWO, "no layout fits"),
    ("profit,weight/6,700", "--capacities 1,000", "write 1000 or '1;0'"),
    (f"{LONG}/c,M2,6", "", "line 8: this pair"),
    ('{"a": 8, "b": 7}', "", "give --machines"),
]


def write(lines):
    Path("f.csv").write_text(lines.replace("/", "\n").replace("÷", "/") + "\n")
    return "f.csv"


def solved(*options):
    exact = "--alpha=1" if ": knapsack" in bnbexp("solve", "f.csv", *options) else "--epsilon=0"
    output = bnbexp("solve", "f.csv", *options, exact, "--json")
    answer = json.loads(output.splitlines()[-1])
    assert all(warning in output.rpartition("\n{")[0] for warning in answer["warnings"])
    return answer


@pytest.mark.parametrize(("lines", "options", "value", "words"), READ)
def test_read_and_the_advice_ends_each_warning(lines, options, value, words):
    write(lines)
    answer, options = solved(*options.split()), options.split()
    assert answer["value"] == value and bool(answer["warnings"]) == bool(words)
    assert words in " ".join(answer["warnings"])
    for warning in answer["warnings"]:
        for confirms in re.findall(r"if not, (.*) ends this warning", warning):
            options += shlex.split(confirms)
    if "capacity and n" in words:
        options += ["--format", "capacity-first"]
    again = solved(*options)
    assert (again["value"], again["warnings"]) == (value, [])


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
    with pytest.warns(UserWarning, match="'more' holds numbers too. If that is meant, corr"):
        file = workbook(rows, lambda book: book.create_sheet("more").append(["=1+1"]))
        assert read(file, machines=2) == jobs

    def hide(book):
        book.active.row_dimensions[3].hidden = book.active.column_dimensions["A"].hidden = True

    with pytest.warns(UserWarning, match="hidden was read too: column 1, row 3"):
        assert read(workbook(rows, hide), machines=2) == jobs

    def format_far_away(book):
        book.active["XFD1"].number_format = "0.00"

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
    columns, options = list(zip(*numbers, strict=True)), {}
    meant = Unrelated(numbers)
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
    is_clean = style == "known" and not has_total and not is_broken
    return [head] * bool(head) + rows, options, None if is_broken else meant, is_clean


@settings(max_examples=1500)
@given(st.randoms(use_true_random=True))
def test_a_changed_table_is_read_right_or_warned_of_or_refused(random):
    rows, options, meant, is_clean = changed_table(random)
    separator = random.choice(",;\t")
    text = "".join(separator.join(cell or '""' for cell in row) + "\n" for row in rows)
    if ['""'] in [line.split() for line in text.splitlines()]:
        return  # a blank line, which no reader can tell from spacing
    Path("t.csv").write_text(text, "utf-8")
    with warnings.catch_warnings(record=True, action="always") as warned:
        try:
            instance = read("t.csv", **options)
        except InputError:
            assert not is_clean, text
            return
    assert warned or instance == meant, text
    assert not (warned and is_clean), text
