"""The report: what a browser makes of it, whether its pictures are true, and what it costs."""

import html
import itertools
import json
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats
from support import boed, call, refused, write

SECTIONS = ["next", "gain", "parameters", "data", "information", "origin"]
QUICK = "--particles 128"
ASSAYS = "conc,rate\n0.02,47\n0.06,97\n0.22,159\n1.1,207\n"

# Its posterior, gains and predictions are all known exactly.
LINE = """[model]
use = formula
y = u * x
[parameters]
u = normal(0, 1)
[design]
x = logrange(0.1, 3)
[outputs]
y = normal(0.5)
"""

MIXED = """[model]
use = formula
count = exp(a + b * x) * n * w
level = a * x + c * log(t)
[parameters]
a = uniform(0, 2)
b = beta(0.5, 2)
c = loguniform(0.1, 3)
[design]
x = range(-1, 1)
t = logrange(0.1, 10)
n = integer(1, 6)
w = choice(0.5, 1, 4)
[outputs]
count = poisson()
level = student(3, 0.2)
[study]
constraint = x + t < 6
cost = 1 + n * w
"""

# Eight parameters whose names, units and scales all want room.
CROWDED = """[model]
use = formula
y = absorption_rate * exp(-elimination_rate * x) / volume_of_distribution + baseline + drift * x
[parameters]
absorption_rate = lognormal(3, 0.4)
elimination_rate = lognormal(-2, 0.4)
volume_of_distribution = lognormal(3, 0.3)
bioavailability = uniform(0.2, 1)
baseline = normal(0, 0.3)
drift = normal(0, 1e-5)
tiny = loguniform(1e-9, 1e-5)
huge = normal(-1234567, 3)
[design]
x = range(0.1, 24)
[outputs]
y = normal(0.4)
[derived]
half_life = log(2) / elimination_rate
doses = ceil(24 / half_life)
[units]
volume_of_distribution = L/kg
half_life = h
"""

# Runs in the browser, on each page in a frame.
INSPECTOR = """
function inspect(page) {
  const all = (query, within = page) => [...within.querySelectorAll(query)];
  const box = element => element.getBoundingClientRect().toJSON();
  return {
    sections: all("section").map(each => [each.id, each.innerText]),
    tags: [...new Set(all("*").map(each => each.localName))],
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    pictures: all(".pictures svg").map(svg => ({
      box: box(svg),
      labels: all("text", svg).map(text => ({text: text.textContent, ...box(text)})),
      marks: all("path[class]", svg).filter(mark => mark.getBBox().width > 0).map(mark => {
        const style = getComputedStyle(mark);
        return [mark.getAttribute("class"), style.fill, style.stroke];
      }),
    })),
  };
}
onload = () => document.querySelector("pre").textContent = JSON.stringify(
  [...document.querySelectorAll("iframe")].map(frame => inspect(frame.contentDocument)));
"""


def rendered(*pages):
    frames = "".join(f'<iframe src="{page}" width="820" height="600"></iframe>' for page in pages)
    write("viewer.html", f"<!DOCTYPE html><pre></pre><script>{INSPECTOR}</script>{frames}")
    done = subprocess.run(
        [
            "chromium",
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--allow-file-access-from-files",
            f"--user-data-dir={Path('profile').resolve()}",
            "--dump-dom",
            Path("viewer.html").resolve().as_uri(),
        ],
        capture_output=True,
        text=True,
        timeout=120,
        check=True,
    )
    return json.loads(html.unescape(re.search("<pre>(.*?)</pre>", done.stdout, re.DOTALL)[1]))


def overlap(one, other):
    """In pixels. A label's box is a little taller than its letters."""
    return min(
        min(one["right"], other["right"]) - max(one["left"], other["left"]),
        min(one["bottom"], other["bottom"]) - max(one["top"], other["top"]) - 2,
    )


