"""The umbridge model, against the umbridge package's own server."""

import json
import shutil
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from logged import without_repeats
from serving import free_port, serving
from support import ROOT, boed, call, refused, with_model

EXAMPLES = ROOT / "docs/examples/simulators"
SCORE = "eig --at conc=0.2 --particles 64 --no-cache"
SERVER = """import math, sys, threading, time, umbridge

class Enzyme(umbridge.Model):
    company = threading.Barrier(4, timeout=30)
    def get_input_sizes(self, config): return config.get("sizes", [2, 1])
    def get_output_sizes(self, config): return [1]
    def supports_evaluate(self): return self.name == "enzyme"
    def __call__(self, inputs, config):
        vmax, km, conc = sum(inputs, [])
        if vmax > 285 and "trouble" in config:
            return eval(config["trouble"])
        if config.get("together") and not self.company.broken:
            self.company.wait()
        return [[vmax * conc / (km + conc) * config.get("factor", 1)]]

umbridge.serve_models([Enzyme("enzyme"), Enzyme("idle")], int(sys.argv[1]), max_workers=16)
"""


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    script = tmp_path_factory.mktemp("server") / "server.py"
    script.write_text(SERVER)
    with serving(script) as address:
        yield address


def served(url, *lines, name="enzyme"):
    return with_model("enzyme.ini", "use = umbridge", f"url = {url}", f"name = {name}", *lines)


@pytest.mark.threaded
@pytest.mark.parametrize("sizes", [[2, 1], [3], [1, 0, 2]])
def test_every_digit_is_the_formulas(url, sizes):
    study = served(url, f'config = {{"sizes": {sizes}}}', "connections = 3")
    assert without_repeats(boed(SCORE, study)) == boed(SCORE, "enzyme.ini")


def test_connections_overlap(url):
    """The server answers only when four runs are waiting."""
    study = served(url, 'config = {"together": true}', "connections = 4")
    assert boed("eig --at conc=0.2 --particles 16 --threads 1", study)["failed_runs"] == 0


def test_the_step_is_filled_in(url):
    words = "run --steps 2 --particles 32 --optimizer grid --set design.conc=choice(0.2)"
    formula = with_model("enzyme.ini", "use = formula", "rate = vmax * conc / (km + conc) * step")
    expected, found = boed(words, formula), boed(words, served(url, 'config = {"factor": {step}}'))
    # Not the counts: a server's runs are kept, so an input that comes twice is run once.
    for key in "experiments", "posterior", "warnings":
        assert found[key] == expected[key]


@pytest.mark.parametrize(
    ("trouble", "words"),
    [
        ("[[math.nan]]", "nan"),
        ("[[-math.inf]]", "inf"),
        ("1 / 0", "status 500"),
        ("[[1, 2]]", "Model declared 1 but returned 2"),
        ("time.sleep(1)", "timed out"),
    ],
)
def test_a_bad_run_is_counted_with_the_servers_words(url, trouble, words):
    timeout = ["timeout = 0.5"] if "sleep" in trouble else []
    reply = boed(SCORE, served(url, f'config = {{"trouble": "{trouble}"}}', *timeout))
    assert 2 <= reply["failed_runs"] <= 4
    assert words in " ".join(reply["warnings"])


def test_a_wrong_study_is_refused_before_any_run(url):
    refused(SCORE, served(url, name="enzym"), naming=["other.ini:4", "enzyme, idle"])
    refused(SCORE, served(url, name="idle"), naming=["supports_evaluate"])
    refused(SCORE, served(url, 'config = {"sizes": [2, 2]}'), naming=["[2, 2]", "has 3"])
    refused(SCORE, served(url, "config = {level}"), naming=["JSON"])
    refused(SCORE, served(f"http://127.0.0.1:{free_port()}"), naming=["Start the server"])


