"""A file is read if exactly one meaning is left. A refusal names the option for each."""

import re
import shlex
import warnings
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import Identical, InputError, Knapsack, Unrelated, read
from bnbexp.cli.solve import solve as command
from bnbexp.formats.options import Options
from tests.formats.test_tables import solved, workbook
from tests.support.commands import bnbexp, config
from tests.support.places import CONFIGS, INPUTS

ACROSS = "--lines 2-3 --transpose --columns weight,profit --capacities"
# The file, the options, and the optimum.
READ = [
    ("three-columns.csv", "--columns profit=Nutzen,weight=Gewicht --capacities 20", 62),
    ("m-then-times.txt", "--machines 3 --lines 2-", 48),
    ("two-rows.txt", f"{ACROSS} 10", 21),
    ("machine-rows.csv", "", 9),
    ("machine-rows.csv", "--transpose", 9),
    ("skip-blank.txt", "--lines 5- --capacities 9 --columns profit=2,weight=3", 49),
    ("rows-then-capacity.txt", f"{ACROSS} 12", 45),
    ("tabs-and-spaces.txt", "--capacities 20 --columns weight,profit", 41),
    ("named-no-headings.txt", "--capacities 8 --columns weight,profit", 24),
    ("quantity.csv", "--capacities 12 --columns profit=value,weight=weight", 15),
    ("quantity.csv", "--capacities 12 --columns profit,weight,count", 19),
    ("records.json", "", 15),
    ("records.json", "--capacities 6", 12),
    ("sum-by-chance.csv", "--machines 2", 7),
    ("subtotals.csv", "--machines 2", 11),
    ("weight-first-text.txt", "", 42),
    ("merged.xlsx", "", 9),
    ("cp1252.csv", "--capacities 5", 13),
    ("values-capacity.json", "", 17),
    ("count-machines-jobs.txt", "--machines 3", 16),
    ("capacity-then-count.txt", "--capacities 20 --columns profit,weight", 15),
]
TWO, IN_ORDER = "--machines 2", "--columns profit,weight"
# The file, the options, the cause, the option that settles it, and the optimum then.
REFUSED = [
    ("weight-first.in", "", "which column is the profit", "--columns weight,profit", 198),
    ("kg-eur.csv", "--capacities 10", "item, kg, eur", "--columns profit=eur,weight=kg", 42),
    (
        "columns-in-the-middle.csv",
        "--capacities 12",
        "gewinn, gewicht",
        "--columns profit=3,weight=4",
        51,
    ),
    ("items-no-cap.csv", "", "what these numbers are", f"--capacities 5 {IN_ORDER}", 13),
    ("machines-as-rows.csv", "", "which way", "--problem unrelated --transpose", 9),
    ("three-by-two.txt", "", "reads both", "--format matrix", 9),
    ("optimum-last.txt", f"--capacities 15 --lines 1-5 {IN_ORDER}", "may count", "--lines 2-5", 23),
    ("jobs-then-optimum.txt", TWO, "may count", "--lines 3-7", 18),
    (
        "counts-and-capacities.txt",
        f"--capacities 21,16 {IN_ORDER}",
        "may count",
        "--lines 2-7",
        254,
    ),
    ("spaced-colons.txt", "--machines 3", "may count", "--header 0", 49),
    ("quantities.csv", TWO, "may count copies", "--columns count=quantity", 25),
    ("predecessors.csv", TWO, "cannot honour", "--columns time=duration", 12),
    ("releases.csv", TWO, "cannot honour", "--columns time=duration", 10),
    ("units.csv", TWO, "cannot honour", "--columns time=time", 45),
    ("conflicts.json", "", "'conflicts'", "--columns value,weight", 13),
    ("wrong-total.csv", TWO, "may be a total", "--totals 1", 10),
    ("foreign-total.csv", TWO, "may be a total", "--totals 1", 10),
    ("sum-column.csv", "", "the sum of the others", "--columns lathe,mill", 17),
    ("pairs-typo.csv", "", "'Lathe' stands beside 'lathe'", "", None),
    ("hidden.xlsx", "--capacities 10", "row 4 is hidden", "--lines 1-3,5", 25),
    ("sheets.xlsx", TWO, "2 sheets hold numbers", "--sheet 2026", 25),
    ("thousand.csv", "--capacities 1,500", "no item fits", "--capacities 1500", 25),
    *(
        (f"{name}.txt", "", "no layout that we know fits this file. It begins:\n    1 | ", "", None)
        for name in ("three-lines", "machines-last", "names-last", "capacity-line")
    ),
]


