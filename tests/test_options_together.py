"""Random networks, under random combinations of all the options of `design`.

A new option must be drawn in `draw_options` or `draw_topology`, or the first test fails.
"""

import csv
import inspect
import io
import json
import shlex
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cnecc
from cnecc.cli import main
from cnecc.cli.design import design as design_command

from helpers import in_chunks, quiet_design, random_code, random_network, slow

pytestmark = pytest.mark.filterwarnings("ignore::cnecc.CneccWarning")
KEYWORDS = set(inspect.signature(cnecc.design).parameters) - {"network"}
FOR_TRADEOFFS = ["errors", "patterns", "max_degree", "seed", "time_limit", "packet_size"]


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def draw_topology(rng, q, n):
    """n relays between the source and two sinks. Returns the options, and the links' names."""
    relays = [f"é{i}" for i in range(n)]
    links = [*product(["s"], relays), *product(relays, ["T0", "T1"])]
    links += [pair for pair in combinations(relays, 2) if rng.random() < 0.5]
    rows = [f"{a},{b},{pick(rng, 1.5, 2, 3)},{pick(rng, 10, 25)}" for a, b in links]
    rows = [f"{row},{pick(rng, 0, 1e-9, 0.2, *[''] * bool(i))}" for i, row in enumerate(rows)]
    encoding = pick(rng, None, "cp850")
    Path("net").write_text("\n".join(["from,to,ms,bps,loss", *rows]), encoding or "utf-8")
    options = {"source": "s", "sinks": ["T0", "T1"], "field": q, "dimension": n, "trials": 3}
    options |= {"encoding": encoding, "directed": None, "duplex": None}
    options |= pick(rng, {}, {"directed": True}, {"duplex": True})
    options |= pick(rng, {}, {"delay": "ms", "delay_unit": 2})
    options |= pick(rng, {}, {"capacity": "bps", "capacity_unit": 10})
    options |= pick(rng, {}, {"probability": "loss"})
    return options, [pick(rng, f"e{i + 1}", f"{a}-{b}") for i, (a, b) in enumerate(links)]


def draw_options(rng):
    """Writes a network or a topology to the file `net`. An option that is left out is None."""
    q, n = pick(rng, 2, 2, 3, 4, 9, 256, 257), pick(rng, 2, 2, 3)
    instantaneous, processing = rng.random() < 0.15, None
    if rng.random() < 0.3:
        options, edges = draw_topology(rng, q, n)
    else:
        network = random_network(rng, q, n, pick(rng, 2, 4), pick(rng, 1, 2), instantaneous)
        network.save("net")
        options, edges = {}, network.edges
        least = network.transfer_matrix("T0").determinant()
        processing = pick(rng, None, None, least, least * cnecc.Polynomial("1+z", q))
    sets = (rng.choice(edges, pick(rng, 1, 1, 2), replace=False) for _ in range(pick(rng, 1, 4)))
    Path("patterns").write_text(json.dumps([each.tolist() for each in sets]))
    errors = pick(rng, {}, {"errors": pick(rng, 0, 1, 2 if q < 9 else 1)}, {"patterns": "patterns"})
    k = pick(rng, 1, n - 1)
    code = random_code(rng, q, [pick(rng, 1, 2)] * k, n)
    method = pick(rng, None, "auto", "paper", "direct", "direct")
    random = pick(rng, {}, {}, {}, {}, {"p": 1e-4}, {"p": 1e-5, "error_rate": pick(rng, 0.1, 1e-8)})
    trellises = [] if method == "direct" else ["best", "input", "output"]
    trellis = pick(rng, None, "paper", "none", *trellises)
    together = options | {
        **errors,
        **random,
        "workers": pick(rng, None, 1),
        "method": method,
        "trellis": None if random and method in (None, "auto") else trellis,
        "code": pick(rng, None, None, None, str(code), str(code.systematic())),
        "k": pick(rng, None, k),
        "max_degree": None if method == "paper" else pick(rng, 2, 3),
        "processing": processing and {"T0": str(processing)},
        "stream_format": pick(rng, None, 1, 2),
        "seed": pick(rng, None, 7),
        "time_limit": pick(rng, None, None, 600),
        "instantaneous": instantaneous or None,
        "sets": pick(rng, None, q < 9 or None),
        "as_json": pick(rng, None, True),
        "style": pick(rng, None, None, "table", "csv", "latex"),
        "save_network": pick(rng, None, "saved.toml"),
        "output": "design.json",
    }
    if rng.random() < 0.25:
        together |= {"packet_size": pick(rng, 1, 50), "trellis": None, "stream_format": None}
    if "p" in together and rng.random() < 0.5:
        together["loss"] = 1e-5
    return together


