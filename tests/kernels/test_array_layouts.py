"""Every kernel on arrays that are not dense, against its twin on dense ones."""

import inspect
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_equal

from cnecc import ConvolutionalCode, _core, _reference
from cnecc._typing import LocatorRules, SearchRules
from cnecc.algebra.field import as_field

from helpers import random_code, trellis_tables

MEMORY = 1 << 30
BUDGET = 1 << 24, MEMORY
WITHOUT_ARRAYS = {"Field", "Poly"}  # they take sequences, an item at a time


def strided(array):
    wide = np.ones([2 * length for length in array.shape], array.dtype)
    view = wide[(slice(None, None, 2),) * array.ndim]
    view[...] = array
    return view


def unaligned(array):
    view = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    view[...] = array
    return view


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def broadcast(array):
    """Along the first axis, where the values allow it."""
    if (array == array[:1]).all():
        return np.broadcast_to(array[:1], array.shape)
    return np.broadcast_to(strided(array), array.shape)


WRITABLE = {
    "strided": strided,
    "reversed": lambda array: np.flip(np.flip(array).copy()),
    "fortran": lambda array: array.copy("F"),
    "unaligned": unaligned,
}
LAYOUTS = WRITABLE | {"read-only": read_only, "broadcast": broadcast}
CASES = {}


def case(*names):
    """Registers a function that calls these kernels, and returns all that they give or change."""

    def register(function):
        CASES[function.__name__] = function, names
        return function

    return register


def twice(array):
    """Two equal frames, which can be broadcast."""
    return np.stack([array, array])


@case("convolve", "deconvolve", "add_images")
def streams(kernels, lay, rng, field):
    x = twice(rng.integers(0, field.order, (9, 2), field.dtype))
    taps = rng.integers(0, field.order, (3, 2, 3), np.uint16)
    errors = rng.integers([0, 0, 0, 1], [2, 9, 2, field.order], (6, 4))
    divided, struck = lay.out(x), lay.out(x)
    kernels.deconvolve(field, divided, lay.given(np.array([1, 0, 1, 1], np.uint16)), 0)
    kernels.add_images(field, x=struck, images=lay.given(x[:, :3]), errors=lay.given(errors))
    return kernels.convolve(field, lay.given(x), lay.given(taps)), divided, struck


@case("transmit", "propagate_back")
def network(kernels, lay, rng, field):
    starts, feeders = np.array([0, 0, 0, 2, 4]), np.array([0, 1, 1, 2])
    graph = [lay.given(x) for x in (starts, feeders, np.full(4, field.order - 1))]
    sent = twice(rng.integers(0, field.order, (5, 2), field.dtype))
    given = np.array([0, 1]), sent, np.array([[1, 2, 1], [3, 0, 1]]), np.array([3, 2])
    rows = lay.out(rng.integers(0, field.order, (4, 4, 2), field.dtype))
    kernels.propagate_back(field, *graph, 1, rows)
    return kernels.transmit(field, *graph, 1, *map(lay.given, given), 8), rows


@case("heaviest", "error_automaton")
def errors(kernels, lay, rng, field):
    images = rng.integers(0, field.order, (3, 3, 2), field.dtype)
    images[0] = 0
    weight = kernels.heaviest(field, lay.given(images.reshape(3, 6)), 2, 10**6)
    return weight, kernels.error_automaton(field, lay.given(images), 2, 10**6, 10**6)


@case("sort_shapes", "level", "peel")
def syndromes(kernels, lay, rng, field):
    rows = rng.integers(0, field.order, (4, 3, 2), field.dtype)
    rows[:, 0] = 1
    edges, values = rng.integers(4, size=(5, 2), dtype=np.int32), np.ones((5, 2), np.uint16)
    in_order = kernels.sort_shapes(field, *map(lay.given, (rows, edges, values)))
    levelled = lay.out(rows)
    kernels.level(field, levelled, 4)
    shapes = np.array([[[0, 1], [1, 1]], [[1, 0], [0, 1]]], np.uint16)
    facts = np.array([[1, 2, 0, 0]] * 2, np.int32)
    syndrome = twice(rng.integers(0, 2, (9, 2), field.dtype))
    carried = lay.out(np.ones((2, 2, 2), np.uint16)), lay.out(np.zeros((2, 4), np.int64))
    known = lay.given(shapes), lay.given(facts), 1, 2, 2
    return in_order, levelled, kernels.peel(field, *known, lay.given(syndrome), *carried), carried