class Chart:
    """Reads values off a chart as a person would: by the labels on its axes."""

    def __init__(self, group):
        self.group = group

    def name(self, axis):
        return self.group.find(f"g[@class='{axis}']/text[@class='name']").text

    def values(self, axis, pixels):
        labels = self.group.findall(f"g[@class='{axis}']/text[@{axis}]")
        ticks = np.array([float(label.text.replace("\N{MINUS SIGN}", "-")) for label in labels])
        places = [float(label.get(axis)) for label in labels]
        if "log scale" in self.name(axis):
            return np.exp(np.polyval(np.polyfit(places, np.log(ticks), 1), pixels))
        return np.polyval(np.polyfit(places, ticks, 1), pixels)

    def pixels(self, style):
        path = self.group.find(f"path[@class='{style}']").get("d")
        return np.array(re.findall(r"[ML]([\d.]+) ([\d.]+)", path), float).reshape(-1, 2).T


def charts(page, name):
    text = Path(page).read_text()
    assert not re.search(r'\b(d|x|y|cx|cy|width|height)="[^"]*(nan|inf)', text)
    pictures = map(ElementTree.fromstring, re.findall("<svg.*?</svg>", text, re.DOTALL))
    return [Chart(g) for svg in pictures for g in svg.findall(f"g[@data-name='{name}']")]


def report(words, *more):
    return boed(f"report {words} --out page.html", *more)


@pytest.mark.many_seeds
def test_a_browser_shows_every_section_with_legible_labels_and_no_injected_markup():
    nasty = "<img src=x>&amp;<script>alert(1)"
    shutil.copy("enzyme.ini", f"{nasty}.ini")
    write(f"{nasty}.csv", ASSAYS + "0.5,20\n")
    reply = boed(f"report {QUICK} --out a.html", f"{nasty}.ini")
    write("mixed.ini", MIXED)
    for study, steps in ("two-sources", 3), ("dose", 3), ("heat-8", 2), ("mixed", 2):
        boed(f"run {study}.ini {QUICK} --steps {steps} --out {study}")
    boed(f"report scales.ini {QUICK}")
    write("crowded.csv", "x,y\n1,1\n")
    boed(f"report {QUICK} --budget 500", write("crowded.ini", CROWDED))
    saved = [f"{study}/report.html" for study in ("two-sources", "dose", "heat-8", "mixed")]
    pages = rendered("a.html", *saved, "scales.html", "crowded.html")

    assert len(pages) == 7
    for page in pages:
        assert [name for name, _ in page["sections"]] == SECTIONS
        assert not {"img", "script", "link", "a", "iframe", "image"} & set(page["tags"])
        assert page["overflow"] == 0
        assert len(page["pictures"]) >= 3
        for picture in page["pictures"]:
            box = picture["box"]
            assert box["width"] > 150 and box["height"] > 100
            assert picture["marks"] and len(picture["labels"]) >= 4
            for style, fill, stroke in picture["marks"]:
                assert (fill, stroke) not in [("rgb(0, 0, 0)", "none"), ("none", "none")], style
            for label in picture["labels"]:
                assert box["left"] <= label["left"] and label["right"] <= box["right"], label
                assert box["top"] <= label["top"] and label["bottom"] <= box["bottom"], label
            for one, other in itertools.combinations(picture["labels"], 2):
                assert overlap(one, other) <= 0, (one, other)
    opening = pages[0]["sections"][0][1]
    assert opening.startswith(nasty) and f"observe '{nasty}.ini' conc=" in opening
    assert reply["warnings"] and all(warning in opening for warning in reply["warnings"])
    assert "vmax * conc / (km + conc)" in pages[0]["sections"][-1][1]


