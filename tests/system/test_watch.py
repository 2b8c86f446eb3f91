"""Which files a program's runs depend on: an edit to those, and to no others, makes new runs."""

from pathlib import Path

import pytest
from support import boed, with_model, write

SCORE = "eig --at conc=0.2 --particles 16 --estimator gaussian --threads 1"
# Only the scripts' text matters, so a shell answers in their place.
ANSWER = "while read -r vmax rest; do echo $vmax; done"

PYTHON = {
    "physics/constants.py": "from physics.constants import FACTOR",
    "physics/laws.py": "from physics import (\n    units,\n    laws,\n)",
    "physics/__init__.py": "import physics.laws",
    "lib/helpers.py": "sys.path.insert(0, 'lib')\nimport helpers",
    "table.dat": "rows = open('table.dat').read()",
    "my table.csv": 'TABLE = "my table.csv"\nrows = parse(TABLE)\nprint(TABLE, file=sys.stderr)',
    "data/mesh.txt": "mesh = numpy.loadtxt(os.path.join(HERE, 'data', 'mesh.txt'))",
    "data/grid.txt": "grid = (Path(__file__).parent / 'data' / 'grid.txt').read_text()",
    "data/more.txt": 'more = load(f"{HERE}/data/more.txt")',
    "sensor.log": "past = pandas.read_csv('sensor.log')",
    "base.inp": "shutil.copy('base.inp', 'work.inp')",
    "both.txt": "open('sum.txt', 'w').write(open('both.txt').read())",
    "first.txt": "path = 'first.txt'\nload(path)\npath = 'second.txt'\nopen(path, 'w')",
}
NOT_PYTHON = {
    "calls.txt": "with open('calls.txt', 'a') as log: pass",
    "history.csv": "HISTORY = HERE / 'history.csv'\ndef note(): open(HISTORY, mode='a')",
    "out/last.txt": "numpy.savetxt(\n    os.path.join('out', 'last.txt'), y)",
    "state.json": "json.load(open('state.json'))\nPath('state.json').write_text('')",
    "solver.log": "Solver(report='solver.log')",
    "result.dat": "os.system('solve >result.dat')\nopen('result.dat')",
    "notes.txt": "# See 'notes.txt'.",
    "plot.py": "plot = False",
    "other.csv": "if __name__ == 'plot': open('other.csv')",
    "work.inp": "",
    "second.txt": "",
    "listed.bin": "Solver(scratch='listed.bin')",
}
SHELL = {
    "beside.dat": 'awk -f "$(dirname "$0")/solve.awk" "$(dirname "$0")/beside.dat" >made.txt',
    "solve.awk": "",
    "parts/common.sh": '. "$HERE/parts/common.sh"',
    "deep.dat": "",
}
NOT_SHELL = {"made.txt": "", "trace.txt": 'TRACE=$HERE/trace.txt\necho run >>"$TRACE"'}
R = {"R/model.R": 'source("R/model.R")', "doses.csv": 'doses <- read.csv("doses.csv")'}
NOT_R = {"fits.csv": 'write.csv(fit, file.path(".", "fits.csv"))'}


def runs_after_editing(names):
    for name in names:
        with open(name, "a") as file:
            file.write("\n")
    return boed(SCORE, "other.ini")["model_runs"]


@pytest.mark.parametrize(
    ("script", "inputs", "others"),
    [("model.py", PYTHON, NOT_PYTHON), ("model.sh", SHELL, NOT_SHELL), ("main.R", R, NOT_R)],
)
def test_an_edit_is_noticed_in_what_a_script_reads_and_nowhere_else(script, inputs, others):
    for name in inputs | others:
        Path(name).parent.mkdir(exist_ok=True)
        write(name, "cat ../deep.dat deep.dat\n" if name == "parts/common.sh" else "")
    write(script, "\n".join((inputs | others).values()))
    with_model("enzyme.ini", "use = pipe", f"run = sh -c '{ANSWER}' {script}", "writes = listed.*")
    assert runs_after_editing([]) >= 16
    assert runs_after_editing(others) == 0
    assert [name for name in inputs if runs_after_editing([name]) < 16] == []


def test_a_module_that_is_run_by_name_is_followed():
    Path("physics").mkdir()
    write("physics/model.py", "from . import laws")
    write("physics/laws.py", "")
    with_model("enzyme.ini", "use = pipe", f"run = sh -c '{ANSWER}' -m physics.model")
    assert [runs_after_editing(names) >= 16 for names in ([], [], ["physics/laws.py"])] == [1, 0, 1]