def keywords(words):
    """What the command line makes of these options. Letters stand for numbers."""
    numbers = {"C": "99", "M": "2", "S1,S2": "1,2"}
    words = [numbers.get(word, word) for word in shlex.split(words)]
    given = command.make_context("solve", ["file", *words]).params
    return {name: given[name] for name in Options._fields if given[name] not in (None, False)} | {
        name: 0 for name in ("header", "totals") if given[name] == 0
    }


def outcome(path, words):
    """The instance, or None; and the messages."""
    with warnings.catch_warnings(record=True, action="always") as warned:
        try:
            return read(path, **keywords(words)), [str(each.message) for each in warned]
        except InputError as error:
            return None, [str(error)]


@pytest.mark.parametrize(("name", "options", "value"), READ)
def test_shapes_that_people_keep(name, options, value):
    assert solved(INPUTS / "tables" / name, *options.split())["value"] == value


@pytest.mark.parametrize(("name", "options", "cause", "then", "value"), REFUSED)
def test_shapes_with_two_meanings(name, options, cause, then, value):
    arguments = (INPUTS / "tables" / name, *options.split())
    assert cause in bnbexp("solve", *arguments, status=2)
    assert not then or solved(*arguments, *then.split())["value"] == value


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_names_keep_their_letters(encoding):
    random, letters = Random(0), "aeinrstÄöüßéèñçå€°µ" + "жя机α→🙂" * (encoding != "cp1252")
    for _ in range(60):
        names = tuple("x" + "".join(random.sample(letters, 3)) + "n" for _ in range(2))
        Path("f").write_text("job,time\n{},8\n{},7\n".format(*names), encoding)
        assert read("f", machines=2).item_names == names


ITEMS, SHOP = Knapsack([5, 7, 8], [2, 4, 5], [9]), Unrelated([[4, 7], [6, 3], [5, 9]])
RECORDS = '{"weight": 2, "value": 5}', '{"value": 7, "weight": 4}', '{"weight": 5, "value": "8"}'


