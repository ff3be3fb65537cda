"""High rates and large fields, by the parity checks."""

from contextlib import nullcontext

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cnecc
from cnecc import ConvolutionalCode
from cnecc.codes import decoding, distance

from helpers import all_messages, in_chunks, random_code

MAKKONEN = "1,1,1,1,1,1,1; 7z,1,2,3,4,5,6; 49z,1+7z,4,2,2,4,1; z,1+49z,1+7z,6,1,6,6"
# Minimal; not minimal; a symbol in no check; not basic; catastrophic; recursive; no memory.
SMALL = [
    ("1, z, 1+z; z, 1, 1+z^2", 2, 4),
    ("1, 0, 0, 1+z; 0, 1, 0, 1+2z; 0, 0, 1, z", 3, 2),
    ("1, 0, 0; 0, 1+z, 2+z", 4, 2),
    ("1, z, z^2; z, 1+z^2, 1+z^3", 2, 4),
    ("1+z, 0, 1+z^2; z, 1, 1", 2, 4),
    ("1, 0, 1/(1+z+z^2); 0, 1, (1+z)/(1+z+z^2)", 2, 4),
    ("1, 2, 3; 0, 1, 7", 9, 1),
]


@pytest.fixture(scope="module")
def wide():
    rows = [[*(str(int(i == j)) for j in range(15)), f"1+{i + 1}z"] for i in range(15)]
    return ConvolutionalCode("; ".join(map(", ".join, rows)), 16)


@pytest.fixture
def by_symbols(monkeypatch):
    monkeypatch.setattr(decoding, "goes_by_symbols", lambda *_: True)
    monkeypatch.setattr("cnecc.codes.symbol_trellis._MOST_METRICS", 1)


def test_rate_15_16(wide):
    assert (wide.degree, wide.free_distance(), wide.column_distances(3)) == (1, 3, [2, 3, 3])
    assert wide.t_dfree() == 2


def test_a_maximum_distance_profile_over_gf_343():
    """The code is from Makkonen's notebooks."""
    code = ConvolutionalCode(MAKKONEN, 343)
    assert (code.column_distances(2), code.free_distance(), code.t_dfree()) == ([4, 7], 7, 2)


@pytest.mark.parametrize(
    ("rate", "degree", "q"), [("1/2", 4, 257), ("2/3", 4, 256), ("1/3", 2, 4096)]
)
def test_mds_codes_over_large_fields(rate, degree, q):
    code = ConvolutionalCode(str(cnecc.mds_code(rate, degree, q)), q)
    assert code.free_distance() == cnecc.singleton_bound(rate, degree)


@pytest.mark.parametrize(
    ("q", "degrees", "n"),
    [(2, (0, 1, 2), 4), (2, (5,), 2), (3, (1, 1), 3), (3, (0, 0), 4), (4, (1, 2), 4), (5, (2,), 3),
     (8, (0, 1, 1), 4), (9, (2,), 2), (16, (0, 1), 3)],
)  # fmt: skip
def test_the_three_ways_agree(rng, q, degrees, n):
    for _ in range(12):
        encoder = random_code(rng, q, degrees, n)._minimal
        for cap, count in ((99, 999), (3, 999), (99, 2)):
            by_states = distance._capped(encoder, "", cap, count)
            for way in (distance._by_supports, distance._by_symbols):
                found = way(encoder, "", cap, count)
                # Each may go on for some segments at d_free, before it knows that it is there.
                assert (found + found[-1:] * count)[:count] == (by_states + by_states[-1:] * count)[
                    :count
                ]


def test_another_way_is_tried_when_the_first_runs_out(monkeypatch):
    def fails(*_):
        raise cnecc.LimitError

    monkeypatch.setattr(distance, "_by_supports", fails)
    assert ConvolutionalCode("1+z, 2+z", 256).free_distance() == 4


