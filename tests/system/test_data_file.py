"""Data files as people save them: each reads as the plain one does, and keeps its style."""

from pathlib import Path

import pytest
from support import boed, call, refused, write

PLAIN = "conc,rate\n0.02,76\n0.5,180.5\n1.125,207\n"
SEMICOLONS = PLAIN.replace(",", ";").replace(".", ",")
TABS = PLAIN.replace(",", "\t")
ADDED = "0.25,159\n"

# The file, and the bytes that observing one more row must add to it.
FORMS = {
    "mark and CRLF": ("\ufeff" + PLAIN.replace("\n", "\r\n"), "0.25,159\r\n"),
    "CR alone": (PLAIN.replace("\n", "\r"), "0.25,159\r"),
    "no last newline": (PLAIN.rstrip(), "\n" + ADDED),
    "decimal commas": ("sep=;\n" + SEMICOLONS, "0,25;159\n"),
    "quoted decimal commas": ('conc,rate\n"0,02",76\n"0,5","180,5"\n"1,125",207\n', '"0,25",159\n'),
    "UTF-16": (("\ufeff" + TABS).encode("utf-16-le"), "0.25\t159\n".encode("utf-16-le")),
    "UTF-16 with no mark": (TABS.encode("utf-16-be"), "0.25\t159\n".encode("utf-16-be")),
    "Windows-1252 title": (("At 25 °C,\n,\n" + PLAIN + ",\n\n").encode("cp1252"), ADDED),
    "title that names the columns": ('"rate" by conc\nconc, rate, day 2\n' + PLAIN, ADDED),
    "capitals and spaces": (PLAIN.upper().replace(",", " ,\u00a0"), ADDED),
    "pandas": (",rate,conc\n0,76,2e-2\n1,180.5,.5\n2,207.0,1.125\n", ",159,0.25\n"),
    "R's table": ('"conc" "rate"\n"1" 0.02 76\n"2" 0.5 180.5\n"7" 1.125 207\n', '"4" 0.25 159\n'),
    "NumPy": ("# " + PLAIN.replace(",", "  "), "0.25 159\n"),
    "notes": (
        'conc,note,rate\n0.02,"a, ""b""\nc",76\n0.5,5" tube,180.5\n,lunch,\n1.125,,207\n',
        "0.25,,159\n",
    ),
    "unnamed notes": (PLAIN.replace("76", "76,cloudy"), ADDED),
    "comments and a second header": (PLAIN.replace("76", "76\n#0.5,18\nconc,rate"), ADDED),
    "rows not measured": (PLAIN + "0.3,NA\n0.4,\n0.5,#N/A\n0.6\nNA,NA\n", ADDED),
}


def posterior(path):
    return boed("posterior enzyme.ini --particles 128 --no-cache --data", path)["posterior"]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_read_and_kept(form):
    content, added = FORMS[form]
    expected = Path(write("enzyme.csv", content)).read_bytes()
    expected += added if isinstance(added, bytes) else added.encode()
    done = call("observe enzyme.ini conc=0.25 rate=159")
    assert done.returncode == 0, done.stderr
    assert Path("enzyme.csv").read_bytes() == expected
    assert posterior("enzyme.csv") == posterior(write("plain.csv", PLAIN + ADDED))


@pytest.mark.parametrize(
    "rows",
    [
        ',rate\n1.25,"1,200.5"\n1,"1,300"',
        ";rate\n1,25;1.200,5\n1;1.300",
        ";rate\n1,250;1 200,5\n1;1'300",
        "\trate\n125D-2\t1200,5\n1.0\t1300",
    ],
)
def test_thousands_are_read_where_the_file_shows_them(rows):
    plain = write("plain.csv", "conc,rate\n1.25,1200.5\n1,1300\n")
    assert posterior(write("enzyme.csv", "conc" + rows)) == posterior(plain)


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        (PLAIN.replace("207", "2O7"), 4, "rate is '2O7'"),
        (PLAIN.replace("207", "inf"), 4, "not a number"),
        (PLAIN.replace("207", "~5"), 4, "not a number"),
        (PLAIN.replace("0.5,", ","), 3, "conc needs a number"),
        (PLAIN.replace("0.5,", "#DIV/0!,"), 3, "#DIV/0!"),
        (PLAIN.replace("rate", "rtae"), 1, "no column 'rate'; if 'rtae'"),
        (PLAIN.replace("rate", "rate,rate"), 1, "both 'rate'"),
        (PLAIN.replace("0.5,", "0,5,"), 3, "decimals with a point"),
        (PLAIN.replace("0.5,180.5", "0.5;180.5"), 3, "not a number"),
        ("0.1,99\n" + PLAIN, 1, "above the header"),
        ("0.1,99\n0.2,150\n", 1, "no column 'conc'"),
        ('conc,rate,note\n0.1,99,"open\n0.2,150,\n0.3,160,"shut"\n', 2, "quote"),
        ('conc,rate,note\n0.1,99,"open\n', 2, "quote"),
        ("id,conc,rate\na,0.1,99\nb;0.2;150\n", 3, "separator"),
        ("conc,rate\n1,5,99\n2,5,150\n", 1, "ambiguous"),
        ("conc,rate,note\n0.1,99,\n0,2,150,\n", 3, "decimals with a point"),
        ("id,conc,rate\na,0.1,99\nb,0.2,150\nTotal:,0.3,249\n", 4, "summary"),
        ("conc;rate\n0,5;1.234\n", 2, "ambiguous"),
        ("conc\trate\n1\t1,234\n", 2, "ambiguous"),
        ("step,conc,rate\n0,0.1,99\n", 2, "step"),
    ],
)
def test_a_bad_file_is_refused_at_its_line(content, line, words):
    write("enzyme.csv", content)
    refused("posterior enzyme.ini", naming=[f"enzyme.csv:{line}:", words])


@pytest.mark.parametrize(
    ("study", "content", "words"),
    [
        ("dose", "dose,responded\n20,11\n", "trials"),
        ("dose", "dose,responded\n20,-1\n", "negative"),
        ("dose", "dose,responded\n20,0.5\n", "whole"),
        ("one-source", "x,y,intensity\n0,0,0\n", "positive"),
        ("scales", "p,small,lareg\n1,1,1\n", "no column 'large'"),
        ("linear", b"PK\3\4", "workbook"),
        ("linear", b"p,y\n1,2\n\0\n", "not a text file"),
        pytest.param("linear", "p,y\n" + "1,2\n" * 100001, "limit", id="too many rows"),
        pytest.param("linear", "p,y\n" + "\n" * 2000000, "limit", id="too many lines"),
    ],
)
def test_impossible_data_are_refused(study, content, words):
    write(f"{study}.csv", content)
    refused(f"posterior {study}.ini", naming=[f"{study}.csv", words])
