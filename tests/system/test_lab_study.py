"""Named levels, indices, fixed values and units, in the commands that show or read them."""

import csv
import shlex
import shutil
from math import log
from pathlib import Path

import pytest
from support import ROOT, boed, build_plugin, call, refused, score, with_model, write

ODD = "=<b>$(x); 'y', #z"
METALS = f"""[model]
use = formula
made = k[metal] * minutes * (metal == "{ODD}" ? 2 : 1) / load
[parameters]
k[3] = normal(1, 0.5)
[design]
metal = choice(Pd, Pt, "{ODD}")
minutes = range(1, 10)
load = fixed(1)
[outputs]
made = normal(1)
[units]
minutes = <i>min
made = g
k = g/min
[study]
particles = 256
"""


def assert_gain(found, slope):
    """Four standard errors beyond each bound: a false alarm in 10,000 seeds at most."""
    exact = 0.5 * log(1 + slope**2)
    assert (
        found["lower"] - 4 * found["lower_se"] - 0.01
        < exact
        < found["upper"] + 4 * found["upper_se"] + 0.01
    )


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_a_level_is_text_from_the_suggestion_to_the_data():
    write("m.ini", METALS)
    assert score("suggest m.ini --trace t.csv --optimizer eki")["design"]["metal"] in (
        "Pd",
        "Pt",
        ODD,
    )
    assert {row["metal"] for row in rows_of("t.csv")} <= {"Pd", "Pt", "'" + ODD}
    assert score("suggest m.ini")["design"] == {"metal": ODD, "minutes": 10, "load": 1}
    text = call("suggest m.ini").stdout
    assert f"metal = {ODD}, minutes = 10 <i>min" in text
    (command,) = (line for line in text.splitlines() if " observe " in line)
    recorded = boed("observe", *shlex.split(command.replace("VALUE", "20"))[2:])
    assert recorded["design"]["metal"] == ODD
    assert rows_of("m.csv") == [{"metal": "'" + ODD, "minutes": "10", "load": "1", "made": "20"}]
    found = boed("posterior m.ini")
    assert found["posterior"]["parameters"]["k3"]["sd"] < 0.06
    assert found["units"]["k3"] == "g/min"
    assert "k3 (g/min)" in call("posterior m.ini").stdout


def test_the_page_shows_levels_and_units_as_text():
    write("m.csv", "metal,minutes,made\nPd,3,2\nPt,5,<4\n")
    boed("report --out r.html", write("m.ini", METALS))
    page = Path("r.html").read_text()
    assert "<i>min" not in page and "<b>$" not in page
    assert all(
        text in page for text in (">Pd<", "minutes (&lt;i&gt;min)<", "made (g)<", "k1 (g/min)")
    )


def test_flags_and_candidates_take_levels_and_conditions():
    write("m.ini", METALS)
    assert_gain(score("eig m.ini --at metal=pd,minutes=4"), 2)
    assert_gain(score("eig m.ini --samples s.csv --at", f'metal="{ODD}",minutes=4,load=4'), 1)
    assert rows_of("s.csv")[0]["metal"] == "'" + ODD
    assert len(boed("eig m.ini --grid 2")["experiments"]) == 3 * 2
    write("list.csv", "Metal,minutes (<i>min),load\nPT,2,\npd,2,0.25\n")
    assert score("suggest m.ini --set study.candidates=list.csv")["design"] == {
        "metal": "Pd",
        "minutes": 2,
        "load": 0.25,
    }


def test_rules_noise_and_derived_quantities_take_levels_and_indices():
    write(
        "m.ini",
        METALS
        + "constraint = metal < 3 && metal != Pd\n"
        + "[derived]\nten = made at metal = Pt, minutes = 10\n",
    )
    assert score("suggest m.ini")["design"]["metal"] == "Pt"
    found = boed("posterior m.ini")["posterior"]
    assert found["derived"]["ten"]["mean"] == pytest.approx(10 * found["parameters"]["k2"]["mean"])
    more = (
        "--set parameters.s[3]=fixed(1) --set parameters.s2=fixed(4) --set "
        "outputs.made=normal(s[metal])"
    )
    assert_gain(score(f"eig m.ini {more} --at metal=Pt,minutes=8"), 1)