def flags(options):
    words = []
    for name, value in options.items():
        flag = "--" + {"sinks": "sink", "style": "format", "as_json": "json"}.get(
            name, name
        ).replace("_", "-")
        if isinstance(value, dict):
            value = [f"{key}={each}" for key, each in value.items()]
        if value is True:
            words.append(flag)
        elif value is not None:
            words += [f"{flag}={each}" for each in (value if isinstance(value, list) else [value])]
    return words


@pytest.fixture
def run(capsys, tmp_path, monkeypatch, brief_searches, brief_estimates):
    """A command's status and output. The low limits keep it quick, and are often met."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CNECC_MAX_TRELLIS_BRANCHES", "1024")
    monkeypatch.setenv("CNECC_MAX_JOINT_STATES", "256")
    monkeypatch.setenv("CNECC_MAX_STEPS", "1e6")

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(arguments))
        return stop.value.code, *capsys.readouterr()

    return run


def errors_at_the_separation(rng, design, separation, uses):
    """Each is on a whole pattern, as the design's file has them."""
    saved, network = json.loads(Path("design.json").read_text()), design.network
    errors = []
    for time in range(0, uses, separation):
        if saved["patterns"]:
            edges = pick(rng, *saved["patterns"])
        else:
            edges = rng.choice(network.edges, saved["errors"], replace=False)
        errors += [(time, str(edge), int(rng.integers(1, network.field.order))) for edge in edges]
    return errors


def check_the_sequential_receiver(rng, run, design):
    if not (separation := design.sinks["T0"].separation_on("sequential").value):
        return
    flags = "--sink=T0", "--decoder=sequential"
    assert run("verify", "design.json", f"--separation={separation}", *flags)[0] == 0
    message = rng.integers(0, design.network.field.order, 8 * separation * design.k)
    errors = errors_at_the_separation(rng, design, separation, 8 * separation)
    received = design.network.transmit(design.encode(message), errors)["T0"]
    assert_array_equal(design.decode(received, "T0", decoder="sequential"), message)
    Path("data").write_bytes(rng.bytes(20))
    assert run("encode", "design.json", "data", "-o", "sent")[0] == 0
    spaced = "--sink=T0", f"--separation={separation}"
    assert run("transmit", "design.json", "sent", *spaced, "-o", "arrived")[0] == 0
    assert run("decode", "design.json", "arrived", *flags, "-o", "copy")[0] == 0
    assert Path("copy").read_bytes() == Path("data").read_bytes()


def check_packets(rng, design, message, errors):
    """The second element repeats the symbols' errors, and the others have errors of their own."""
    q = design.network.field.order
    packets = np.column_stack([message[::-1], message, message])
    spoilt = [(time, edge, [rng.integers(q), value, 0]) for time, edge, value in errors]
    arrived = design.network.transmit_packets(design.encode_packets(packets), spoilt)
    for name, received in arrived.items():
        assert_array_equal(design.decode_packets(received, name), packets)


