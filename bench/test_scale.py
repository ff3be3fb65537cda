"""The analysis of large networks over GF(256), with 20 sinks and dimension 4."""

import json

from processes import peak_bytes

DEPTH, SINKS, N = 10, 20, 4


def layered_network(rng, size):
    """Each node reads two from the three layers before it, so that paths differ in delay."""
    width, edges, entering = (size - SINKS * N) // (2 * DEPTH), {}, {}
    layers = [["s"]]

    def connect(head, tails):
        entering[head] = [f"e{len(edges) + i}" for i in range(len(tails))]
        for name, tail in zip(entering[head], tails, strict=True):
            kernel = rng.integers(1, 256, N).tolist()
            if tail != "s":
                kernel = dict(zip(entering[tail], kernel, strict=False))
            edges[name] = {"from": tail, "to": head, "kernel": kernel}

    for level in range(DEPTH):
        earlier = [node for layer in layers[-3:] for node in layer]
        layers.append([f"v{level}.{i}" for i in range(width)])
        for node in layers[-1]:
            connect(node, [earlier[i] for i in rng.integers(len(earlier), size=2)])
    sinks = [f"T{i}" for i in range(SINKS)]
    for sink in sinks:
        connect(sink, rng.choice(layers[-1] + layers[-2], N, replace=False).tolist())
    assert len(edges) == size
    return {"field": 256, "source": "s", "sinks": sinks, "edges": edges}


def analysis(rng, folder, size, errors, method="paper"):
    """The seconds and bytes of a process that reads the network and makes the whole report."""
    path, clock = folder / f"{size}.json", folder / "seconds"
    path.write_text(json.dumps(layered_network(rng, size)))
    script = f"""
import pathlib, time
start = time.perf_counter()
report = cnecc.design({str(path)!r}, {errors}, method={method!r}).to_dict()
pathlib.Path({str(clock)!r}).write_text(str(time.perf_counter() - start))
assert len(report["sinks"]) == {SINKS} and 0 < report["t_s"] <= report["bounds"]["t_s"]
assert {method!r} == "paper" or (report["k"] == {N - 1} and report["separation"])
"""
    peak = peak_bytes(script)
    return float(clock.read_text()), peak


def test_single_errors(record, rng, tmp_path):
    seconds, peak = analysis(rng, tmp_path, 10_000, 1)
    record("analysis of 10,000 edges, single errors", seconds, "s", 10)
    record("its process", peak, "B", 1e9)
    work = "analysis of 100,000 edges (target: 12 times that of 10,000)"
    record(work, analysis(rng, tmp_path, 100_000, 1)[0], "s", 12 * seconds)


def test_double_errors(record, rng, tmp_path):
    seconds, peak = analysis(rng, tmp_path, 300, 2)
    record("analysis of 300 edges, double errors", seconds, "s", 10)
    record("its process", peak, "B", 1e9)


def test_a_design(record, rng, tmp_path):
    seconds, peak = analysis(rng, tmp_path, 10_000, 1, "auto")
    record("a design for 10,000 edges, by the direct method", seconds, "s", 30)
    record("its process", peak, "B", 1e9)