@pytest.mark.parametrize(
    ("text", "options", "meant"),
    [
        ("4,7/6,3/5,9", "--problem unrelated", SHOP),
        ("3 2/4 7/6 3/5 9", "--problem unrelated", SHOP),
        ("job,lathe,mill/a,4,7/b,6,3/c,5,9", "", SHOP),
        ("Job 1,4,7/Job 2,6,3/Job 3,5,9", "", SHOP),
        ("M1,4,6,5/M2,7,3,9", "", SHOP),
        ("shop,J1,J2,J3/lathe,4,6,5/mill,7,3,9", "", SHOP),
        ("machine,1,2/job1,4,7/job2,6,3/job3,5,9", "", SHOP),
        ("4,6,5/7,3,9", "--transpose", SHOP),
        (f"[{','.join(RECORDS)}]", "--capacities 9", ITEMS),
        ("/".join(RECORDS), "--capacities 9", ITEMS),
        ('{"machines": 2, "jobs": [{"id": 1, "time": 8}, {"time": 7}]}', "", Identical([8, 7], 2)),
        ('[{"job": "a", "x": 4, "y": 7}]', "", Unrelated([[4, 7]])),
        ("1 a 2 5/2 b 4 7/3 c 5 8", "--capacities 9 --columns weight,profit", ITEMS),
        ("weight profit/2\t5/4 7/5 \t 8", "--capacities 9", ITEMS),
        ("a\t2 5/b 4 7/c\t5\t8", "--capacities 9 --columns weight,profit", ITEMS),
        (
            "w: 2 4 5/junk/p: 5 7 8",
            "--lines 1,3 --transpose --columns weight,profit --capacities 9",
            ITEMS,
        ),
        (
            "1 2 3/1 2 3",
            "--lines 1- --transpose --columns weight,profit --capacities 9",
            Knapsack([1, 2, 3], [1, 2, 3], [9]),
        ),
        ("time,qty/8,2/7,0/5,1", "--machines 2 --columns count=qty", Identical([8, 8, 5], 2)),
    ],
)
def test_read_in_silence(text, options, meant):
    Path("f").write_text(text.replace("/", "\n"))
    assert outcome("f", options) == (meant, [])


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("NAME a/ROWS/ N cost/COLUMNS/ x cost 1/RHS/ENDATA", "", "this is an MPS file"),
        ("Maximize/ 3 x + 2 y/Subject To/ x + y <= 1/End", "--lines 2-", "this is an LP file"),
        ("max: 3 x + 2 y;/x + y <= 1;", "", "this is an LP file"),
        ("1/2 3/5 8 6/7 4 9/2 3 4/3 2 2/5 4", "--lines 2-", "docs/guide/problems.md"),
        (
            "profit,weight 1,weight 2/5,2,3/7,4,1",
            "--capacities 9",
            "more than one column may be the weight",
        ),
        ('{"capacity": "?", "items": [{"weight": 2, "value": 5}]}', "", "must hold a number"),
        ('[{"weight": 2, "value": 5}]/end', "--capacities 9", "line 2: not valid JSON"),
        ("4,7/6,3", "--lines 3-", "there is no line 3"),
        ("4,7/6,3", "--lines 2-1", "--lines takes lines from 1 up"),
        ("4,7/6,3", "--problem knapsack", "give --capacities C"),
        ("4,7/6,3", "--problem shop", "unknown problem 'shop'"),
        ('{"times": [[4, 7]]}', "--problem knapsack", "an instance of unrelated, not of knapsack"),
        ("time,qty/8,1e9", "--machines 2 --columns count=qty", "past the size limit"),
        ("time,qty/8,1.5", "--machines 2 --columns count=qty", "line 2: expected a whole number"),
        (
            '[/{"weight": 2, "value": 5},/{"weight": 4}]',
            "--capacities 9",
            "line 3: a cell is empty",
        ),
    ],
)
def test_refused(text, options, words):
    Path("f").write_text(text.replace("/", "\n"))
    instance, (message,) = outcome("f", options)
    assert instance is None and message.startswith("f") and words in message


def test_a_config_and_a_workbook_take_the_options():
    Path("grid.csv").write_text("9\n\n4,7\n6,3\n")
    block = {"files": "grid.csv", "lines": "3-"}
    assert "Warning" not in bnbexp(
        "run", config(problem="unrelated", instances=block, grid={"epsilon": 0})
    )
    sheet = workbook([[9], [], [4, 7], [6, 3], [5, 9], ["end"]])
    assert outcome(sheet, "--lines 3-5 --problem unrelated") == (SHOP, [])


@pytest.mark.parametrize(("name", "options"), [("times.csv", ""), ("items.csv", "--capacities 9")])
def test_the_shipped_examples_need_no_warning(name, options):
    assert outcome(CONFIGS / "examples/data" / name, options)[1] == []


