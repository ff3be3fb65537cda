"""Packets on real backbones, beside VOLK and ISA-L."""

import numpy as np
import pytest
from test_random_errors import busiest_sink, targets, timed

import cnecc
from cnecc.algebra.filters import Filter
from cnecc.codes.code import encoder_of
from cnecc.construction.design import plan_of
from cnecc.receivers.packets import for_packets

import peers
from processes import peak_bytes

SIZE = 1024
USES = 8192


def file_of(name):
    return next(file for file in targets() if file.stem == name)


@pytest.fixture(scope="module")
def work():
    """For encoding and for decoding: the call, and its products in a lane of a network use."""
    rng = np.random.default_rng(1)
    design = cnecc.design(file_of("BtNorthAmerica-256"))
    network = design.network
    sink = busiest_sink(design)
    message = rng.integers(0, 256, (USES * design.k, SIZE), np.uint8)
    struck = np.argwhere(rng.random((USES, len(network.edges))) < 0.001).tolist()
    lost = [(time, network.edges[edge]) for time, edge in struck]
    received = network.transmit_packets(design.encode_packets(message), lost=lost)[sink]

    def decode():
        return design.diagnose_packets(received, sink).message

    assert (decode() != message).any(axis=1).mean() < 1e-3
    encoder = Filter(encoder_of(design.code).numerator)
    return {
        "encoding": (lambda: design.encode_packets(message), encoder.operations),
        "decoding": (decode, for_packets(plan_of(design).receiver(sink)).operations),
    }


def test_beside_volk(race, volk, work):
    amounts = USES * SIZE, volk[1]
    race(
        "decoding, uses times lanes", work["decoding"][0], "VOLK's bits", volk[0], 1, amounts, "/s"
    )


@pytest.mark.parametrize("name", ["encoding", "decoding"])
def test_beside_isal(race, rng, work, name):
    call, products = work[name]
    isal, theirs = peers.isal(rng, SIZE)
    amounts = USES * SIZE * products, theirs
    race(f"{name}, {products} products a lane", call, "ISA-L", isal, None, amounts, "/s")


@pytest.mark.parametrize("name", ["encoding", "decoding"])
def test_beside_a_copy(race, work, name):
    message = np.ones((USES * 3, SIZE), np.uint8)
    race(f"{name}, message", work[name][0], "a copy", message.copy, None, [message.size] * 2, "B/s")


def test_memory_at_ten_times_the_size(record, tmp_path):
    cnecc.design(file_of("BtNorthAmerica-256"), packet_size=SIZE).save(tmp_path / "d.json")
    peaks = []
    for size in (30 * 10**6, 300 * 10**6):
        (tmp_path / "file").write_bytes(np.random.default_rng(0).bytes(size))
        script = f"""
import os, filecmp
from cnecc.cli import main
os.chdir({str(tmp_path)!r})
for command in ["encode d.json file -o a", "transmit d.json a --sink Burbank --loss 1e-5 -o b",
                "decode d.json b --sink Burbank -o copy"]:
    try:
        main(command.split())
    except SystemExit as stop:
        assert not stop.code
assert filecmp.cmp("file", "copy", shallow=False)"""
        peaks.append(peak_bytes(script))
    record(
        "packets: memory for a file of 300 MB (target: that for 30 MB, and a tenth)",
        peaks[1],
        "B",
        1.1 * peaks[0],
    )


@pytest.mark.filterwarnings("ignore::cnecc.CneccWarning")
@pytest.mark.parametrize(
    ("name", "p"),
    [
        ("Uninett-256", 0.01),
        ("Globenet-16", 0.01),
        ("BtNorthAmerica-256", 0.01),
        ("Intranetwork-2", 0.005),
    ],
)
def test_error_rates(record, name, p):
    """Run it with -s for each network's figures."""
    design, seconds = timed(cnecc.design, file_of(name), p=p, packet_size=SIZE)
    print(f"{name}: {seconds:.0f} s, degree {design.code.degree}")
    print(f"  {design.error_rate:.2g} in {design.interval}")
    for noise in ({"p": p}, {"loss": p}):
        worst = max(cnecc.simulate(design, seed=1, **noise).points, key=lambda x: x.errors)
        record(
            f"{name}, {noise}: wrong packets in {worst.symbols:,}",
            worst.errors,
            "",
            worst.symbols / 1000,
        )
