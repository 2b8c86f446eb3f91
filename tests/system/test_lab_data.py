"""Tables as labs keep them: each form gives the plain file's very digits, and observe keeps it."""

import random
from pathlib import Path

import pytest
from support import boed, refused, write

STUDY = """[model]
use = formula
rate = k[metal] * dose_mg / weight
heat = k[metal]
[parameters]
k[3] = normal(1, 0.5)
[design]
metal = choice(Pd, None, "#3, Ni")
dose_mg = range(0, 10)
weight = fixed(2)
[outputs]
rate = censored(normal(1), 0.5, inf)
heat = normal(1)
[units]
dose_mg = mg
rate = µg/L
[study]
particles = 128
"""
LONG = "long_format = what, value\n"
LINKED = "[correlations]\nrate, heat = 0.5\n"
PLAIN = "metal,dose_mg,rate,heat\nPd,1.5,<0.5,1\nPd,1.5,0.8,2\nNone,4,2.5,\n"
LONG_HEAD = "metal,dose_mg,what,value\n"


def posterior(text, more=""):
    write("s.csv", text)
    return boed("posterior --no-cache", write("s.ini", STUDY + more))


@pytest.mark.parametrize(
    "text",
    [
        "Metal;Dose mg\uff08mg\uff09;Rate[ug/l];HEAT\npd;1,5;< 0,5;1\nPD;1,5;0,8;2\nnone;4;2,5;.\n",
        "metal,dose-mg,rate,heat\n,mg,(µg/L),K\nPd,1.5,BLQ,1\nPd,1.5,0.8,2\nNone,4,2.5,\n",
        "metal,dose.mg,rate_1,heat 1,Rate 2 (μg/L),heat.2\nPd,1.5,0,1,0.8,2\nNone,4,,,2.5,\n",
        "metal,dose_mg,rate_1,rate_2,heat\nPd,1.5,ND,,1\nPd,1.5,0.8,,2\nNone,4,,2.5,\n",
        "Data:  metal  dose_mg (mg)  rate  heat\n Pd 1.5 <.5 1\n Pd 1.5 .8 2\n None 4 2.5 .\n",
        "rate heat metal dose_mg\n" + PLAIN.replace("rate", "rate (ug/L)"),
        "metal, dose_mg (mg), rate (ug/L), heat\nPd, 1.5, 0.5, 1\nPd, 1.5, 0.8, 2\nNone, 4, 2.5,\n",
        "metal,dose_mg,rate,heat,rate (mM)\nPd,1.5,0,1,9\nPd,1.5,0.8,2,9\nNone,4,2.5,,9\n",
        "metal,dose_mg,weight (kg),rate,heat\nPd,1.5,,0,1\nPd,1.5,2,0.8,2\nNone,4,NA,2.5,\n",
        "AMT,metal,dose_mg,rate,heat,evid,MDV\n9,.,.,0,0,1,1\n.,Pd,1.5,0,1,0,.\n"
        ".,Pd,1.5,0.8,2,0,0\n"
        "0,Pd,3,7,7,0,1\n0,Pd,3,7,7,2,0\n0,None,4,2.5,.,0,0\n",
        "metal,dose.mg,rate,heat,key.rt,\nPd,,,,4.2,\nPd,1.5,0,1,1,\nPd,1.5,0.8,2,1,\n"
        "None,4,2.5,,1,\n",
    ],
)
def test_a_form_gives_the_plain_file_s_digits(text):
    found = posterior(text)
    assert (found["posterior"], found["warnings"]) == (posterior(PLAIN)["posterior"], [])


@pytest.mark.parametrize(
    "text",
    [
        LONG_HEAD
        + "Pd,1.5,rate,BLQ\nPd,1.5,heat,1\nPd,1.5,heat,2\nPd,1.5,rate,.8\nNone,4,rate,2.5\n",
        LONG_HEAD
        + "Pd,1.5,Rate (ug/L),0\nPd,1.5,rate,.8\nNone,4,rate,2.5\nPd,1.5,heat,1\nPd,1.5,heat,2\n",
        "step,What,Value,unit,metal,dose_mg\n1,rate,0,µg/L,Pd,1.5\n2,heat,2,K,Pd,1.5\n"
        "2,rate,.8,,Pd,1.5\n1,heat,1,K,Pd,1.5\n3,rate,2.5,ug/L,None,4\n",
    ],
)
def test_long_rows_are_gathered_into_experiments(text):
    assert posterior(text, LONG + LINKED)["posterior"] == posterior(PLAIN, LINKED)["posterior"]


