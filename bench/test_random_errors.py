"""The sequential receiver on real backbones, beside VOLK and Tesseract; and the designs and
estimates that use it.
"""

import json
from time import perf_counter

import numpy as np
import pytest

import cnecc
from cnecc.algebra.filters import multiply
from cnecc.construction.design import plan_of

import peers


def targets():
    """The rows of targets, by the file of their network."""
    if not (folder := peers.SHARED / "coded-networks").is_dir():
        pytest.skip("it needs the networks in ../shared")
    rows = json.loads((folder / "random-targets.json").read_text())
    return {folder / row["network"]: row for row in rows}


def backbone(name):
    """Its design, with the generator for which the targets are set."""
    [(file, row)] = (item for item in targets().items() if item[0].stem == name)
    return cnecc.design(file, code=row["generator"], method="direct", trellis="none")


def busiest_sink(design):
    """The one that the most edges reach."""
    network = design.network
    return max(network.sinks, key=lambda sink: sum(map(any, network.error_matrix(sink).rows)))


def frames(rng, design, sink, p, count, uses):
    """Random messages, and what the sink receives of them."""
    network, q = design.network, design.network.field.order
    messages = rng.integers(0, q, (count, uses * design.k), np.uint8)
    received = []
    for word in design.encode(messages):
        times, edges = np.nonzero(rng.random((uses, len(network.edges))) < p)
        pairs = zip(times, edges, strict=True)
        errors = [(time, network.edges[edge], rng.integers(1, q)) for time, edge in pairs]
        received.append(network.transmit(word, errors)[sink])
    return messages, np.array(received)


@pytest.mark.parametrize(("p", "target"), [(0.0001, 0.25), (0.001, 0.02)])
def test_beside_volk(race, volk, rng, p, target):
    """A few hard clusters take much of the time, so a fair mean needs millions of uses."""
    design = backbone("BtNorthAmerica-256")
    sink = busiest_sink(design)
    messages, received = frames(rng, design, sink, p, count=4096, uses=2048)

    def decode():
        return design.diagnose(received, sink, decoder="sequential").message

    assert (decode() != messages).mean() < 2e-4
    work = f"sequential receiver, BtNorthAmerica over GF(256), p = {p}"
    race(work, decode, "VOLK's bits", volk[0], target, (4096 * 2048, volk[1]), "/s", rounds=5)


def tesseract(design, sink, p, received, uses):
    """The call to time, and a function from its result to the messages.

    The detectors are the syndrome's bits. The observables are those of the message, as the output
    code's inverse gives them with no correction.
    """
    stim = pytest.importorskip("stim")
    library = pytest.importorskip("tesseract_decoder").tesseract
    output = plan_of(design).receivers[sink].output
    checks, (inverse, divisor) = output.checks.transpose(), output.inverse
    images = output.channel.images[output.channel.images.any(axis=(1, 2))]
    lines = []
    for syndrome, flips in zip(multiply(images, checks), multiply(images, inverse), strict=True):
        for time in range(uses):
            detectors = [f"D{time + power}" for power in np.flatnonzero(syndrome)]
            places = time - divisor.delay + np.flatnonzero(flips)
            observables = [f"L{place}" for place in places if 0 <= place < uses]
            lines.append(" ".join([f"error({p})", *detectors, *observables]))
    model = stim.DetectorErrorModel("\n".join(lines))
    decoder = library.TesseractConfig(dem=model).compile_decoder()
    segments = received.reshape(len(received), -1, 2)
    syndromes = multiply(segments, checks)[:, : model.num_detectors, 0].astype(bool)
    uncorrected = multiply(segments, inverse)[:, divisor.delay : divisor.delay + uses, 0]
    return lambda: decoder.decode_batch(syndromes), lambda flips: uncorrected ^ flips


def test_beside_tesseract(race, record, rng):
    design, p, uses = backbone("Intranetwork-2"), 0.001, 200
    sink = busiest_sink(design)
    messages, received = frames(rng, design, sink, p, count=5000, uses=uses)
    theirs, corrected = tesseract(design, sink, p, received, uses)

    def ours():
        return design.diagnose(received, sink, decoder="sequential").message

    wrong = [int((decoded != messages).sum()) for decoded in (ours(), corrected(theirs()))]
    assert max(wrong) < messages.size / 100
    work = f"sequential receiver, Intranetwork over GF(2), p = {p}, frames of {uses}"
    race(work, ours, "Tesseract", theirs, 10, (messages.size,) * 2, "/s", rounds=3)
    record(f"its wrong bits in {messages.size:,} (target: Tesseract's)", wrong[0], "", wrong[1])


def timed(call, *arguments, **options):
    start = perf_counter()
    return call(*arguments, **options), perf_counter() - start


@pytest.mark.filterwarnings("ignore::cnecc.CneccWarning")
def test_designs_and_their_curves(record, two_cores):
    """Run it with -s for each network's figures."""
    designing, estimating = [], []
    for file, row in targets().items():
        design, seconds = timed(cnecc.design, file, p=row["p"])
        designing.append(seconds)
        uses = 1e5 if row["target"] > 0.01 else 2e6
        counted = cnecc.simulate(design, symbols=uses * design.k, seed=1).points
        worst = max(counted, key=lambda point: point.errors)
        assert worst.error_rate <= row["target"]
        print(f"{file.stem}: {seconds:.0f} s, degree {design.code.degree}, {worst.errors} errors")
        print(f"  {design.error_rate:.2g} in {design.interval}; counted {worst.interval}")
        for each in (design, cnecc.design(file)):
            curve, seconds = timed(cnecc.estimate, each, [1e-3, 1e-6, 1e-9])
            estimating.append(seconds)
            narrow = sum(point.is_narrow for point in curve.points)
            print(f"  {each.method}: {seconds:.0f} s, {narrow} of {len(curve.points)} narrow")
    record("a design for p = 0.001, slowest of 12 backbones", max(designing), "s", 60)
    record("a curve of three values of p, slowest of 24 designs", max(estimating), "s", 60)