def test_the_pictures_match_the_exact_answers():
    """Each tolerance is at least three times the sampling error of the particles drawn."""
    write("line.ini", LINE)
    x, y = np.array([0.2, 1.0]), np.array([0.5, 0.9])
    write("line.csv", "x,y\n0.2,0.5\n1,0.9\n")
    report("line.ini")
    variance = 1 / (1 + np.cumsum(x**2) / 0.25)
    mean = variance * np.cumsum(x * y) / 0.25

    (gain,) = charts("page.html", "gain")
    across, up = gain.pixels("line")
    designs = gain.values("x", across)
    assert gain.name("x") == "x, log scale"
    assert designs[[0, -1]] == pytest.approx([0.1, 3], rel=0.01)
    exact = np.log1p(designs**2 * variance[-1] / 0.25) / 2
    assert gain.values("y", up) == pytest.approx(exact, abs=0.18)
    assert gain.values("x", gain.pixels("next")[0]) == pytest.approx(3, rel=0.01)

    (density,) = charts("page.html", "density")
    for style, center, spread in ("prior", 0, 1), ("posterior", mean[-1], variance[-1] ** 0.5):
        across, up = density.pixels(style)
        values, weights = density.values("x", across), up.max() - up
        assert np.average(values, weights=weights) == pytest.approx(center, abs=0.06)
        assert np.cov(values, aweights=weights) ** 0.5 == pytest.approx(spread, rel=0.15)

    (fit,), (residuals,) = charts("page.html", "fit"), charts("page.html", "residuals")
    across, up = fit.pixels("dot")
    assert residuals.values("x", across) == pytest.approx(x, rel=0.01)
    assert fit.values("y", up) == pytest.approx(y, abs=0.01)
    across, up = fit.pixels("band")
    designs = residuals.values("x", across)
    scores = (fit.values("y", up) - designs * mean[-1]) / np.sqrt(0.25 + designs**2 * variance[-1])
    assert scores == pytest.approx(np.repeat(stats.norm.ppf([0.05, 0.95]), len(up) // 2), abs=0.45)

    (information,) = charts("page.html", "information")
    exact = (variance + mean**2 - 1 - np.log(variance)) / 2
    learnt = information.values("y", information.pixels("line")[1])
    assert learnt == pytest.approx([0, *exact], abs=0.1)


def bars(chart, style):
    """The middle of each bar, once for each run that it counts."""
    paths = chart.group.findall(f"path[@class='{style}']")
    left, _, right, top, _ = np.array([re.findall(r"[\d.]+", p.get("d")) for p in paths], float).T
    counts = np.rint(chart.values("y", top)).astype(int)
    return np.repeat(chart.values("x", (left + right) / 2), counts)


def test_the_emulator_is_shown_with_the_runs_that_were_made():
    write("line.ini", LINE.replace("u * x", "u * x + 0 * sqrt(1 - u)"))
    write("line.csv", "x,y\n1,-0.9\n")
    standing = report(f"line.ini --emulator gp {QUICK}")["emulator"]
    page = Path("page.html").read_text()
    assert ("<td>Yes: " in page) == standing["settled"]
    assert f"<td>{standing['error']:.2g} times" in page and "<th>Predictions</th>" in page

    boed("runs line.ini --export made.csv")
    made = np.genfromtxt("made.csv", delimiter=",", names=True)
    assert len(made) == standing["runs"]
    parameter, variable = charts("page.html", "runs")
    # Each is within half a bar of its place.
    assert bars(parameter, "inner") == pytest.approx(np.sort(made["u"]).clip(-3.5, 3.5), abs=0.2)
    assert bars(parameter, "fails") == pytest.approx(np.sort(made["u"][made["u"] > 1]), abs=0.2)
    assert bars(variable, "inner") == pytest.approx(np.sort(made["x"]), rel=0.08)


def test_an_emulator_that_has_not_settled_is_shown_so():
    write("rough.ini", LINE.replace("u * x", "9 * sin(40 * u * x)"))
    assert not report(f"rough.ini --emulator gp --max-runs 20 {QUICK}")["emulator"]["settled"]
    assert "<th>Settled</th><td>No: " in Path("page.html").read_text()


def test_the_map_is_brightest_where_the_gain_is():
    study = LINE.replace("u * x", "u * exp(-(x - 1)^2 - (t + 2)^2)").replace(
        "x = logrange(0.1, 3)", "x = range(-4, 4)\nt = range(-4, 4)"
    )
    report(f"{write('hill.ini', study)} {QUICK}")
    (chart,) = charts("page.html", "gain")
    painted = [step for step in chart.group.findall("path[@class='step']") if step.get("d")]
    across, up = np.array(re.findall(r"[ML]([\d.]+) ([\d.]+)", painted[-1].get("d")), float).T
    assert chart.values("x", across) == pytest.approx(1, abs=0.8)
    assert chart.values("y", up) == pytest.approx(-2, abs=0.8)


def curves_study(design, rows, model="u * x * dose"):
    write("curves.csv", "".join(f"{row}\n" for row in rows))
    text = LINE.replace("u * x", model).replace("x = logrange(0.1, 3)", design)
    return write("curves.ini", text.replace("normal(0.5)", "normal(0.01)"))


def test_data_are_drawn_against_what_varies_most_with_a_curve_for_each_level_of_a_second():
    rows = [f"{dose},7,{x},{dose * x}" for dose in (1, 3) for x in (0.5, 1, 2)]
    design = "dose = range(1, 4)\nweight = choice(7)\nx = range(0, 3)"
    report(f"{curves_study(design, ['dose,weight,x,y', *rows])} {QUICK}")
    (fit,), (residuals,) = charts("page.html", "fit"), charts("page.html", "residuals")
    assert residuals.name("x") == "x"
    for series, dose in enumerate((1, 3)):
        for style, count in ("dot", 3), ("line", 24):
            across, up = fit.pixels(f"{style} s{series}")
            assert len(across) == count
            assert fit.values("y", up) == pytest.approx(
                dose * residuals.values("x", across), abs=0.05
            )
    page = Path("page.html").read_text()
    assert "dose = 3<" in page and "against weight" not in page


def test_rows_that_differ_in_more_ways_are_still_drawn_against_a_variable():
    x, dose, t = np.random.default_rng(0).uniform(1, 2, (3, 20)).round(4)
    rows = [
        f"{t:.1f},{x},{dose:.2f},{x * round(dose, 2)}"
        for x, dose, t in zip(x, dose, t, strict=True)
    ]
    design = "t = range(1, 2)\nx = range(1, 2)\ndose = range(1, 2)"
    report(f"{curves_study(design, ['t,x,dose,y', *rows])} {QUICK} --budget 600")
    (residuals,) = charts("page.html", "residuals")
    assert residuals.name("x") == "x"
    assert "each row has a prediction of its own" in Path("page.html").read_text()


def test_derived_quantities_unmeasured_outputs_and_limits_are_drawn():
    study = LINE.replace("y = u * x", "y = u * x\narea = 5 * u").replace(
        "y = normal(0.5)", "y = censored(normal(0.5), -9, 9)\narea = unmeasured()"
    )
    derived = "[derived]\nfar = y at x = 10\nrises = u > 0\nten = 10\n"
    write("line.csv", "x,y\n1,1\n0.1,9\n")
    reply = report(write("line.ini", study + derived), "--particles", 256)
    far = reply["posterior"]["derived"]["far"]
    (density,) = charts("page.html", "derived")
    across, up = density.pixels("posterior")
    middle = np.average(density.values("x", across), weights=up.max() - up)
    assert middle == pytest.approx(far["mean"], abs=0.1 * far["sd"])
    measured, area = charts("page.html", "fit")
    assert measured.values("y", measured.pixels("limit")[1]) == pytest.approx([9], abs=0.05)
    assert area.values("y", area.pixels("line")[1]) == pytest.approx(
        far["q50"] / 2, abs=far["sd"] / 4
    )
    assert "Probability of rises" in Path("page.html").read_text()


def test_it_agrees_with_suggest_and_reuses_the_cache():
    write("enzyme.csv", ASSAYS)
    suggested = boed("suggest enzyme.ini")
    first = report("enzyme.ini")
    page = Path("page.html").read_text()
    assert first["experiments"] == suggested["experiments"]
    assert 0 < first["model_runs"] <= 8192
    assert call("suggest enzyme.ini").stdout.count(re.search("<pre>(.*)</pre>", page)[1]) == 1
    assert report("enzyme.ini")["model_runs"] == 0
    assert Path("page.html").read_text() == page
    assert call("report enzyme.ini --no-cache --out -").stdout == page


@pytest.mark.parametrize("study", ["enzyme.ini", "two-sources.ini", "mixed.ini"])
def test_the_figures_stay_within_a_budget(study):
    write("mixed.ini", MIXED)
    reply = report(f"{study} --budget 800")
    assert reply["model_runs"] <= 800
    assert charts("page.html", "gain")


def test_a_saved_run_has_the_same_results_and_shows_its_truth():
    words = f"run enzyme.ini {QUICK} --steps 2 --set truth.vmax=123"
    saved = boed(f"{words} --out trial")
    assert saved == json.loads(Path("trial/run.json").read_text())
    assert saved.pop("report_runs") > 0
    assert saved == boed(words)
    vmax, _ = charts("trial/report.html", "density")
    assert vmax.values("x", vmax.pixels("truth")[0]) == pytest.approx(123, abs=0.5)


def test_two_thousand_rows_are_all_drawn_even_outside_the_range():
    designs = np.random.default_rng(0).choice([0, 0.05, 0.3, 5], 2000)
    rates = 200 * designs / (0.1 + designs) + np.random.default_rng(1).normal(0, 11, 2000)
    rows = "".join(f"{conc},{rate:.1f}\n" for conc, rate in zip(designs, rates, strict=True))
    write("enzyme.csv", "conc,rate\n" + rows)
    report(f"enzyme.ini {QUICK}")
    (residuals,) = charts("page.html", "residuals")
    across, up = residuals.pixels("crowd")
    assert residuals.values("x", across) == pytest.approx(designs, abs=0.005)
    assert residuals.values("y", up).std() == pytest.approx(1, abs=0.1)
    assert Path("page.html").stat().st_size < 400_000


def test_a_large_study_says_what_it_leaves_out():
    lines = "\n".join(f"y{i} = u{i} * x{i}" for i in range(1, 15))
    write(
        "large.ini",
        f"[model]\nuse = formula\n{lines}\n[parameters]\nu[30] = normal(0, 1)\n"
        "[design]\nx[14] = range(0, 1)\n[outputs]\ny[14] = normal(1)\n",
    )
    write("large.csv", "")
    for x in 0, 1:
        call("observe large.ini", *(f"x{i}={x}" for i in range(1, 15)), "y14=2")
    report(f"large.ini {QUICK} --optimizer grid --set study.candidates=large.csv")
    counts = [len(charts("page.html", name)) for name in ("gain", "density", "pair", "fit")]
    assert counts == [12, 24, 28, 12]
    text = Path("page.html").read_text()
    for words in "12 of 14 variables", "Of 30 parameters", "12 of 14 outputs", "<td>u30</td>":
        assert words in text


@pytest.mark.parametrize(
    "words",
    [
        "failing.ini",
        "blow-up.ini",
        "enzyme.ini --target km --batch 2",
        "enzyme.ini --sampler aldi --estimator gaussian",
        "enzyme.ini --estimator laplace",
        "enzyme.ini --set model.rate=1",
        "enzyme.ini --set design.conc=integer(1,1000)",
        "enzyme.ini --set outputs.rate=lognormal(0.1)",
        "enzyme.ini --set study.constraint=abs(conc-0.3)<0.001",
        "dose.ini --set outputs.responded=bernoulli()",
        "two-sources.ini --set design.x=choice(0,1,3) --set design.y=integer(-2,2)",
        "two-sources.ini --set study.candidates=sites.csv",
        "two-sources.ini --set design.x=fixed(1)",
        "two-sources.ini --set design.x=fixed(1) --set study.candidates=sites.csv",
    ],
)
def test_every_kind_of_study_gets_a_page(words):
    write("enzyme.csv", ASSAYS)
    write("sites.csv", "x,y\n0,0\n1,2\n")
    report(f"{words} {QUICK}")
    assert charts("page.html", "gain") and charts("page.html", "density")


def test_where_the_page_goes():
    assert boed(f"report dose.ini {QUICK}")["report"] == "dose.html"
    assert boed(f"report --model linear {QUICK}")["report"] == "linear.html"
    assert Path("dose.html").exists() and Path("linear.html").exists()
    write("enzyme.csv", ASSAYS)
    refused("report enzyme.ini --out enzyme.csv", naming=["own files"])
    refused("report enzyme.ini --out missing/page.html", naming=["no folder"])
    refused("report enzyme.ini --out - --json", naming=["name a file"])
    assert Path("enzyme.csv").read_text() == ASSAYS
