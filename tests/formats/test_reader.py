import re
from pathlib import Path

import pytest

from bnbexp import Identical, InputError, Knapsack, Uniform, Unrelated, read, read_all

pytestmark = pytest.mark.filterwarnings("error")

ONE = Knapsack([10, 7, 4], [5, 4, 3], [9])
TWO = Knapsack([10, 7, 4], [5, 4, 3], [9, 6])
MATRIX = Unrelated([[3, 8], [6, 2], [7, 5]])
LENGTHS = Identical([8, 5, 4], 2)
PISINGER = "one\nn 3\nc 9\nz 17\ntime 0.00\n1,10,5,1\n2,7,4,1\n3,4,3,0\n-----\n\n"
ITEMS, TIMES, PLAIN = {"capacities": [9, 6]}, {"problem": "unrelated"}, {"format": "plain"}

SAMPLES = {
    "json knapsack": (
        '{"profits": [10, 7, 4],\n"weights": [5, 4, 3], "capacities": [9, 6]}',
        {},
        TWO,
    ),
    "json unrelated": ('{"times": [[3, 8], [6, 2], [7, 5]]}', {}, MATRIX),
    "json uniform": ('{"times": [8, 5], "speeds": [1.5, 2]}', {}, Uniform([8, 5], [1.5, 2])),
    "json identical": ('{"times": [8, 5, 4], "machines": 2}', {}, LENGTHS),
    "dellamico": ("2\n3\n9\n6\n5\t10\n4\t7\n3\t4\n", {}, TWO),
    "dellamico, one knapsack": ("1\n3\n9\n5 10\n4 7\n3 4\n", {}, ONE),
    "plain": ("3 9\n10 5\n7 4\n4 3\n", PLAIN, ONE),
    "plain with a solution": ("3 9\n10 5\n7 4\n4 3\n1 1 0\n", {}, ONE),
    "plain decimals": ("1 9.5\n0.125 5.25\n", PLAIN, Knapsack([0.125], [5.25], [9.5])),
    "plain decimal commas": ("1 9,5\n0,125 5,25\n", PLAIN, Knapsack([0.125], [5.25], [9.5])),
    "kplib": ("\n3\n9\n\n10 5\n7 4\n4 3\n", {}, ONE),
    "pisinger": (PISINGER, {}, ONE),
    "jooken": ("3\n0 10 5\n1 7 4\n2 4 3\n9\n", {}, ONE),
    "pcmax": ("p p_cmax 3 2\n8 5 4 0\n", {}, LENGTHS),
    "frangioni": ("  2\n  3\n  8\n  5\n  4\n", {}, LENGTHS),
    "frangioni on one line": ("2\n3\n8 5 4\n", {}, LENGTHS),
    "fanjul": ("3 2 1\n2\n\t0\t3\t1\t8\n\t1\t2\t0\t6\n\t0\t7\t1\t5\n", {}, MATRIX),
    "bare matrix": ("3,8\n6,2\n7,5\n", TIMES, MATRIX),
    "machines as rows": ("3,6,7\n8,2,5\n", {"transpose": True}, MATRIX),
    "headed matrix": ("lathe,mill\n3,8\n6,2\n7,5\n", TIMES, MATRIX),
    "named jobs": ("a,3,8\nb,6,2\nc,7,5\n", TIMES, MATRIX),
    "jobs named Job 1": ("Job 1,3,8\nJob 2,6,2\nJob 3,7,5\n", {}, MATRIX),
    "machines named Machine A": ("Machine A,Machine B\n3,8\n6,2\n7,5\n", {}, MATRIX),
    "numbered jobs": ("job,M1,M2\n1,3,8\n2,6,2\n3,7,5\n", {}, MATRIX),
    "remarks": ("A,B,job,note\n3,8,1,late\n6,2,2,\n7,5,3,\n", {}, MATRIX),
    "jobs named #1": ("# from the shop\n#1,3,8\n#2,6,2\n#3,7,5\n", TIMES, MATRIX),
    "as pandas writes it": (",0,1\n0,3,8\n1,6,2\n2,7,5\n", TIMES, MATRIX),
    "as R writes it": ('"V1" "V2"\n"1" 3 8\n"2" 6 2\n"3" 7 5\n', TIMES, MATRIX),
    "items": ('Name,Weight (kg),Value\n"a, b",5,10\nc,4,7\nd,3,4\n', ITEMS, TWO),
    "items in two columns": ("profit,weight\n10,5\n7,4\n4,3\n", ITEMS, TWO),
    "items across": ("profit,10,7,4\nweight,5,4,3\n", {**ITEMS, "transpose": True}, TWO),
    "decimal commas": ("profit;weight\n1,5;2,25\n", ITEMS, Knapsack([1.5], [2.25], [9, 6])),
    "quoted decimal commas": ('profit,weight\n"1,5",2\n', ITEMS, Knapsack([1.5], [2], [9, 6])),
    "lengths": ("8\n5\n4\n", {"machines": 2}, LENGTHS),
    "headed lengths": ("job,time\na,8\nb,5\nc,4\n", {"machines": 2}, LENGTHS),
    "lengths with decimal commas": (
        "time\n8,5\n4,25\n",
        {"machines": 2},
        Identical([8.5, 4.25], 2),
    ),
}
SAVINGS = {
    "as is": str.encode,
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a BOM": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: text.replace("\n", "\n\n").encode(),
    "a title": lambda text: f"Größen for week 12\n{text}".encode("cp1252"),
}