def test_levels_that_differ_only_in_case_must_be_exact():
    write("m.ini", METALS.replace("Pd, Pt", "Co, CO"))
    assert score("eig m.ini --at metal=CO,minutes=1")["design"]["metal"] == "CO"
    refused("eig m.ini --at metal=co,minutes=1", naming=["no level 'co'"])


def test_a_program_gets_a_level_s_name_as_one_argument():
    write("model.sh", 'printf "%s|%s\\n" "$1" "$2" >> "$3/seen"; echo 1\n')
    study = with_model(
        write("m.ini", METALS),
        "use = command",
        "run = sh {study_dir}/model.sh {metal} {metal:d} {study_dir}",
    )
    boed(f"predict {study} --particles 16 --at", f'metal="{ODD}",minutes=1')
    assert set(Path("seen").read_text().splitlines()) == {f"{ODD}|3"}


def test_a_level_stays_text_in_a_shell_s_script():
    script = """printf '%s\\n' {metal} "{metal}" '{metal}' >> {study_dir}/seen; echo 1"""
    study = with_model(
        write("m.ini", METALS), "use = command", f"run = sh -c {shlex.quote(script)}"
    )
    boed(f"predict {study} --particles 16 --at", f'metal="{ODD}",minutes=1')
    assert set(Path("seen").read_text().splitlines()) == {ODD}


def test_a_plugin_is_told_the_names_and_the_fixed_values():
    source = """#include <boed/model.h>
    static const boed_setup *told;
    static boed_status create(const boed_setup *setup, void **self) {
        (void)self;
        told = setup;
        return BOED_OK;
    }
    static boed_status evaluate(void *self, const boed_batch *batch) {
        (void)self;
        const char *name = told->level_names[0][(int)batch->design[0] - 1];
        for (size_t i = 0; i < batch->count; i++)
            batch->outputs[i] = name[1] + batch->parameters[3 * i + 1] + !!told->level_names[1];
        return BOED_OK;
    }
    BOED_MODEL(.name = "told", .summary = "", .create = create, .evaluate = evaluate)
    """
    study = with_model(write("m.ini", METALS), f"use = {build_plugin(write('told.c', source))}")
    found = boed(f"predict {study} --set parameters.k2=fixed(1000) --at metal=Pt,minutes=1")
    assert found["predictions"][0]["outputs"]["made"]["mean"] == ord("t") + 1000


@pytest.mark.parametrize("line", ["y = u[x] * u1", "z = u[x]\ny = u1 + (z > 0)"])
def test_an_index_outside_its_array_fails_the_run(line):
    text = (
        "[parameters]\nu[2] = normal(0, 1)\nu3 = normal(0, 1)\n[design]\n"
        "x = integer(1, 3)\n[outputs]\ny = normal(1)\n"
    )
    write("i.ini", f"[model]\nuse = formula\n{line}\n{text}")
    boed("predict i.ini --at x=2")
    refused("predict i.ini --at x=3", status=1, naming=["u[3] does not exist", "1 to 2"])


def test_an_equation_may_index_by_the_time():
    write(
        "o.ini",
        '[model]\nuse = ode\nuntil = 2\ny(0) = 0\ny\' = u[1 + (time > 1.5)] * (m == "a(b")\n'
        "[parameters]\nu1 = fixed(2)\nu2 = fixed(10)\nv = normal(0, 1)\n"
        '[design]\nm = choice(c, "a(b")\n[outputs]\ny = normal(1)\n',
    )
    found = boed("predict o.ini --particles 16 --at", 'm="a(b"')["predictions"][0]
    assert found["outputs"]["y"]["mean"] == pytest.approx(8, rel=1e-5)


def test_a_fixed_parameter_is_as_good_as_its_number():
    write("enzyme.csv", "conc,rate\n0.1,130\n1,200\n")
    text = Path("enzyme.ini").read_text()
    fixed = text.replace("vmax = normal(200, 50)", "vmax = fixed(210)\nsd = fixed(10.93)").replace(
        "normal(10.93)", "normal(sd)"
    )
    typed = (
        text.replace("vmax = normal(200, 50)", "")
        .replace("vmax *", "210 *")
        .partition("[truth]")[0]
    )
    answers = [
        boed("posterior --data enzyme.csv", write("f.ini", study))["posterior"]
        for study in (fixed, typed)
    ]
    assert answers[0] == answers[1] and list(answers[0]["parameters"]) == ["km"]


