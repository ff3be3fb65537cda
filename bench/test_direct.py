"""The direct method on real backbones, and the speed of its syndrome receiver."""

import json
import time

import numpy as np
import pytest

import cnecc

import peers
from helpers import CNECC, random_network
from processes import output


def test_the_backbones(record):
    if not (folder := peers.SHARED / "coded-networks").is_dir():
        pytest.skip("it needs the networks in ../shared")
    spans, targets = [], json.loads((folder / "targets.json").read_text())

    for row in targets:
        name = folder / row["network"] if "." in row["network"] else row["network"]
        options = "--method=direct", f"--errors={row['errors']}", "--json"
        start = time.perf_counter()
        report = json.loads(output(*CNECC, "design", name, *options))
        spans.append(time.perf_counter() - start)
        assert (report["k"], report["separation"] <= row["separation"]) == (row["k"], True)
    record(
        f"direct design of a backbone, whole process, slowest of {len(spans)}", max(spans), "s", 5
    )


@pytest.mark.parametrize("name", ["a random network", "BtNorthAmerica"])
def test_the_syndrome_receiver(race, volk, rng, name):
    if name == "a random network":
        network = random_network(rng, 256, 4, relays=10)
    elif (path := peers.SHARED / f"coded-networks/{name}-256.toml").exists():
        network = cnecc.read_network(path)
    else:
        pytest.skip("it needs the networks in ../shared")
    design, uses = cnecc.design(network, method="direct"), 2048
    sinks = design.to_dict()["sinks"]
    sink = max(sinks, key=lambda each: sinks[each]["operations"])
    felt = [
        e for e, row in zip(network.edges, network.error_matrix(sink).rows, strict=True) if any(row)
    ]
    message = rng.integers(0, 256, (256, uses * design.k), np.uint8)

    def received(word):
        times = range(0, uses, design.separation)
        errors = [(t, felt[rng.integers(len(felt))], rng.integers(1, 256)) for t in times]
        return network.transmit(word, errors)[sink]

    batch = np.array(list(map(received, design.encode(message))))
    assert (design.decode(batch, sink) == message).all()
    work = f"syndrome receiver, GF(256), rate 3/4, {name}, an error every {design.separation} uses"
    amounts = len(batch) * uses, volk[1]
    race(work, lambda: design.decode(batch, sink), "VOLK's bits", volk[0], 1 / 4, amounts, "/s")
