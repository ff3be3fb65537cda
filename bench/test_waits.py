"""How long a user waits, where there is a ceiling and no peer."""

import json
import signal
import subprocess
import time
from contextlib import contextmanager
from functools import partial

import pytest

import cnecc

import peers
from helpers import CNECC, PAST_LIMITS
from processes import output, peak_bytes


@contextmanager
def timed(spans):
    start = time.perf_counter()
    yield
    spans.append(time.perf_counter() - start)


def test_the_papers_separations(record):
    spans, ternary = [], "1+z^2+z^4+z^5, 2+z+2z^2+2z^4+z^5"
    for example in (("butterfly", 1, "1+z^2, 1+z+z^2"), ("combination", 2, ternary)):
        with timed(spans):
            report = cnecc.design(*example[:2], code=example[2]).to_dict()
        found = [x for sink in report["sinks"].values() for x in sink["separations"].values()]
        assert {each["kind"] for each in found} == {"exact"}
    record("the paper's two designs, with all their exact separations", sum(spans), "s", 1)


def test_joint_designs(record):
    if not (folder := peers.SHARED / "topologies").is_dir():
        pytest.skip("it needs the topologies in ../shared")
    spans = []
    for name, source, sinks, dimension in [
        ("Abilene.gml", "Kansas City", ["Seattle", "New York"], 2),
        ("Geant2012.gml", "DE", ["UK", "IT", "PL", "BG"], 2),
        ("Geant2012.gml", "DE", ["UK", "IT"], 3),
    ]:
        options = [f"--source={source}", *(f"--sink={sink}" for sink in sinks), "--json"]
        with timed(spans):
            text = output(*CNECC, "design", folder / name, f"--dimension={dimension}", *options)
        assert json.loads(text).items() >= {"t_s": 1, "field": 2}.items()
    record("joint design to t_s = 1 on Abilene or Geant2012, slowest of three", max(spans), "s", 10)


def test_a_long_delay(record, tmp_path):
    spans, butterfly = [], cnecc.read_network("butterfly")
    for edge in butterfly.edges:
        table = butterfly.to_dict()
        table["edges"][edge]["delay"] = 300
        (tmp_path / "n.json").write_text(json.dumps(table))
        with timed(spans):
            text = output(*CNECC, "design", tmp_path / "n.json", "--json")
        assert json.loads(text)["separation"] > 290
    record("the butterfly with one delay of 300, whole process, slowest of ten", max(spans), "s", 2)


def test_a_very_long_delay(record, tmp_path):
    long = {"from": "s", "to": "T", "delay": 2700, "kernel": [1, 0]}
    cnecc.Network({"a": long, "b": ("s", "T", [0, 1])}, "s", ["T"]).save(tmp_path / "n.json")
    script = f"""
import os
os.environ["CNECC_MAX_MEMORY"] = "512e6"
assert cnecc.design({str(tmp_path / "n.json")!r}, time_limit=2).separation > 2700"""
    spans = []
    with timed(spans):
        peak = peak_bytes(script)
    record("two links of delays 2,700 and 1, with a time limit of 2 s", spans[0], "s", 4)
    record("its process, under a memory limit of 512 MB", peak, "B", 512e6)


def test_spaced_errors(race, tmp_path):
    cnecc.design("butterfly").save(design := tmp_path / "d.json")
    (sent := tmp_path / "sent").write_bytes(bytes(20_000_000))
    transmit = partial(output, *CNECC, "transmit", design, sent, "--sink=T1", "-o", "/dev/null")
    spaced, at_random = partial(transmit, "--separation=7"), partial(transmit, "--p=0.1125")
    race(
        "`transmit --separation 7`, 10⁷ uses", spaced, "`--p`, as many errors", at_random, rounds=3
    )


def test_a_design_under_a_time_limit(record, tmp_path):
    links = ["s a", "s b", "a t", "b u", "a c", "b c 2", "c d", "d t", "d u"]
    (tmp_path / "g").write_text("".join(f"{x}{' 1' * (len(x) == 3)} 20\n" for x in links))
    spans, ends = (
        [],
        ["--source=s", "--sink=t", "--sink=u", "--directed", "--delay=3", "--capacity=4"],
    )
    with timed(spans):
        sizes = "--dimension=20", "--k=15", "--time-limit=1"
        text = output(*CNECC, "design", tmp_path / "g", *ends, *sizes, "--json")
    assert json.loads(text)["separation"]
    record("rate 15/20 on a topology with `--time-limit 1`, whole process", spans[0], "s", 3)


def test_memory_31(record):
    """Massey and Costello's quick-look-in code."""
    code, spans = "cnecc.ConvolutionalCode.from_octal('27373665667, 27373665665', 'lsb')", []
    with timed(spans):
        peak = peak_bytes(f"assert {code}.free_distance() == 23")
    record("d_free at memory 31, whole process", spans[0], "s", 5)
    record("its process", peak, "B", 1e9)


@pytest.mark.filterwarnings("ignore:the code has d_free")
def test_refusals(record, tmp_path):
    spans, names = [], {name: getattr(cnecc, name) for name in cnecc.__all__}
    for statement, _ in PAST_LIMITS:
        with timed(spans), pytest.raises(cnecc.LimitError):
            exec(statement, names | {"path": tmp_path / "f.json"})
    record(f"refusal past a limit, slowest of {len(spans)}", max(spans), "s", 1)


def test_ctrl_c(record):
    spans = []
    command = [*CNECC, "search", "--rate=1/2", "--degree=18"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(command, stdout=subprocess.PIPE, preexec_fn=heed) as process:
        try:
            time.sleep(5)
            with timed(spans):
                process.send_signal(signal.SIGINT)
                table = process.communicate(timeout=30)[0]
        finally:
            process.kill()
    assert (process.returncode, b"not exhaustive" in table) == (130, True)
    record("from Ctrl-C in a search to its exit", spans[0], "s", 1)