def test_a_fixed_parameter_keeps_its_place_in_a_jacobian_and_a_saved_run():
    source = """#include <boed/model.h>
    #include <string.h>
    static boed_status both(void *self, const boed_batch *batch, double *slopes) {
        (void)self;
        for (size_t i = 0; i < batch->count; i++) {
            const double *p = batch->parameters + 2 * i;
            batch->outputs[i] = p[0] * p[1];
            if (slopes) {
                slopes[2 * i] = p[1];
                slopes[2 * i + 1] = p[0];
            }
        }
        return BOED_OK;
    }
    static boed_status evaluate(void *self, const boed_batch *batch) {
        return both(self, batch, NULL);
    }
    static const void *extension(void *self, const char *name) {
        static const boed_jacobian table = {sizeof table, both};
        (void)self;
        return strcmp(name, BOED_JACOBIAN) ? NULL : &table;
    }
    BOED_MODEL(.name = "product", .summary = "a times b",
               .extension = extension, .evaluate = evaluate)
    """
    write(
        "p.ini",
        f"[model]\nuse = {build_plugin(write('product.c', source))}\n[parameters]\na = fixed(3)\n"
        "b = normal(0, 1)\n[design]\nx = choice(1)\n[outputs]\ny = normal(1)\n[truth]\na = 4\n",
    )
    write("p.csv", "x,y\n1,5\n")
    found = boed("posterior p.ini --sampler aldi")["posterior"]["parameters"]["b"]
    # Five standard errors: a false alarm in a million seeds.
    assert found["mean"] == pytest.approx(1.5, abs=0.05) and found["sd"] == pytest.approx(
        0.316, abs=0.035
    )
    assert boed("check p.ini --only jacobian")["checks"][0]["result"] == "pass"
    done = boed("run p.ini --steps 1 --particles 128 --out saved")
    assert list(done["truth"]) == ["b"] and "fixed value" in done["warnings"][0]
    assert boed("run saved/study.ini")["posterior"] == done["posterior"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("design.metal=choice(Pd, 2)", "in quotes"),
        ("design.metal=choice(Raney Ni, Pd)", "in quotes"),
        ("design.metal=choice(Pd-C, Pt-C)", "in quotes"),
        ("design.metal=choice(Pd, 'Pd')", "repeated"),
        ('design.metal=choice(Pd, "")', "printable"),
        ("design.load=fixed(Pd)", "takes a number"),
        ("study.constraint=metal == Pb", "mean 'Pd'"),
        ("study.cost=minutes[metal]", "no members"),
        ("units.mintes=s", "mean 'minutes'"),
        ("units.made=", "a unit must be"),
        ("parameters.k[3]=fixed(1)", "nothing to learn"),
    ],
)
def test_mistakes_are_named(change, words):
    refused("suggest", write("m.ini", METALS), "--set", change, naming=["--set", words])


@pytest.mark.parametrize("more", ["--target km", "--set correlations.vmax,km=0.5"])
def test_a_fixed_parameter_is_refused_where_only_an_unknown_will_do(more):
    refused(f"suggest enzyme.ini --set parameters.km=fixed(1) {more}", naming=["km is fixed"])


def test_the_new_words_are_still_free_as_names():
    write(
        "w.ini",
        "[model]\nuse = formula\nunits = fixed * censored * pending\n[parameters]\n"
        "fixed = normal(0, 1)\n"
        "[design]\ncensored = choice(1, pi)\npending = choice(1)\n[outputs]\nunits = normal(1)\n",
    )
    assert score("suggest w.ini")["design"]["censored"] == pytest.approx(3.14159265)


def test_the_example_of_several_subjects_finds_the_values_behind_its_data():
    """Each is within 3.5 sd, which a right posterior fails for one data set in 500."""
    for name in ("subjects.ini", "subjects.csv"):
        shutil.copy(ROOT / "docs/examples" / name, name)
    found = boed("posterior subjects.ini")
    assert (found["posterior"]["observations"], found["warnings"]) == (12, [])
    for name, truth in {"volume": 0.6, "typical": 0.2, "spread": 0.35}.items():
        summary = found["posterior"]["parameters"][name]
        assert abs(summary["mean"] - truth) < 3.5 * summary["sd"]
    assert score("suggest subjects.ini")["design"]["subject"] == "D"