@pytest.mark.filterwarnings("ignore::cnecc.CneccWarning")
@pytest.mark.parametrize(("generator", "q", "length"), SMALL)
@pytest.mark.parametrize("termination", ["zero-tail", "truncated", "tail-biting"])
def test_decoding_finds_a_nearest_codeword(by_symbols, rng, generator, q, length, termination):
    code, options = ConvolutionalCode(generator, q), {"termination": termination}
    words = code.encode(all_messages(q, length * code.k), **options)
    received, erased = rng.integers(0, q, (15, words.shape[1])), rng.random(words.shape[1]) < 0.2
    chosen = code.encode(code.decode(received, erasures=erased, **options), **options)
    least = ((received[:, None] != words) & ~erased).sum(axis=2).min(axis=1)
    assert_array_equal(((received != chosen) & ~erased).sum(axis=1), least)

    costs, places = rng.integers(0, 99, (*received.shape, q)), np.arange(words.shape[1])
    soft = costs[..., 1] - costs[..., 0] if q == 2 else costs
    chosen = code.encode(code.decode_soft(soft, **options), **options)
    for table, word in zip(costs, chosen, strict=True):
        assert table[places, word].sum() == table[places, words].sum(axis=1).min()


def one_error_in_four_segments(rng, word):
    places = np.arange(0, len(word) - 16, 64) + rng.integers(16, size=-(-(len(word) - 16) // 64))
    word = word.copy()
    word[places] ^= rng.integers(1, 16, len(places), np.uint8)
    return word


@pytest.mark.parametrize("termination", ["zero-tail", "tail-biting"])
def test_rate_15_16_corrects_single_errors(rng, wide, termination):
    message = rng.integers(0, 16, 15 * 400)
    received = one_error_in_four_segments(rng, wide.encode(message, termination=termination))
    assert_array_equal(wide.decode(received, termination=termination), message)
    costs = np.arange(16) != received[:, None]
    assert_array_equal(wide.decode_soft(1.0 * costs, termination=termination), message)


@pytest.mark.parametrize("options", [{}, {"block": 3, "lookahead": 6}, {"start": "unknown"}])
def test_its_streams(rng, wide, options):
    message, skipped = rng.integers(0, 16, 15 * 1200), 5 * ("start" in options)
    received = one_error_in_four_segments(rng, wide.encode(message))[16 * skipped :]
    with pytest.warns(cnecc.CneccWarning) if skipped else nullcontext():
        stream = wide.stream_decoder(**options)
    assert_array_equal(in_chunks(rng, stream, received, 3000), message[15 * skipped :])


def test_streams_decide_as_frames_do(by_symbols, rng):
    code = ConvolutionalCode(SMALL[5][0])
    llrs = 1 - 2.0 * code.encode(rng.integers(0, 2, 1400))
    llrs = np.rint(40 * (llrs + 0.6 * rng.normal(size=len(llrs)))).clip(-99, 99).astype(np.int8)
    streamed = in_chunks(rng, code.stream_decoder(soft=True, block=50), llrs, 99)
    assert_array_equal(streamed, code.decode_soft(llrs))


def test_levels_still_draw_their_warning(rng):
    rows = [[*(int(i == j) for j in range(29)), f"1+z^{i % 3 + 1}+z^4"] for i in range(29)]
    code = ConvolutionalCode("; ".join(", ".join(map(str, row)) for row in rows))
    word = code.encode(message := rng.integers(0, 2, 29 * 60))
    assert_array_equal(code.decode_soft(1 - 2.0 * word), message)
    with pytest.warns(cnecc.CneccWarning, match="levels"):
        code.decode_soft(7.0 * word)


def test_a_sinks_trellis_stays_what_it_was_before_these_ways():
    """So a seed keeps its counts. Each of the 66 sinks has too small a share for the states."""
    network = cnecc.combination_network(12, 2, 16).instantaneous()
    code = "10+6z+12z^2+14z^3+z^4, 9+14z+15z^2+15z^3+z^4"
    sink = cnecc.design(network, code=code, method="paper").sinks["T1"]
    assert (sink.case, sink.trellis) == ("B", "input")
