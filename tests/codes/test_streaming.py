import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from cnecc import CneccWarning, ConvolutionalCode, InputError, LimitError
from cnecc.codes.observations import SYMBOLS
from cnecc.codes.windows import SlidingWindow

from helpers import all_messages, in_chunks, noisy, random_code

SMALL = ConvolutionalCode("1+z^2, 1+z+z^2")
NASA = ConvolutionalCode.from_octal("171, 133", "matlab")
CODES = [
    SMALL,
    SMALL.systematic(),
    ConvolutionalCode.from_octal("23, 35, 0; 0, 5, 13", "matlab"),
    ConvolutionalCode("1+z+z^2, 1+z^2", 3),
    ConvolutionalCode("1, 1, 1"),
]


@pytest.mark.parametrize("code", CODES, ids=str)
@pytest.mark.parametrize("most", [1, 7, 500])
@pytest.mark.parametrize("punctured", [False, True])
def test_streams_line_up_whatever_the_chunks(rng, code, most, punctured):
    q, pattern = code.field.order, np.ones((code.n, 4), int) if punctured else None
    if punctured:
        pattern[0, 1] = 0
    # Chunks of one symbol are slow, so they get a shorter stream, which still passes its window.
    message = rng.integers(0, q, (63 if most == 1 else 203) * code.k)
    window = {"block": 20, "lookahead": 22 if most == 1 else None}
    word = in_chunks(rng, code.stream_encoder(puncture=pattern), message, most)
    assert_array_equal(word, code.encode(message, puncture=pattern))
    received = noisy(rng, word, q, 0.08)
    decoded = in_chunks(rng, code.stream_decoder(puncture=pattern, **window), received, most)
    assert_array_equal(decoded, code.decode(received, puncture=pattern))
    soft = 1.5 - 3.0 * word if q == 2 else 1.0 * (word[:, None] != np.arange(q))
    assert_array_equal(
        in_chunks(rng, code.stream_decoder(soft=True, puncture=pattern, **window), soft, most),
        message,
    )


def test_proposition_1_holds_for_the_window_decoder_and_not_for_viterbi():
    received = np.zeros(24, int)
    received[[0, 1, 12, 13]] = 1
    rival = SMALL.encode([1, 0, 1, 0, 1, 0, 0, 0, 0, 0])
    assert np.count_nonzero(rival != received) == 3
    assert SMALL.decode(received).tolist() == [1, 0, 1, 0, 1, 0, 0, 0, 0, 0]
    window = SMALL.stream_decoder(block=1, lookahead=SMALL.t_dfree() - 1)
    sizes = [
        len(piece)
        for segment in received.reshape(-1, 2)
        if not (piece := window.push(segment)).any()
    ]
    assert sizes == [0] * window.latency + [1] * 7
    assert window.flush().tolist() == [0, 0, 0]


def test_memory_does_not_grow(rng):
    def peak(chunks):
        encoder, decoder = SMALL.stream_encoder(), SMALL.stream_decoder()
        tracemalloc.start()
        for _ in range(chunks):
            decoder.push(encoder.push(rng.integers(0, 2, 50_000, np.uint8)))
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(200) < 1.1 * peak(20)


def test_misuse():
    stream = SMALL.stream_decoder()
    stream.push([0] * 9)
    with pytest.raises(InputError, match="1 of the 2 symbols"):
        stream.flush()
    assert [*stream.push([0]), *stream.flush()] == [0, 0, 0]
    with pytest.raises(InputError, match="has ended"):
        stream.push([0])
    with pytest.raises(InputError, match="not a batch"):
        SMALL.stream_encoder().push([[0], [1]])
    with pytest.raises(InputError, match="like hard bits"):
        SMALL.stream_decoder(soft=True).push([0, 1] * 50)


@pytest.mark.parametrize(("q", "degrees", "n"), [(2, (3,), 2), (3, (0, 2), 3), (2, (0,), 3)])
@pytest.mark.parametrize(("block", "lookahead"), [(1, 5), (3, 0), (4, 9)])
def test_windows_in_batches_decide_as_they_do_one_by_one(rng, q, degrees, n, block, lookahead):
    code = random_code(rng, q, degrees, n)
    word = noisy(rng, code.encode(rng.integers(0, q, 400 * code.k)), q, 0.2)
    whole, singly = (code.stream_decoder(block=block, lookahead=lookahead) for _ in range(2))
    pieces = [singly.push(word[at : at + n * block]) for at in range(0, len(word), n * block)]
    assert [*whole.push(word), *whole.flush()] == np.concatenate([*pieces, singly.flush()]).tolist()


@pytest.mark.parametrize("code", [*CODES, NASA], ids=str)
@pytest.mark.parametrize(("block", "lookahead"), [(1, 40), (7, 35), (64, None)])
def test_carried_metrics_decide_as_fresh_windows_do(rng, code, block, lookahead):
    """In pure noise the survivors are often still apart at the end of so short a lookahead."""
    received = rng.integers(0, code.field.order, 1500 * code.n, np.uint8)
    fresh = SlidingWindow(code._encoder, SYMBOLS, block, lookahead)
    expected = [fresh.push(received[None], False), fresh.push(received[None, :0], True)]
    stream = code.stream_decoder(block=block, lookahead=lookahead)
    assert_array_equal(in_chunks(rng, stream, received, 700), np.concatenate(expected, 1).ravel())


