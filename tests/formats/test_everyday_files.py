"""Files in shapes that people keep. Each is read rightly, or refused."""

import json
from pathlib import Path

import openpyxl
import pytest

from bnbexp import InputError, Knapsack, Unrelated, read
from tests.support.commands import bnbexp, config

ITEMS, COUNTED = "3 5/2 6/3 7/4 2", "4/9/8/7/6"
PRICES = "item,weight,price/map,2,6/lamp,3,7/pan,4,2"
DUE = "job,processing_time,due_date/a,9,2/b,8,3/c,7,4"
SAVETXT = "4.099999999999999645e+00 7.0e+00/6.0e+00 3.0e+00/5.0e+00 5.0e+00"
# The lines, the options, the optimum, and words in the output.
SOLVED = [
    (PRICES, "--capacities 5", 13, "knapsack 0, load 5 of 5: map, lamp"),
    (DUE, "--machines 2", 15, "not used: the column 'due_date'"),
    (
        "2,6/3,7/4,2",
        "--capacities 5 --columns weight,profit --header 0",
        13,
        "profit is the column 2",
    ),
    ("a,b,c/2,0,6/3,0,7", "--capacities 5 --columns profit=c,weight=1", 13, "the column 'b'"),
    ("Mass [kg],UTILITY (€)/2,6/3,7", "--capacities 5", 13, "'UTILITY (€)'"),
    (ITEMS, "--columns weight,profit", 13, "a line an item: weight, profit"),
    (f"# n capacity, then weight profit/{ITEMS}", "", 13, "a line an item: weight, profit"),
    ("3 2/4 7/6 3/5 5", "--format matrix", 8, "3 jobs"),
    ("2 3/4 7 9/6 3 9", "", 4, "2 jobs, 3 machines"),
    ("2/10/6 3/4 2", "", 10, "n, the capacity, then a line an item"),
    ("item,value,weight,value÷weight/m,6,2,3/l,7,5,1.4", "--capacities 6", 7, "column 'value',"),
    ('item,profit,weight/"camp/stove",6,2/lamp,7,3', "--capacities 5", 13, "camp stove, lamp"),
    (",0/0,8/1,7/2,6/3,5", "--machines 2", 13, "4 jobs"),
    (SAVETXT, "--problem unrelated", 8, "takes 4.1, 7"),
    (COUNTED, "--machines 2 --lines 2-", 15, "not chosen: line 1"),
    (COUNTED, "--machines 2 --header 0", 17, "5 jobs"),
    ("2/4/9/8/7/6", "--machines 2", 15, "frangioni"),
    ("3 2 0/4/7/6/3/5/5", "", 8, "braun"),
    ("4/7/6/3/5/5", "--format braun --machines 2", 8, "3 jobs"),
    ("job,A,B/x,1,/y,2,3", "", 3, "forbids its pair: 1"),
    ("job,A,B/x,2,inf/y,2,3", "", 3, "machine B, load 3: y"),
    ("job,A,B,due/x,1,5,9/y,2,3,9", "--columns A,B", 3, "not used: the column 'due'"),
]
REFUSED = [
    ("job,time", "the table has no rows"),
    (ITEMS, "nothing says which column is the profit"),
    ("5 3/6 2/7 3/2 4", "nothing says which column is the profit"),
    ("0,1/4,7/6,3/5,5", "may hold headings, or data"),
    (SAVETXT, "nothing says what these numbers are"),
    (PRICES, "give --capacities"),
    (DUE, "give --machines"),
    ("job,A,B,deadline/x,1,5,9/y,2,3,9", "'deadline' does not name a machine"),
    ("job,A,B/x,1,2/y,,inf", "line 3: job 'y' has no machine"),
    ("3/2,3,4/6,7,2/5", "no layout that we know fits"),
    ("1/3 1 0/6 7 2/2 3 4/5", "no layout that we know fits"),
    ("n = 2;/capacity = 5;/profits = [6, 7];/weights = [2, 3];", "no layout that we know fits"),
]


def write(lines):
    name = "f.csv" if "," in lines.rpartition("/")[2] and ";" not in lines else "f.txt"
    Path(name).write_text(lines.replace("/", "\n").replace("÷", "/") + "\n")
    return name


@pytest.mark.parametrize(("lines", "options", "value", "words"), SOLVED)
def test_solved(lines, options, value, words):
    command = ("solve", write(lines), *options.split())
    is_knapsack = ": knapsack" in bnbexp(*command)
    output = bnbexp(*command, *(("--alpha", 1) if is_knapsack else ("--epsilon", 0)))
    assert f"value       {value}\n" in output and words in output and "Warning" not in output


@pytest.mark.parametrize(("lines", "words"), REFUSED)
def test_refused(lines, words):
    assert words in bnbexp("solve", write(lines), status=2)


def test_run_and_the_api_refuse_too_and_take_the_options():
    block = {"files": write("2,6/3,7"), "capacities": 5}
    assert "nothing says which" in bnbexp("run", config(instances=block), status=2)
    bnbexp("run", config(instances=block | {"columns": ["weight", "profit"]}))
    with pytest.raises(InputError, match="nothing says which"):
        read("f.csv", capacities=[5])
    assert read("f.csv", capacities=[5], columns="weight,profit") == Knapsack([6, 7], [2, 3], [5])


def test_names_come_back_in_the_table_and_the_picture():
    file = write("job,lathe,mill/axle,4,7/=gear,6,3")
    bnbexp("solve", file, "--output", "plan.csv", "--draw-solution", "plan.svg")
    assert Path("plan.csv").read_text().splitlines() == [
        "instance,job,machine,start,end",
        "f.csv,axle,lathe,0,4",
        "f.csv,'=gear,mill,0,3",
    ]
    assert all(name in Path("plan.svg").read_text() for name in ("axle", "lathe"))
    assert "not the input's" in bnbexp("solve", file, "--output", file, status=2)


def test_a_long_solution_is_shortened():
    Path("long.json").write_text(json.dumps({"times": [1] * 3000, "machines": 30}))
    output = bnbexp("solve", "long.json")
    assert len(output) < 3000 and "and 10 more; --output" in output


def test_a_workbook():
    book = openpyxl.Workbook()
    for row in (["Week 12"], [], ["job", "A", "B"], ["x", 4.5, None], ["y", 6, 3]):
        book.active.append(row)
    book.create_sheet("other").append([1, "=A1+1"])
    book.save("b.xlsx")
    assert read("b.xlsx", sheet="Sheet") == Unrelated([[4.5, None], [6, 3]])
    with pytest.raises(InputError, match="formula that was never worked out"):
        read("b.xlsx", sheet="other")


@pytest.mark.parametrize(
    "text",
    [
        lambda: '{"times": [' + "1.5," * 15_000_000 + "1]}",
        lambda: "1\n" * 30_000_000,
        lambda: "M1,M2\n1," + "9" * 40_000 + "x\n2,3\n",
    ],
)
def test_a_monstrous_file_is_refused_with_its_cause(text):
    Path("big").write_text(text())
    with pytest.raises(InputError, match="size limit|not a number"):
        read("big")