def test_the_manuals_example_works():
    words = "eig --at minutes=20 --particles 64 --no-cache"
    study = shutil.copy(EXAMPLES / "umbridge.ini", ".")
    with serving(EXAMPLES / "server.py") as address:
        flags = study, "--set", f"model.url={address}"
        assert without_repeats(boed(words, *flags)) == boed(words, EXAMPLES / "formula.ini")
        assert call("check", *flags).returncode == 0


@contextmanager
def gateway(trouble, *lines):
    """A study on a server whose `trouble(path, count, vmax)` may give a status and headers."""
    paths = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = json.loads(self.rfile.read(int(self.headers["Content-Length"] or 0)) or "{}")
            ((vmax, km, conc),) = request.get("input", [[1, 1, 1]])
            paths.append(self.path)
            status, headers = trouble(self.path, paths.count(self.path), vmax) or (200, {})
            answers = {"protocolVersion": 1, "models": ["enzyme"], "support": {"Evaluate": True}}
            answers |= {"inputSizes": [3], "outputSizes": [1]}
            body = json.dumps(answers | {"output": [[vmax * conc / (km + conc)]]})
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body.encode() if status == 200 else b"")

        def do_GET(self):
            self.do_POST()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.handle_error = lambda *_: None
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield served(f"http://127.0.0.1:{server.server_port}", *lines)
        finally:
            server.shutdown()


@pytest.mark.parametrize(
    "answer",
    [
        (500, {}),
        (500, {"EXCEPTION_WHAT": "POST Evaluate failed with error type 'Read'"}),
        (502, {}),
        (504, {}),
    ],
)
def test_a_gateways_error_is_no_verdict_on_the_parameters(answer):
    with gateway(lambda path, count, vmax: count in (10, 11) and answer) as study:
        reply = boed(SCORE, study, "--threads", 1)
    assert reply["failed_runs"] == 0
    assert reply["experiments"] == boed(SCORE, "enzyme.ini")["experiments"]


def test_an_exception_in_a_cpp_server_is_a_failed_run_in_its_words():
    answer = 500, {"EXCEPTION_WHAT": "mesh is tangled"}
    with gateway(lambda path, count, vmax: vmax > 285 and answer) as study:
        reply = boed(SCORE, study)
    assert 2 <= reply["failed_runs"] <= 4
    assert "mesh is tangled" in " ".join(reply["warnings"])
    assert "lost" not in " ".join(reply["warnings"])


@pytest.mark.parametrize(
    ("busy", "answer", "pauses"),
    [("/Evaluate", (503, {"Retry-After": "1"}), [1]), ("/Info", (429, {}), [0.05, 0.1, 0.2])],
)
def test_a_busy_server_is_waited_for(busy, answer, pauses):
    times = []

    def trouble(path, count, _):
        times.extend([time.monotonic()] * (path == busy))
        return path == busy and count <= len(pauses) and answer

    with gateway(trouble) as study:
        reply = boed(SCORE, study, "--threads", 1)
    assert reply["warnings"] == boed(SCORE, "enzyme.ini")["warnings"]
    assert all(times[i + 1] - times[i] >= pause for i, pause in enumerate(pauses))


def test_a_server_that_is_busy_for_hours_ends_the_command():
    with gateway(lambda path, count, _: count > 5 and (503, {"Retry-After": "7200"})) as study:
        refused(SCORE, study, status=1, naming=["busy"])


def test_the_timeout_holds_for_questions_too():
    done = threading.Event()
    with gateway(lambda path, *_: path == "/InputSizes" and done.wait(), "timeout = 1") as study:
        try:
            refused(SCORE, study, naming=["/InputSizes", "timed out"])
        finally:
            done.set()


def test_a_time_out_among_several_connections_names_them():
    done = threading.Event()
    lines = "timeout = 1", "connections = 2"
    with gateway(lambda path, count, _: count == 30 and done.wait(), *lines) as study:
        try:
            assert "connections" in " ".join(boed(SCORE, study)["warnings"])
        finally:
            done.set()