@pytest.mark.parametrize("code", [*CODES, NASA], ids=str)
@pytest.mark.parametrize("most", [3, 300, 200_000])
def test_a_default_stream_gives_what_the_whole_frame_would_and_gives_it_early(rng, code, most):
    q, length = code.field.order, 600 if most < 1000 else 90_000
    received = noisy(rng, code.encode(rng.integers(0, q, length * code.k)), q, 0.1)
    stream, pieces, held = code.stream_decoder(), [], []
    for first in range(0, len(received), most):
        pieces.append(stream.push(received[first : first + most]))
        held.append(min(first + most, len(received)) // code.n - sum(map(len, pieces)) // code.k)
    assert_array_equal(np.concatenate([*pieces, stream.flush()]), code.decode(received))
    assert np.median(held) < stream.latency / 3 < 100


def test_survivors_that_never_merge_are_held_back_no_longer_than_the_latency():
    stream = ConvolutionalCode("1+z, 1+z^2").stream_decoder()
    sizes = np.cumsum(
        [len(stream.push([1, 0] if t == 0 else [0, 1] if t == 1 else [0, 0])) for t in range(400)]
    )
    assert max(np.arange(1, 401) - sizes) == stream.latency


@pytest.mark.parametrize("block", [None, 50])
def test_a_soft_stream_whose_scale_and_type_change(rng, block):
    """All the levels are exact at any scale that it may take, so it must agree with the frame."""
    word = NASA.encode(rng.integers(0, 2, 3000))
    llrs = np.rint(2 - 4.0 * word + rng.normal(0, 1.7, len(word))).clip(-7, 7)
    llrs *= np.repeat(rng.choice([1, 2, 16], 40), 160)[: len(word)]
    stream, chunks = NASA.stream_decoder(soft=True, block=block), np.array_split(llrs, 97)
    pieces = [stream.push(chunk.astype(rng.choice([*"bhfdl"]))) for chunk in chunks]
    assert_array_equal(np.concatenate([*pieces, stream.flush()]), NASA.decode_soft(llrs))


def test_a_stream_keeps_nothing_of_the_arrays_that_it_takes_and_gives(rng):
    message, stream, pieces = rng.integers(0, 2, 2000), NASA.stream_decoder(), []
    for chunk in np.array_split(NASA.encode(message), 17):
        piece = stream.push(chunk)
        pieces.append(piece.copy())
        chunk[:] = piece[:] = 1
    with pytest.raises(InputError, match="outside GF"):
        stream.push(np.array([0, 2], np.uint8))
    assert_array_equal(np.concatenate([*pieces, stream.flush()]), message)


def test_a_soft_stream_may_begin_with_erasures():
    stream = ConvolutionalCode("1, 1+z").stream_decoder(soft=True)
    stream.push(np.zeros(100))
    with pytest.raises(InputError, match="hard bits"):
        stream.push([0, 1] * 50)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("code", [*CODES, NASA, ConvolutionalCode("1+z, 1+2z", 256)], ids=str)
@pytest.mark.parametrize("termination", ["zero-tail", "truncated"])
@pytest.mark.parametrize("soft", [False, True])
@pytest.mark.parametrize("punctured", [False, True])
def test_a_clean_stream_that_is_joined_late_or_cut_off(rng, code, termination, soft, punctured):
    q, pattern = code.field.order, np.ones((code.n, 4), int)
    pattern[0, 1] = not punctured
    options = {"termination": termination, "puncture": pattern if punctured else None}
    for block in [None, 7, 1] if q < 256 else [None]:
        message = rng.integers(0, q, (90 if q < 256 else 50) * code.k)
        word = in_chunks(rng, code.stream_encoder(**options), message, 20)
        assert_array_equal(word, code.encode(message, **options))
        if soft:
            word = 1.5 - 3.0 * word if q == 2 else 1.0 * (word[:, None] != np.arange(q))
        for start, periods in (("zero", 0), ("unknown", 0), ("unknown", 3)):
            stream = code.stream_decoder(
                soft=soft, block=block, lookahead=40, start=start, **options
            )
            decoded = in_chunks(rng, stream, word[periods * pattern.sum() :], 100)
            assert_array_equal(decoded, message[4 * periods * code.k :])


def test_an_unknown_start_and_no_tail_give_a_nearest_path(rng):
    """Every state and message is a longer message from the zero state, less its first segments."""
    words = SMALL.encode(all_messages(2, 10), termination="truncated")[:, 4:]
    for received in rng.integers(0, 2, (40, 16)):
        stream = SMALL.stream_decoder(termination="truncated", start="unknown")
        found = (all_messages(2, 10)[:, 2:] == in_chunks(rng, stream, received, 5)).all(axis=1)
        distances = (words != received).sum(axis=1)
        assert distances[found].min() == distances.min()


def test_ends_that_a_stream_cannot_have():
    for make in (SMALL.stream_encoder, SMALL.stream_decoder):
        with pytest.raises(InputError, match="unknown stream termination 'tail-biting'"):
            make(termination="tail-biting")
    with pytest.raises(InputError, match="did you mean 'unknown'"):
        SMALL.stream_decoder(start="unkown")
    with pytest.raises(InputError, match="catastrophic"):
        ConvolutionalCode("1+z, 1+z^2").stream_decoder(start="unknown")
    assert not SMALL.stream_decoder(termination="truncated", start="unknown").flush().size


def test_generators_that_hide_the_ends_of_a_message_draw_a_warning():
    late = ConvolutionalCode("1, 1, 0; z, 0, z")
    one, other = (late.encode(x, termination="truncated") for x in ([1, 0], [1, 1]))
    assert_array_equal(one, other)
    with pytest.warns(CneccWarning, match="last symbols"):
        late.decode(one, termination="truncated")
    with pytest.warns(CneccWarning, match="last symbols"):
        late.stream_decoder(termination="truncated")
    with pytest.warns(CneccWarning, match="first symbols"):
        ConvolutionalCode("1/(1+z+z^2), (1+z)/(1+z+z^2)").stream_decoder(start="unknown")


def around_bad_chunks(stream, chunks, bad_chunks):
    """The stream's output, when each bad chunk is pushed and refused after each good one."""
    pieces = []
    for chunk in chunks:
        pieces.append(stream.push(chunk))
        for bad in bad_chunks:
            with pytest.raises(InputError, match=r"NaN|outside|whole number|batch|numbers|shape"):
                stream.push(bad)
    return np.concatenate([*pieces, stream.flush()])


@pytest.mark.parametrize("code", [SMALL, SMALL.systematic(), CODES[3]], ids=str)
@pytest.mark.parametrize("options", [{}, {"block": 5}, {"puncture": [1, 1, 0, 1]}], ids=str)
def test_a_refused_chunk_leaves_a_stream_as_it_was(rng, code, options):
    q, puncture = code.field.order, options.get("puncture")
    message = rng.integers(0, q, 2000)
    word = code.encode(message, puncture=puncture)
    cuts = [3, 40, 41, 2400, 2500]
    bad = [np.array([0, q], np.uint8), [0, np.nan], [[0, 0]], "01"]
    encoder = code.stream_encoder(puncture=puncture)
    assert_array_equal(around_bad_chunks(encoder, np.split(message, cuts), bad), word)
    decoder = code.stream_decoder(**options)
    assert_array_equal(around_bad_chunks(decoder, np.split(word, cuts), bad), message)
    soft = 1.5 - 3.0 * word if q == 2 else 1.0 * (word[:, None] != np.arange(q))
    bad = [np.nan * soft[:1], np.concatenate([soft[:5], np.nan * soft[:1]]), soft[None, :2]]
    decoder = code.stream_decoder(soft=True, **options)
    assert_array_equal(around_bad_chunks(decoder, np.split(soft, cuts), bad), message)


@pytest.mark.parametrize("decoder", ["auto", "syndrome", "network"])
def test_a_refused_chunk_leaves_a_sinks_stream_as_it_was(rng, butterfly, decoder):
    message = rng.integers(0, 2, 50)
    chunks = np.split(butterfly.network.transmit(butterfly.encode(message))["T1"], [3, 40])
    stream = butterfly.stream_decoder("T1", decoder=decoder)
    assert_array_equal(around_bad_chunks(stream, chunks, [[0, 2], [np.nan], [[0]]]), message)


@pytest.mark.parametrize("puncture", [None, [1, 1, 0, 1]])
def test_refused_bits_and_refused_ends_leave_a_stream_as_it_was(rng, puncture):
    message = rng.integers(0, 2, 60)
    llrs = 1.5 - 3.0 * NASA.encode(message, puncture=puncture)
    stream = NASA.stream_decoder(soft=True, puncture=puncture)
    with pytest.raises(InputError, match="hard bits"):
        stream.push([0, 1] * 50 + [1])
    pieces = []
    for chunk in llrs[:8, None]:
        pieces.append(stream.push(chunk))
        with pytest.raises(InputError, match=r"before its tail|not whole|1 of the 2"):
            stream.flush()
    assert_array_equal(np.concatenate([*pieces, stream.push(llrs[8:]), stream.flush()]), message)


@pytest.mark.parametrize("kind", [np.uint8, int])
def test_a_stream_that_fails_midway_says_that_it_cannot_go_on(monkeypatch, kind):
    stream, zeros = NASA.stream_decoder(block=1, lookahead=3), np.zeros(100, kind)
    with monkeypatch.context() as patch:
        patch.setenv("CNECC_MAX_TRELLIS_BRANCHES", "8")
        with pytest.raises(LimitError):
            stream.push(zeros)
    for call in (lambda: stream.push(zeros), stream.flush):
        with pytest.raises(InputError, match=r"cannot go on.*the trellis has 128 branches"):
            call()
