"""A grid is a time matrix in silence only on evidence, and all advice has been tried."""

import re
import shlex
import warnings
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import Identical, InputError, Knapsack, Unrelated, read, solve
from bnbexp.cli.solve import solve as command
from bnbexp.formats.options import Options
from tests.formats.test_guesses import workbook
from tests.support.commands import bnbexp, config
from tests.support.places import CONFIGS, INPUTS

ACROSS = "--lines 2-3 --transpose --columns weight,profit --capacities"
# The file, the options, the optimum if it is the one that is meant, and words of the warning.
CASES = [
    ("three-columns.csv", "", None, "the first job, Zelt, takes 1, 11, 40"),
    ("three-columns.csv", "--columns profit=Nutzen,weight=Gewicht --capacities 20", 62, ""),
    ("two-rows.txt", "--skip 1", None, "--capacities C --transpose --columns weight,profit (5"),
    ("two-rows.txt", "--lines 2-3 --transpose", None, "nothing says that this is a matrix"),
    ("two-rows.txt", f"{ACROSS} 10", 21, ""),
    ("machine-rows.csv", "", 9, ""),
    ("machine-rows.csv", "--transpose", 9, ""),
    ("skip-blank.txt", "--skip 4 --capacities 9 --columns profit=2,weight=3", 25, "lines 1-2, 4-5"),
    ("skip-blank.txt", "--lines 5- --capacities 9 --columns profit=2,weight=3", 49, ""),
    ("m-then-times.txt", "--machines 3", None, "give --skip 1 (6 jobs; drops line 1)"),
    ("m-then-times.txt", "--machines 3 --skip 1", 48, ""),
    ("rows-then-capacity.txt", f"{ACROSS} 12", 45, ""),
    ("tabs-and-spaces.txt", "--capacities 20 --columns weight,profit", 41, ""),
    ("named-no-headings.txt", "--capacities 8 --columns weight,profit", 24, ""),
    ("quantity.csv", "--capacities 12", 15, "--columns count=quantity (7 items"),
    ("quantity.csv", "--capacities 12 --columns profit=value,weight=weight", 15, "count=quantity"),
    ("quantity.csv", "--capacities 12 --columns count=quantity", 19, ""),
    ("quantity.csv", "--capacities 12 --columns profit,weight,count", 19, ""),
    ("records.json", "", 15, ""),
    ("records.json", "--capacities 6", 12, ""),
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


@pytest.mark.parametrize(("name", "options", "value", "words"), CASES)
def test_shapes_that_people_keep(name, options, value, words):
    instance, messages = outcome(INPUTS / "tables" / name, options)
    assert bool(messages) == bool(words) and words in " ".join(messages)
    exact = {"alpha": 1} if instance.problem == "knapsack" else {"epsilon": 0}
    assert value in (None, solve(instance, **exact).value)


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
        ("Maximize/ 3 x + 2 y/Subject To/ x + y <= 1/End", "--skip 1", "this is an LP file"),
        ("max: 3 x + 2 y;/x + y <= 1;", "", "this is an LP file"),
        ("1/2 3/5 8 6/7 4 9/2 3 4/3 2 2/5 4", "--skip 1", "docs/guide/problems.md"),
        ("profit,weight 1,weight 2/5,2,3/7,4,1", "--capacities 9", "one profit and one weight"),
        ('{"capacity": "?", "items": [{"weight": 2, "value": 5}]}', "", "must hold a number"),
        ('[{"weight": 2, "value": 5}]/end', "--capacities 9", "line 2: not valid JSON"),
        ("4,7/6,3", "--lines 3-", "there is no line 3"),
        ("4,7/6,3", "--lines 2-1", "--lines takes lines from 1 up"),
        ("4,7/6,3", "--problem knapsack", "give --capacities C (2 items"),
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


OPTIONS = ["--capacities 50", "--machines 2", "--transpose", "--skip 1", "--skip 2", "--lines 2-"]
OPTIONS += ["--header 0", "--columns weight,profit", "--columns profit=1", "--format csv"]
OFFER = re.compile(r"((?:--\w+(?: (?!--)[^ (]+)? )+)(?:\((\d+) \w+; drops [^)]+\)|ends this)")


def check_layout(random):
    """Says what it has met."""
    text, names_jobs = random_layout(random)
    options = " ".join(random.sample(OPTIONS, random.choice([0, 0, 1, 1, 2])))
    Path("f.txt").write_text(text)
    instance, messages = outcome("f.txt", options)
    met = {"refused"} if instance is None else set()
    if instance and instance.problem == "unrelated" and not messages:
        is_bare_and_transposed = "--transpose" in options and not re.search("[a-z]", text)
        has_counts = _in_a_layout() is not None
        assert names_jobs or has_counts or is_bare_and_transposed, (text, options)
        met.add("silent")
    for message in messages:
        for offer, size in OFFER.findall(message):
            assert not set(re.findall(r"--\w+", offer)) & set(options.split()), (text, message)
            then, _ = outcome("f.txt", f"{options} {offer}")
            assert then.n == int(size) if size else then == instance, (text, options, message)
            met.add("advice" if size else "confirmation")
        untried = re.sub(r"--\w+ \S+ and \S+ among the columns", "", OFFER.sub("", message))
        assert not re.search(r"(give|add|with|as in|needs) --", untried), (text, options, message)
    return met


def _in_a_layout():
    """As a format with a line of counts has it."""
    readings = [outcome("f.txt", f"--format {name}")[0] for name in ("matrix", "braun", "fanjul")]
    return next(filter(None, readings), None)


@settings(max_examples=600)
@given(st.randoms(use_true_random=True))
def test_silence_has_evidence_and_all_advice_works(random):
    check_layout(random)


def test_those_layouts_meet_every_case():
    met = set().union(*(check_layout(Random(seed)) for seed in range(150)))
    assert met == {"refused", "silent", "advice", "confirmation"}