def check_the_promise(rng, run, design):
    assert run("verify", "design.json", f"--separation={design.separation}")[0] == 0
    uses = 8 * design.separation
    message = rng.integers(0, design.network.field.order, uses * design.k)
    errors = errors_at_the_separation(rng, design, design.separation, uses)
    for name, received in design.network.transmit(design.encode(message), errors).items():
        assert_array_equal(design.decode(received, name), message)
        if design.sinks[name].decoder in ("syndrome", "sequential"):
            assert_array_equal(in_chunks(rng, design.stream_decoder(name), received, 50), message)
    check_packets(rng, design, message, errors)
    check_the_sequential_receiver(rng, run, design)
    is_framed = json.loads(Path("design.json").read_text())["stream_format"] > 1
    spaced = [f"--separation={design.separation}"] if is_framed else ["--model=paper"]
    Path("data").write_bytes(rng.bytes(20))
    assert run("encode", "design.json", "data", "-o", "sent")[0] == 0
    assert run("transmit", "design.json", "sent", "--sink=T0", *spaced, "-o", "arrived")[0] == 0
    assert run("decode", "design.json", "arrived", "--sink=T0", "-o", "copy")[0] == 0
    assert Path("copy").read_bytes() == Path("data").read_bytes()


def check_tradeoffs(network, options):
    shared = {name: options.get(name) for name in FOR_TRADEOFFS} | {"max_degree": 1}
    shared = {name: value for name, value in shared.items() if value is not None}
    *rows, bare = cnecc.tradeoffs(network, p=0, model="paper", symbols=20, workers=1, **shared).rows
    assert bare.error_rate == 0
    assert [row.method for row in rows].count("paper") == 1
    for row in filter(lambda row: row.separation, rows):
        words = shlex.split(row.flags)
        own = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
        own |= {"packet_size": int(own.pop("packet-size"))} if "packet-size" in own else {}
        again = quiet_design(network, shared.get("errors"), patterns=shared.get("patterns"), **own)
        assert (again.separation, again.latency, row.error_rate) == (row.separation, row.latency, 0)


def try_options(rng, run):
    """Returns whether they gave a design that promises something."""
    options = draw_options(rng)
    status, report, complaint = run("design", "net", *flags(options))
    if status:
        assert status == 1 and "error: no " in complaint, (options, complaint)  # noqa: PT018
        return False
    design = cnecc.read_design("design.json")
    if options["as_json"]:
        loaded = json.loads(json.dumps(design.to_dict()))
        assert (json.loads(report) | {"advice": loaded["advice"]}).items() >= loaded.items()
    elif options["style"] == "csv":
        rows = csv.DictReader(io.StringIO(report))
        assert [row["sink"] for row in rows] == list(design.sinks)
    elif options["style"] == "latex":
        assert report.count(r"\begin{tabular}") == report.count(r"\end{tabular}") > 0
    else:
        paragraphs = str(design).split("\n\n")
        assert all(each in report for each in paragraphs if not each.startswith("advice"))
    if "error_rate" in options:
        assert design.interval[1] < options["error_rate"]
    if design.method == "error-rate" and not options["code"]:
        assert design.separation
    if options["save_network"]:
        assert cnecc.read_network("saved.toml") == design.network
    edges = design.network.to_dict()["edges"].values()
    assert options.get("probability") or not any("probability" in edge for edge in edges)
    if "source" in options:  # a topology's patterns may name links that were left out
        options["patterns"] = json.loads(Path("design.json").read_text())["patterns"]
    given = {name: options[name] for name in KEYWORDS if options.get(name) is not None}
    assert cnecc.design(design.network, **given) == design
    if design.separation:
        check_the_promise(rng, run, design)
    check_tradeoffs(design.network, options)
    return bool(design.separation)


def test_every_option_is_drawn(rng, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    drawn = {name for _ in range(60) for name, x in draw_options(rng).items() if x is not None}
    assert drawn == set(inspect.signature(design_command).parameters) - {"name"}
    assert drawn >= KEYWORDS


@pytest.mark.parametrize("seed", [1, 2, 3, *map(slow, [0, *range(4, 12)])])
def test_a_design_is_saved_loaded_verified_and_replayed(run, seed):
    promising = [try_options(np.random.default_rng([seed, trial]), run) for trial in range(8)]
    assert sum(promising) >= 3


def test_one_pattern_under_the_direct_method(run):
    Path("one.txt").write_text("e5\n")
    status, report, _ = run(
        "design", "butterfly", "--patterns=one.txt", "--method=direct", "--json"
    )
    assert (status, json.loads(report)["separation"]) == (0, 1)
