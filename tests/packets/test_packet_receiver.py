"""Packets through random networks: the guarantee, random errors, losses, and streams."""

import tracemalloc
import warnings

import numpy as np
import pytest

import cnecc
from cnecc.algebra.packets import element_count, random_errors, random_packets

from helpers import SKEWED, quiet_design, random_code, random_network, slow, spaced_errors

STRONG = "1+z+z^4, 1+z^2+z^3+z^4"


def lanes(field, packets):
    """[lane, packet], by the definition."""
    q = field.order
    count = {2: 8, 4: 4, 16: 2}.get(q, 1)
    return np.array([column // q**i % q for column in packets.T.astype(int) for i in range(count)])


def message_for(rng, design, uses, size):
    return random_packets(rng, design.network.field, uses * design.k, size)


def random_places(rng, network, p, uses):
    struck = np.argwhere(rng.random((uses, len(network.edges))) < p).tolist()
    return [(time, network.edges[edge]) for time, edge in struck]


def in_chunks(rng, stream, packets, most, erasures=None):
    pieces, start = [], 0
    while start < len(packets):
        part = slice(start, start + int(rng.integers(most + 1)))
        marks = [] if erasures is None else [erasures[part]]
        pieces.append(stream.push(packets[part], *marks))
        start = part.stop
    return np.concatenate([*pieces, stream.flush()])


@pytest.mark.parametrize("q", [2, 3, 4, 8, 16, 256, 257])
@pytest.mark.parametrize("code", ["1, z, 1+z; 0, 1, z^2", "1, (1+z^2)/(1+z+z^2), z"])
def test_each_lane_is_a_stream_of_symbols(rng, q, code):
    network = random_network(rng, q, 3)
    design = quiet_design(network, code=code, trellis="none")
    field = network.field
    message = message_for(rng, design, 9, 37)
    word = design.encode_packets(message)
    assert np.array_equal(lanes(field, word), design.encode(lanes(field, message)))
    assert np.array_equal(in_chunks(rng, design.packet_encoder(), message, 5), word)

    places = [*random_places(rng, network, 0.1, 9), (20, network.edges[-1])]
    packets = random_errors(rng, field, len(places), 37)
    arrived = network.transmit_packets(
        word, [(*x, y) for x, y in zip(places, packets, strict=True)]
    )
    for lane in (0, 1, -1):
        values = lanes(field, packets)[lane].tolist()
        errors = [(*x, y) for x, y in zip(places, values, strict=True)]
        for sink, symbols in network.transmit(lanes(field, word)[lane], errors).items():
            got = lanes(field, arrived[sink])[lane]
            assert np.array_equal(got[: len(symbols)], symbols)
            assert not got[len(symbols) :].any()


def values_of(rng, field, kind, count, size):
    packets = random_errors(rng, field, count, size)
    if kind == "one bit":
        packets[:] = 0
        packets[:, -1] = 128 if element_count(field) == 256 else 1
    elif kind == "the same":
        packets[:] = packets[0]
    elif kind == "of two":
        packets = packets[rng.integers(2, size=count)]
    elif kind == "in pairs":
        packets = packets[np.arange(count) // 2]
    return packets


def designs(rng, q):
    """Each receiver, under single errors, double errors and patterns."""
    network = random_network(rng, q, 2 + int(rng.integers(2)))
    code = random_code(rng, q, [int(rng.integers(1, 4))], network.n)
    some = [list(map(str, rng.choice(network.edges, 2, replace=False))) for _ in range(2)]
    for errors in [{}, {"patterns": some}, *([{"errors": 2}] if q < 5 else [])]:
        yield quiet_design(network, code=code, trellis="none", **errors), errors
        if q < 5:
            yield quiet_design(network, code=code, trellis="best", **errors), errors


def guaranteed_places(rng, design, asked, separation, uses):
    errors = spaced_errors(rng, design.network, separation, uses, asked.get("errors", 1))
    if patterns := asked.get("patterns"):
        times = sorted({time for time, _, _ in errors})
        return [(time, edge) for time in times for edge in patterns[rng.integers(2)]]
    if rng.random() < 0.5 and "errors" not in asked:  # a train on one edge can hide its middle
        return [(time, errors[0][1]) for time in range(0, uses, separation)]
    return [error[:2] for error in errors]


@pytest.mark.parametrize(
    ("q", "seed"),
    [(2, 0), (2, 1), (3, 2), (16, 3), (256, 4)]
    + [slow(q, seed) for q in (2, 3, 4, 257) for seed in range(10, 20)],
)
def test_the_separation_holds_whatever_the_values(q, seed):
    rng = np.random.default_rng(seed)
    tried = 0
    while tried < 60:
        for design, asked in designs(rng, q):
            for kind in ("random", "one bit", "the same", "of two", "in pairs"):
                sink = design.sinks[f"T{rng.integers(2)}"]
                decoder = "sequential" if rng.random() < 0.3 else "auto"
                separation = (
                    sink.separation if decoder == "auto" else sink.separation_on(decoder).value
                )
                if separation is None:
                    continue
                size = int(rng.choice([1, 2, 40]))
                message = message_for(rng, design, 300, size) * (rng.random() < 0.8)
                places = guaranteed_places(rng, design, asked, separation, 290)
                values = values_of(rng, design.network.field, kind, len(places), size)
                errors = [(*x, y) for x, y in zip(places, values, strict=True)]
                arrived = design.network.transmit_packets(design.encode_packets(message), errors)
                found = design.diagnose_packets(arrived[sink.name], sink.name, decoder=decoder)
                assert np.array_equal(found.message, message)
                assert not found.unexplained.any()
                if decoder != "auto" or not sink.trellis:
                    stream = design.packet_decoder(sink.name, decoder=decoder)
                    assert np.array_equal(in_chunks(rng, stream, arrived[sink.name], 200), message)
                tried += 1


@pytest.mark.parametrize("q", [2, 3, 16, 256])
def test_every_wrong_packet_is_named(rng, q):
    wrong = named = total = 0
    for p in (0.01, 0.03, 0.06, 0.3):
        network = random_network(rng, q, 3, relays=6)
        design = quiet_design(network, code=random_code(rng, q, [2, 1], 3), packet_size=200)
        if design.separation is None:
            continue
        message = message_for(rng, design, 1500, 200)
        lost = random_places(rng, network, p, 1500)
        arrived = network.transmit_packets(design.encode_packets(message), lost=lost, seed=q)
        for sink in network.sinks:
            found = design.diagnose_packets(arrived[sink], sink)
            is_wrong = (found.message != message).any(axis=1)
            assert not (is_wrong & ~found.unexplained).any()
            stream = design.packet_decoder(sink)
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                assert np.array_equal(in_chunks(rng, stream, arrived[sink], 900), found.message)
            assert len(caught) == found.unexplained.any()
            listed = [i for first, stop in stream.stretches for i in range(first, stop)]
            assert listed == np.flatnonzero(found.unexplained).tolist()
            assert stream.unexplained == len(listed)
            wrong += is_wrong.sum()
            named += found.unexplained.sum()
            total += len(message)
    assert 0 < wrong <= named < total


@pytest.mark.parametrize("options", [{}, {"packet_size": 64}])
def test_random_errors_that_defeat_symbols_are_corrected(rng, options):
    design = cnecc.design("butterfly", code=STRONG, **options)
    message = message_for(rng, design, 3000, 64)
    lost = random_places(rng, design.network, 0.01, 3000)
    received = design.network.transmit_packets(design.encode_packets(message), lost=lost)["T2"]
    assert np.array_equal(design.decode_packets(received, "T2"), message)
    field = design.network.field
    by_lanes = design._plan.receiver("T2").decode(
        lanes(field, received).astype("u1").reshape(512, -1, 2), 3000
    )
    assert (by_lanes[:, :, 0] != lanes(field, message)).any(axis=0).sum() > 30


def test_dependent_errors_amid_random_ones(rng):
    """The pairs are left to the search, and linear algebra goes on around them."""
    design = cnecc.design("butterfly", code=STRONG, packet_size=64)
    message = message_for(rng, design, 4000, 64)
    flip = np.eye(64, dtype="u1")
    errors = [
        (t + i, edge, flip[t % 64])
        for t in range(50, 4000, 300)
        for i, edge in enumerate(["e6", "e9"])
    ]
    lost = [x for x in random_places(rng, design.network, 0.01, 4000) if not 20 < x[0] % 300 < 80]
    arrived = design.network.transmit_packets(design.encode_packets(message), errors, lost)
    for sink in design.sinks:
        assert np.array_equal(
            design.decode_packets(arrived[sink], sink, decoder="sequential"), message
        )


@pytest.mark.parametrize("size", [1, 50])
@pytest.mark.parametrize("q", [2, 5, 256])
def test_a_sinks_own_losses_are_erasures(rng, q, size):
    """One parity packet fills in an erasure in every use, and can place no error at all."""
    edges = {name: ("s", "T", np.eye(3, dtype=int)[i].tolist()) for i, name in enumerate("abc")}
    design = quiet_design(
        cnecc.Network(edges, "s", ["T"], q), code="1, 0, 1; 0, 1, 1", packet_size=size
    )
    message = message_for(rng, design, 200, size)
    lost = [(time, "abc"[rng.integers(3)]) for time in range(200)]
    arrived = design.network.transmit_packets(design.encode_packets(message), lost=lost)
    erased = arrived.erasures["T"]
    assert np.flatnonzero(erased).tolist() == [3 * time + "abc".index(edge) for time, edge in lost]
    for received in (arrived["T"], arrived["T"] * ~erased[:, None]):
        assert np.array_equal(design.decode_packets(received, erasures=erased), message)
        assert np.array_equal(in_chunks(rng, design.packet_decoder(), received, 7, erased), message)
    assert not np.array_equal(design.diagnose_packets(arrived["T"]).message, message)
    erased[30:33] = True
    with pytest.warns(cnecc.CneccWarning, match="packets 20 to 21 of the message may be wrong"):
        design.decode_packets(arrived["T"], erasures=erased)


def test_a_division_names_all_that_follows(rng):
    design = quiet_design(SKEWED, code="1, 1+z", packet_size=32)
    message = message_for(rng, design, 500, 32)
    received = design.network.transmit_packets(design.encode_packets(message))["T"]
    assert np.array_equal(design.decode_packets(received), message)
    received[400:420] = random_packets(rng, design.network.field, 20, 32)
    found = design.diagnose_packets(received)
    assert (found.message[-1] != message[-1]).any()
    assert found.unexplained[200:].all()
    assert not found.unexplained[:150].any()


def test_a_stream_keeps_its_latency_and_its_memory(rng):
    design = cnecc.design("butterfly", code=STRONG, packet_size=100)
    message = message_for(rng, design, 400, 100)
    lost = random_places(rng, design.network, 0.01, 400)
    received = design.network.transmit_packets(design.encode_packets(message), lost=lost)["T1"]
    stream = design.packet_decoder("T1")
    given = np.cumsum([len(stream.push(segment)) for segment in received.reshape(-1, 2, 100)])
    assert stream.latency == design.to_dict()["sinks"]["T1"]["latency"]
    assert given.tolist() == [max(use + 1 - stream.latency, 0) for use in range(len(given))]

    tracemalloc.start()
    held = []
    for _ in range(40):
        stream.push(received)
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[-1] < 1.2 * held[5]
    assert stream.corrected > 1000


def test_short_and_empty_frames(butterfly):
    for message in (np.zeros((0, 3), "u1"), [b"x"], [[1, 2], [255, 0]]):
        word = butterfly.encode_packets(message)
        late = butterfly.network.transmit_packets(word, lost=[(30, "e1")])["T1"]
        expected = np.array([list(x) for x in message]).reshape(-1, word.shape[1])
        assert np.array_equal(butterfly.decode_packets(late, "T1", length=len(message)), expected)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("d.encode_packets([1, 0])", r"shape \(2,\); it must be \[packet, element\]"),
        ("d.encode_packets([[]])", "one element or more"),
        ("d.encode_packets([[256]])", "are bytes, so message must lie in 0 to 255"),
        ("d.encode_packets([[0.5]])", "not a whole number"),
        ("d.encode_packets([b'ab', b'c'])", "differ in length"),
        ("d.decode_packets([[0]] * 21, 'T1')", "21 packets, which is not whole segments of 2"),
        ("d.decode_packets([[0]] * 2, 'T1')", "fewer than the"),
        ("d.decode_packets([[0]] * 20, 'T1', erasures=[3])", "true or false for each of the 20"),
        ("d.network.transmit_packets([[0]] * 2, [(0, 'e1', 1)])", "its packet must be an array"),
        (
            "d.network.transmit_packets([[0]] * 2, [(0, 'e1', [1, 2])])",
            r"shape \(2,\), and not \(1,\)",
        ),
        ("d.network.transmit_packets([[0]] * 2, lost=[(0, 'e1', 1)])", r"is \(time, edge\)"),
        ("d.network.transmit_packets([[0]] * 2, lost=[(0, 'e99')])", "e99"),
        ("d.network.transmit_packets([[0]] * 2, lost=[(-1, 'e1')])", "the time"),
        ("d.packet_decoder('T1', decoder='input')", "stream of packets"),
        ("d.packet_encoder().flush()", "had no chunk"),
        ("s = d.packet_encoder(); s.push([b'a']); s.push([b'ab'])", "have 1 elements, not 2"),
        ("design('butterfly', packet_size=0)", "packet size"),
        ("design('butterfly', packet_size=8, trellis='input')", "no trellis"),
        ("design('butterfly', packet_size=8, stream_format=1)", "stream format 3"),
        ("design('butterfly', loss=2)", "the loss"),
    ],
)
def test_bad_input(butterfly, call, words):
    with pytest.raises(cnecc.InputError, match=words):
        exec(call, {"d": butterfly, "design": cnecc.design})