def random_layout(random):
    """A grid with some of what people put around one; and whether its headings name jobs."""
    n, m = random.randint(1, 6), random.randint(1, 5)
    rows = [[str(random.randint(1, random.choice([6, 99]))) for _ in range(m)] for _ in range(n)]
    names = random.choice([[], [], list("abcdef"), list("123456")])
    rows = [[*names[j : j + 1], *row] for j, row in enumerate(rows)]
    corner = random.choice(["Teil", "job", "name", ""]) if names else None
    words = random.sample(["Menge", "Wert", "x", "y", "ratio", "peso", "weight", "quantity"], m)
    is_headed = random.random() < 0.5
    rows = [[corner] * bool(names) + words] * is_headed + rows
    rows = [list(column) for column in zip(*rows, strict=True)] if random.random() < 0.2 else rows
    around = [[], [], [], [[str(n)]], [["17"]], [[str(n), "40"]], [["Week", "12", "of", "52"], []]]
    rows = random.choice(around) + rows + random.choice([[], [], [], [["25"]]])
    mark = random.choice([",", ";", "\t", " "])
    return "".join(mark.join(row) + "\n" for row in rows), is_headed and corner == "job"


OPTIONS = ["--capacities 50", "--machines 2", "--transpose", "--lines 2-", "--problem unrelated"]
OPTIONS += ["--header 0", "--columns weight,profit", "--columns profit=1", "--format csv"]


@settings(max_examples=600)
@given(st.randoms(use_true_random=True))
def test_a_matrix_has_evidence_and_nothing_is_warned_of(random):
    text, names_jobs = random_layout(random)
    options = " ".join(random.sample(OPTIONS, random.choice([0, 0, 1, 1, 2])))
    Path("f.txt").write_text(text)
    instance, messages = outcome("f.txt", options)
    assert len(messages) == (instance is None), (text, options)
    if instance and instance.problem == "unrelated" and "--problem" not in options:
        is_bare = "--transpose" in options and not re.search("[a-z]", text.replace("Week", "")[-9:])
        layouts = [outcome("f.txt", f"--format {x}")[0] for x in ("matrix", "braun", "fanjul")]
        assert names_jobs or any(layouts) or is_bare, (text, options)


def written_by_a_person(random):
    """The text of a random instance in one of many layouts, the options, and the instance."""
    n, m, capacity = random.randint(3, 9), random.randint(2, 4), random.randint(20, 60)
    numbers = [[random.randint(1, random.choice([9, 30])) for _ in range(n)] for _ in range(m)]
    meant, options, columns, counts = random.choice(
        [
            (Identical(numbers[0], m), f"--machines {m}", {"time": numbers[0]}, [m]),
            (
                Unrelated(zip(*numbers, strict=True)),
                "--problem unrelated",
                dict(zip("ABCD", numbers, strict=False)),
                [m],
            ),
            (
                Knapsack(*numbers[:2], [capacity]),
                f"--capacities {capacity}",
                {"profit": numbers[0], "weight": numbers[1]},
                [capacity],
            ),
        ]
    )
    if meant.problem == "knapsack" and random.random() < 0.5:
        columns = dict(reversed(columns.items()))
    rows, has_names = list(map(list, zip(*columns.values(), strict=True))), random.random() < 0.5
    rows += [[sum(column) for column in columns.values()]] * (random.random() < 0.2)
    names = [*(f"part {k}" for k in "abcdefghi"[:n]), random.choice(["Total", "Summe", ""])]
    rows = [[name] * has_names + row for name, row in zip(names, rows, strict=False)]
    if random.random() < 0.5:
        rows.insert(0, ["name"] * has_names + list(columns))
    elif random.random() < 0.5 and len(rows) == n:
        lead = random.choice([[n], [n, *counts], [*counts, n]])
        rows = [*([each] for each in lead), *rows] if random.random() < 0.5 else [lead, *rows]
        if meant.problem == "knapsack":
            options += f" --columns {','.join(columns)}"
    rows = [["Our plan for the week"]] * (random.random() < 0.2) + rows
    mark = random.choice(",;\t" + " " * (not has_names))
    return "".join(mark.join(map(str, row)) + "\n" for row in rows), options, meant


def test_a_random_instance_in_a_random_layout_is_read_exactly_or_refused():
    refused = 0
    for seed in range(1500):
        text, options, meant = written_by_a_person(Random(seed))
        Path("f.txt").write_text(text)
        instance, _ = outcome("f.txt", options)
        assert instance in (None, meant), (text, options)
        refused += instance is None
    assert 100 < refused < 800