def write(content):
    Path("file").write_bytes(content if isinstance(content, bytes) else content.encode())
    return "file"


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_a_file_reads_the_same_however_it_was_saved(sample, saving):
    text, options, instance = SAMPLES[sample]
    assert read(write(SAVINGS[saving](text)), **options) == instance


@pytest.mark.parametrize("separator", [";", "\t", ", "])
@pytest.mark.parametrize(
    "sample", ["named jobs", "numbered jobs", "items in two columns", "pisinger"]
)
def test_other_separators(sample, separator):
    text, options, instance = SAMPLES[sample]
    assert read(write(text.replace(",", separator)), **options) == instance


def test_a_spreadsheets_padding_is_ignored():
    assert read(write(",Times,,\n,,,\n,job,A,B\n,a,3,8\n,b,6,2\n,,,\n,c,7,5\n")) == MATRIX


def test_a_file_may_hold_many_instances():
    assert [i.name for i in read_all(write(PISINGER + PISINGER.replace("one", "two")))] == [
        "one",
        "two",
    ]
    with pytest.raises(InputError, match="2 instances; use read_all"):
        read("file")
    lines = "\n".join(SAMPLES[name][0] for name in ("json unrelated", "json identical"))
    assert read_all(write(lines)) == [MATRIX, LENGTHS]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "file: the file is empty"),
        ("3 9\n10 5\n7 -4\n4 3\n", {}, "line 3: -4 is negative"),
        ("3 9\n10 5\n7 nan\n4 3\n", {}, "line 3: NaN is not a finite"),
        ("3 9\n10 5\n7 4\n", PLAIN, "line 3: the file ends before item 3 of 3"),
        ("3 9\n10 5\n7\n4 3\n", PLAIN, "line 3: item 2 needs 2 numbers"),
        ("1 9\n10 5\n7 4\n", PLAIN, "line 3: '7' comes after all"),
        ("1 9\n1e13 5\n", {}, "line 2: 1e+13 is above the limit"),
        ("p p_cmax 3 2\n8 5 4\n", {}, "line 2: the file ends before `0`"),
        ("p p_cmax 999999999 2\n8 0\n", {}, "line 1: n = 999999999, m = 2 is past the size limit"),
        ("2\n3\n9\n6\n5 10\n4 7\n", {}, "no layout that we know fits"),
        (
            SAMPLES["fanjul"][0] + "SSD\nM0\n",
            {},
            "line 6: an SSD block holds sequence-dependent setup",
        ),
        ('{"profits": [1], "weights": [1, 2], "capacities": [1]}', {}, "1 profits but 2 weights"),
        ('{"times": [[1, 2],\n[3,\n-4]]}', {}, "line 3: times[1][1]: -4 is negative"),
        ('{"times": [[1, 2],\n[3]]}', {}, "line 2: times[1] has 1 entries"),
        ('{"times": [[NaN]]}', {}, "not a finite"),
        ('{"times": [[1, 2],\n[3', {}, "line 2: not valid JSON"),
        ('{"times": [1], "machine": 2}', {}, "did you mean machines?"),
        ('{"times": [1], "times": [2]}', {}, "repeated"),
        ('{"times": [[1]], "format": 2}', {}, "upgrade"),
        ('{"times": ' + "[" * 10**5, {}, "nested too deep"),
        ("a,1,2\nb,3\nc,4,5\n", {}, "line 2: this row has 2 cells, not 3"),
        ("profit,weight\n1,2\n,3\n", ITEMS, "line 3: a cell is empty"),
        ("#DIV/0!,7,4\n5,6,3\n2,8,9\n", TIMES, "line 1: '#DIV/0!' is not a number"),
        ("A;B;C\n1.092;7;5\n", TIMES, "line 2: in 1.092, the mark may start decimals or group"),
        ("profit,weight\n1,2\n", {}, "give --capacities"),
        ("x,y,z\n1,2,3\n", ITEMS, "which of the columns x, y, z is the profit"),
        ('profit,weight\n"1,250",2\n', ITEMS, "may start decimals or group thousands"),
        ("2,9\n6,2\n7,5\n", {}, "nothing says which column is the profit"),
        ("3 9\n10 5\n7 4\n4 3\n", {"format": "lp"}, "choose from json, dellamico"),
        (PISINGER, ITEMS, "says something else than --capacities"),
        (b"PK\x03\x04", {}, "workbook"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_files_are_refused_with_file_line_and_cause(text, options, message):
    with pytest.raises(InputError, match=re.escape(message)) as raised:
        read(write(text), **options)
    assert str(raised.value).startswith("file")


@pytest.mark.parametrize(
    "sample", ["dellamico", "kplib", "pisinger", "jooken", "pcmax", "fanjul", "json knapsack"]
)
def test_no_cut_of_a_counted_layout_reads_as_another_instance(sample):
    text, _, instance = SAMPLES[sample]
    for end in range(len(text)):
        try:
            assert read(write(text[:end]), sample.split()[0]) == instance, text[:end]
        except InputError:
            continue