@case("explain_clusters", "unseen_sets")
def sequential(kernels, lay, rng, field):
    shapes = np.array([[1, 0, 1], [1, 1, 1], [1, 1, 0], [0, 0, 0], [1, 0, 0]], np.uint16)[..., None]
    costs, windows = np.full(3, 40, np.int32), np.array([[5]], np.int32)
    lone = np.array([[[1], [0], [1], [0], [0]]], np.uint16)
    given = *map(lay.given, (shapes, costs)), 4, 9, 4, 16, *map(lay.given, (lone, windows))
    syndrome, erased = np.zeros((2, 50, 1), np.uint16), np.zeros((2, 50, 1), np.uint8)
    syndrome[:, [4, 6, 15, 18, 19]] = erased[:, 25] = 1
    changed = lay.out(syndrome), lay.out(erased), lay.out(np.array([3, 3]))
    found = kernels.explain_clusters(field, SearchRules(*given), *changed, 30, 999, False)
    images = lay.given(rng.integers(0, field.order, (3, 2, 2), field.dtype))
    return found, changed, kernels.unseen_sets(field, lay.given(shapes[:3]), images, 4, 9, 9999)


@case("explain")
def joint(kernels, lay, rng, field):
    """Over GF(2) the longer frames go in lanes."""
    before = np.array([[np.arange(16), np.arange(16) ^ row] for row in (1, 2, 7, 13)], np.int32)
    origin = np.array([[2 * s + y if s < 8 else -1 for s in range(16)] for y in (0, 1)], np.int32)
    found = []
    for steps in (5, 256):
        costs = np.tile([0.0, 1.0, 1.5, 0.75], (steps, 1))
        received = twice(rng.integers(0, 2, (steps, 1), field.dtype))
        found += kernels.explain(*map(lay.given, (before, origin, costs, received)), 0, -1, 2, 3)
    return found


@case("find_rival")
def rival(kernels, lay, rng, field):
    target, label = np.array([[0, 1], [2, 3], [0, 1], [2, 3]]), rng.integers(4, size=(4, 2))
    moves, cost = rng.integers(3, size=(6, 2)), rng.integers(-1, 2, (3, 4), np.int32)
    tables = target, label, np.array([0, 2, 4, 6]), moves, cost
    return kernels.find_rival(*map(lay.given, tables), *BUDGET)


@case("spectrum", "column_distances", "support_distances", "Scan", "Scan.advance")
def distances(kernels, lay, rng, field):
    code = ConvolutionalCode("1+z^2, 1+z+z^2")
    encoder, former = code._encoder, code._encoder.syndrome_former
    outputs, inputs = (
        lay.given(encoder.places(x)) for x in (encoder.numerator, encoder.denominator)
    )
    tile = lay.given(np.array([[1, 0, 1], [1, 1, 1], [1, 1, 0]], np.uint16))
    limits = lay.given(np.array([0, 0, 0, 9, 9, 9, 0]))
    scan = kernels.Scan(code.field, (2,), [tile, tile], [False, True], limits, MEMORY)
    finds = []
    while not scan.finished:
        finds.append(scan.advance(limits))
    checks = lay.given(former.symbols), lay.given(former.carry)
    return (
        list(filter(None, finds)),
        kernels.spectrum(code.field, (2,), outputs, inputs, 3, *BUDGET),
        kernels.column_distances(code.field, (2,), outputs, 9, 9, *BUDGET),
        kernels.support_distances(code.field, *checks, 9, 3, *BUDGET),
    )


def trellis_of(kernels, lay, rng, field):
    code = random_code(rng, field.order, (3 if field.order == 2 else 0,), 2)
    q, k, memory, *tables = trellis_tables(code)
    return code, kernels.Trellis(q, k, memory, *map(lay.given, tables))


@case("Trellis", "Trellis.decode", "Trellis.decode_cycles", "Survivors", "Survivors.push")
def viterbi(kernels, lay, rng, field):
    """Two frames go one after another, and forty in lanes."""
    code, trellis = trellis_of(kernels, lay, rng, field)
    found = []
    for frames in (2, 40):
        received = lay.given(np.tile(rng.integers(0, field.order, 12, field.dtype), (frames, 1)))
        ends = lay.given(np.zeros(frames, int))
        out = lay.out(np.zeros((frames, 6 - code.memory), field.dtype))
        found += trellis.decode(received, 0, 1, code.memory, ends, ends, MEMORY, True, out), out
    survivors = kernels.Survivors(trellis, 0, 1, 0, 0, 3, 0)
    return found, trellis.decode_cycles(received[:2], 0, 1, MEMORY), survivors.push(received[:2])


