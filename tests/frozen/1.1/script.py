"""Uses the Python package as its manual shows. For y = slope x, every answer has a closed form."""

import math
import warnings
from pathlib import Path
from typing import Any

import boed

SECTIONS: dict[str, Any] = {
    "parameters": {"slope": "normal(0, 1)"},
    "design": {"x": "range(0, 2)"},
    "outputs": {"y": "normal(1)"},
}


def line(x: Any, slope: Any) -> Any:
    return slope * x


def broken(x: float, slope: float) -> float:
    raise KeyError(x, slope)


def raises(kind: type[Exception], call: Any, **flags: Any) -> bool:
    try:
        call(**flags)
    except kind:
        return True
    return False


study = boed.Study("line.ini", model=line, vectorized=True, **SECTIONS)
best = study.suggest(seed=1)[0]
assert best.design["x"] > 1.9 and abs(best.eig - math.log(5) / 2) < 0.1
study.observe(x=2, y=2.5)

# The slope is now normal(1, sqrt(1 / 5)).
posterior = study.posterior()
assert abs(posterior.parameters["slope"].mean - 1) < 0.1
assert abs(posterior.samples["slope"].std() - 0.2**0.5) < 0.1
assert abs(study.predict(at={"x": 2})[0].outputs["y"].q50 - 2) < 0.2

plain = boed.Study("plain.ini", model=line, model_version="A", **SECTIONS)
scores = plain.eig(at=[{"x": 1}, {"x": 2}], particles=256, set={"study.keep_runs": "true"})
assert abs(scores[0].lower - math.log(2) / 2) < 0.15 and scores[1].upper > scores[0].lower
assert plain.runs().runs == scores.model_runs > 0

rival = boed.Study("rival.ini", model={"use": "formula", "y": "slope * x / 2"}, **SECTIONS)
odds = (2 / 5) ** 0.5 * math.exp(2.5**2 * (1 / 2 - 1 / 5) / 2)
models = boed.compare(study, rival, at={"x": 1}).models
assert abs(models[0].probability - odds / (1 + odds)) < 0.1

opened = boed.Study("rival.ini")
assert opened.run(steps=2, particles=128).posterior.observations == 2
opened.report(particles=128, out="page.html")
assert Path("page.html").exists()

assert raises(boed.InputError, study.suggest, estimator="absent")
assert raises(boed.Error, opened.suggest, max_runs=1, no_cache=True)
assert raises(KeyError, boed.Study("broken.ini", model=broken, **SECTIONS).suggest)
Path("rival.csv").write_text("x,y,y_1\n1,1,1\n")
with warnings.catch_warnings():
    warnings.simplefilter("error")
    assert raises(boed.Warning, opened.posterior)