@pytest.mark.parametrize(
    ("more", "text", "words"),
    [
        ("", "metal,dose_mg,rate,heat,rate.1\nPd,1,1,1,5\n", "'rate.1' is ignored"),
        ("", "metal,dose_mg,rate,heat,wieght\nPd,1,1,1,5\n", "If 'wieght' is meant"),
        ("", "metal,dose_mg,rate,heat,MDV\nPd,1,1,1,ab\n", "holds words"),
        ("", "metal,dose_mg,rate,heat,AMT\nPd,1,1,0,5\n", "s.csv:2: this row has an AMT"),
        (
            LONG,
            LONG_HEAD + "Pd,1,rate,1\nPd,1,colour,red\n",
            "s.csv:3: the study measures no 'colour'",
        ),
    ],
)
def test_what_is_left_out_draws_a_warning(more, text, words):
    found = posterior(text, more)
    assert found["posterior"]["observations"] == 1
    assert words in found["warnings"][0]


@pytest.mark.parametrize(
    ("more", "text", "words"),
    [
        ("", "metal,dose_mg,rate,heat\nPb,1,1,1\n", ["s.csv:2", "'Pb'", "mean 'Pd'"]),
        ("", "metal,dose_mg,rate,heat\n1,1,1,1\n", ["s.csv:2", "no level '1'"]),
        ("", "metal,dose_mg (g),rate,heat\nPd,1,1,1\n", ["s.csv:1", "'g'", "'mg'"]),
        ("", "metal,dose_mg,rate,heat\n,Mg,,\nPd,1,1,1\n", ["s.csv:2", "'Mg'", "'mg'"]),
        ("", "metal,dose_mg,rate,heat\n,1mg,1x,\nPd,1,1,1\n", ["s.csv:2", "not a number"]),
        ("", "metal,dose mg,dose-mg,rate,heat\nPd,1,2,1,1\n", ["'dose mg' and 'dose-mg'"]),
        ("", "metal,dose_mg,rate_1,Rate 1,heat\nPd,1,2,1,1\n", ["could both be rate"]),
        ("", "metal,dose_mg,rate,heat_1 (K),heat_2 (F)\nPd,1,2,1,1\n", ["'K' and 'F'"]),
        ("", "metal,dose_mg,rate,heat,MDV\nPd,1,1,1,0\nPd,1,1,1,x\n", ["s.csv:3", "MDV is 'x'"]),
        ("", "metal,dose_mg,rate,heat\nPd,.,1,1\n", ["s.csv:2", "dose_mg needs a number"]),
        (LONG, LONG_HEAD + "Pd,1,rtae,1\n", ["s.csv:2", "mean 'rate'"]),
        (LONG, LONG_HEAD + "Pd,1,,1\n", ["s.csv:2", "names no output"]),
        (LONG, LONG_HEAD + "Pd,1,2,1\n", ["no row's what"]),
        (LONG, "metal,dose_mg,what,value (mM)\nPd,1,rate,1\n", ["'mM'", "'µg/L'"]),
        (LONG, PLAIN, ["no column 'what'"]),
        (LONG + LINKED, LONG_HEAD + "Pd,1,rate,1\nPd,1,rate,2\nPd,1,heat,1\n", ["s.csv:4", "step"]),
        ("long_format = what\n", PLAIN, ["s.ini:", "two columns"]),
        ("long_format = metal, value\n", PLAIN, ["s.ini:", "metal"]),
    ],
)
def test_mistakes_are_named(more, text, words):
    write("s.csv", text)
    refused("posterior", write("s.ini", STUDY + more), naming=words)


def test_a_model_that_reads_the_step_needs_it_where_long_rows_leave_it_open():
    write("s.csv", LONG_HEAD + "Pd,1,rate,1\nPd,1,rate,2\nPd,1,heat,1\n")
    boed("posterior", write("s.ini", STUDY + LONG))
    refused("posterior s.ini --set model.heat=step", naming=["s.csv:4", "step column"])


def test_declared_names_are_no_replicates_and_no_dose_flags():
    more = "--set model.rate_1=1 --set outputs.rate_1=unmeasured() --set design.MDV=fixed(0)"
    write("s.csv", "metal,dose_mg,rate,rate_1,heat,MDV\nPd,1,1,1,1,1\n")
    found = boed(f"posterior {more}", write("s.ini", STUDY))
    assert (found["posterior"]["observations"], found["warnings"]) == (1, [])