@case("PlainCall", "PlainCall.decode")
def plain_call(kernels, lay, rng, field):
    """It may decline an array, and then its caller goes the long way."""
    code, trellis = trellis_of(kernels, lay, rng, as_field(2))
    received = twice(rng.integers(0, 2, 20, np.uint16))
    call = kernels.PlainCall(trellis, {"zero": code.memory}, MEMORY)
    found = call.decode(lay.given(received), "zero", False)
    return call.decode(received, "zero", False) if found is None else found


@case("Bcjr", "Bcjr.posteriors", "quantize")
def soft(kernels, lay, rng, field):
    q, k, memory, *tables = trellis_tables(random_code(rng, 2, (4,), 2))
    bcjr = kernels.Bcjr(q, k, memory, *map(lay.given, [*tables, tables[1]]))
    llrs = twice(rng.normal(size=20))
    found = [x.round(6) for x in bcjr.posteriors(lay.given(llrs), 4, 0, 0, MEMORY)]
    return found, [kernels.quantize(lay.given((99 * llrs).astype(kind)), 8) for kind in "hfd"]


@case("PacketTaps", "PacketTaps.apply", "divide_packets", "add_packet_images")
def packets(kernels, lay, rng, field):
    x = twice(rng.integers(0, field.order, (2, 3), field.dtype))
    taps = rng.integers(0, field.order, (2, 2, 2), np.uint16)
    y = lay.out(x.copy())
    kernels.PacketTaps(field, lay.given(taps)).apply(lay.given(x), lay.given(x), y)
    kernels.divide_packets(field, y, lay.given(np.ones(2, np.uint16)), 0)
    kernels.add_packet_images(field, y, *map(lay.given, (taps, np.eye(2, dtype=int), x[0])))
    return y


@case("Locator", "Locator.run", "Locator.forget")
def locator(kernels, lay, rng, field):
    shapes = np.array([[[1], [1]], [[1], [0]]], np.uint16)
    rules = LocatorRules(*map(lay.given, (shapes, np.array([2, 1]), shapes)), 0, 2, 8, 3, 2)
    syndrome = np.zeros((30, 1, 4), field.dtype)
    syndrome[5:7] = rng.integers(1, field.order, 4)
    stream, syndrome, marks = map(lay.out, (syndrome, syndrome, np.zeros(30, np.uint8)))
    found = kernels.Locator(field, rules, 4)
    found.forget()
    found.run(stream, syndrome, lay.given(np.zeros((30, 1), np.uint8)), marks, 3, 10)
    return stream, syndrome, marks, found.found


@case("Stages", "Stages.advance", "Stages.trace")
def stages(kernels, lay, rng, field):
    sources = np.array([np.arange(6), rng.permutation(6)], np.uint32)
    ends = rng.integers(6, size=(2, 4), dtype=np.uint32)
    found = kernels.Stages(as_field(3), *map(lay.given, (sources, *ends)))
    received, metrics = lay.given(twice(rng.random((2, 3)))), lay.out(np.zeros((3, 4)))
    found.advance(received, metrics, False)
    return metrics, found.trace(received, lay.given(metrics), metrics[-1].argmin())


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("q", [2, 257])
def test_any_layout_gives_the_same(name, q):
    def run(kernels, given, out):
        lay = SimpleNamespace(given=given, out=out)
        return CASES[name][0](kernels, lay, np.random.default_rng(5), as_field(q))

    expected = run(_reference, np.ascontiguousarray, np.ndarray.copy)
    for kernels in (_core, _reference):
        for layout, given in LAYOUTS.items():
            if kernels is not _reference or q == 2:
                found = run(kernels, given, WRITABLE.get(layout, np.ndarray.copy))
                assert_equal(found, expected, layout)


def test_every_kernel_has_a_twin_and_a_case():
    def kernels(package):
        return {name for name, value in vars(package).items() if callable(value)}

    switches = {"instruction_set", "instruction_sets", "use_instruction_set", "use_layout"}
    assert kernels(_core) - switches == kernels(_reference)
    wanted = kernels(_reference) - WITHOUT_ARRAYS
    for name in filter(lambda name: inspect.isclass(getattr(_core, name)), wanted.copy()):
        members = vars(getattr(_core, name)).items()
        wanted |= {f"{name}.{key}" for key, x in members if callable(x) and key[0] != "_"}
    assert {name for _, names in CASES.values() for name in names} == wanted - {"Survivors.values"}