@pytest.mark.parametrize(
    ("more", "before", "words", "after"),
    [
        (
            "",
            "",
            "metal=#3,\u00a0ni dose_mg=1 rate=blq",
            'metal,dose_mg,weight,rate,heat\n"#3, Ni",1,2,blq,NA\n',
        ),
        (
            "",
            "metal;dose mg;rate;heat\n;mg;;K\n",
            "metal=pd dose_mg=1.5 rate=≤0.7",
            "Pd;1,5;<=0,7;NA\n",
        ),
        (
            "",
            "metal,dose_mg,rate_1,rate_2,heat\n",
            "metal=Pd dose_mg=1 rate=3 rate=4",
            "Pd,1,3,4,NA\n",
        ),
        ("", "metal,dose_mg,rate 1,rate 2,heat\n", "metal=Pd dose_mg=1 rate_2=4", "Pd,1,NA,4,NA\n"),
        (
            "",
            "ID,metal,dose_mg,rate,heat,MDV,EVID\n",
            "metal=Pd dose_mg=1 rate=4",
            ".,Pd,1,4,.,0,0\n",
        ),
        ("", "Data: metal dose_mg rate heat\n", "metal=Pd dose_mg=1 rate=4", "Pd 1 4 NA\n"),
        (
            LONG,
            "",
            "metal=Pd dose_mg=1 rate=4 heat=5",
            "metal,dose_mg,weight,what,value\nPd,1,2,rate,4\nPd,1,2,heat,5\n",
        ),
        (
            LONG,
            "metal,dose_mg,what,value,unit\n",
            "metal=Pd dose_mg=1 what=rate value=4",
            "Pd,1,rate,4,µg/L\n",
        ),
        (LONG + LINKED, LONG_HEAD, "metal=Pd dose_mg=1 heat=4", "Pd,1,heat,4\nPd,1,rate,NA\n"),
    ],
)
def test_observe_adds_in_the_file_s_own_form(more, before, words, after):
    write("s.csv", before)
    boed("observe", write("s.ini", STUDY + more), *words.split(" "))
    assert Path("s.csv").read_text() == before + after


@pytest.mark.parametrize(
    ("more", "before", "words", "after"),
    [
        (
            "",
            "metal,dose_mg,weight,rate_1,rate_2,heat\npd,1,5,3,pending,\n",
            "metal=Pd dose_mg=1 rate=<1",
            "pd,1,5,3,<1,\n",
        ),
        (
            LONG,
            LONG_HEAD + "Pd,1,rate,pending\nPd,1,heat,pending\n",
            "metal=Pd dose_mg=1 heat=4",
            "Pd,1,rate,pending\nPd,1,heat,4\n",
        ),
        (
            LONG,
            LONG_HEAD + "Pd,1,rate,pending\nPd,1,heat,pending\n",
            "--row 2 dose_mg=2 rate=4",
            "Pd,2,rate,4\nPd,2,heat,pending\n",
        ),
        (
            LONG,
            LONG_HEAD + "Pd,1,rate,pending",
            "metal=Pd dose_mg=1 rate=3 heat=4",
            "Pd,1,rate,3\nPd,1,heat,4\n",
        ),
    ],
)
def test_observe_fills_pending_cells_in_each_form(more, before, words, after):
    write("s.csv", before)
    assert boed("observe", write("s.ini", STUDY + more), *words.split())["filled"]
    assert Path("s.csv").read_text().partition("\n")[2] == after


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("weight=3 rate=1", "no column weight"),
        ("rate=1 rate=2 rate=3", "given twice"),
        ("rate=1 rate_1=2", "more often"),
        ("rate=1 MDV=1", "0 for MDV"),
        ("heat=BLQ", "censored("),
    ],
)
def test_observe_refuses_what_the_file_cannot_hold(words, cause):
    text = "metal,dose_mg,rate_1,rate_2,heat,MDV\n"
    write("s.csv", text)
    refused(f"observe {write('s.ini', STUDY)} metal=Pd dose_mg=1 {words}", naming=[cause])
    assert Path("s.csv").read_text() == text


FORMS = [
    ("", ""),
    ("", "Metal;Dose mg (mg);weight;rate 1;rate 2;heat 1;heat 2\n"),
    ("", "ID\tmetal\tdose_mg\tweight\trate\theat\tMDV\n1\t.\t.\t.\t0\t0\t1\n"),
    (LONG, ""),
    (LONG, "step|what|value|metal|dose_mg|weight\n"),
]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.many_seeds
def test_the_same_work_at_the_bench_gives_the_same_answer_in_every_form(seed):
    answers = []
    for more, start in FORMS:
        draw = random.Random(seed)
        write("s.ini", STUDY + more + LINKED)
        write("s.csv", start)
        designs = [
            each["design"] for each in boed("suggest s.ini --batch 2 --pending")["experiments"]
        ]
        designs += [
            {"metal": draw.choice(["Pd", "None"]), "dose_mg": 1.234, "weight": draw.choice([1, 2])}
            for _ in range(3)
        ]
        for design in designs[1:]:
            cells = {
                "rate": draw.choice(["BLQ", "<2", "1.125", "NA"]),
                "heat": draw.choice([">1", "0.5"]),
            }
            boed("observe s.ini", *(f"{name}={value}" for name, value in (design | cells).items()))
        found = boed("posterior s.ini --no-cache")
        answers.append((found["posterior"], found["pending"]))
    assert answers == [answers[0]] * len(FORMS)
    assert (answers[0][0]["observations"], answers[0][1]) == (4, 1)


def test_a_run_in_long_format_is_saved_so():
    done = boed("run --steps 2 --out saved", write("s.ini", STUDY + LONG))
    assert Path("saved/study.csv").read_text().count("heat") == 2
    assert boed("posterior saved/study.ini")["posterior"] == done["posterior"]
