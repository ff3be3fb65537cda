"""Each compiled kernel beside its plain twin, on the arguments that the API really passes it."""

import copy
from unittest import mock

import numpy as np
import pytest
from numpy.testing import assert_equal

import cnecc
from cnecc import _core, _reference
from cnecc.algebra.field import as_field

CODE = "1+z^2, 1+z+z^2"
BITS = np.random.default_rng(0).integers(0, 2, 4000, np.uint8)


def code():
    return cnecc.ConvolutionalCode.from_octal("753, 561", "matlab")


def by_syndromes(**errors):
    return cnecc.design(
        "butterfly", method="direct", trellis="none", code="1+z^2+z^4, z+z^2+z^4", **errors
    )


USES = {
    "convolve": lambda: code().encode(BITS),
    "deconvolve": lambda: code().systematic().encode(BITS),
    "quantize": lambda: code().decode_soft(np.random.default_rng(0).normal(size=4000), workers=2),
    "spectrum": lambda: code().spectrum(5),
    "column_distances": lambda: code().t_dfree(),
    "support_distances": lambda: cnecc.ConvolutionalCode("1+2z+z^2, 3+z+7z^2", 251).t_dfree(),
    "transmit": lambda: cnecc.read_network("butterfly").transmit(BITS, [(3, "e1", 1)]),
    "propagate_back": lambda: cnecc.combination_network(12),
    "heaviest": lambda: cnecc.design("combination", errors=2),
    "add_images": lambda: cnecc.simulate("butterfly", CODE, 0.2, symbols=4000),
    "find_rival": lambda: cnecc.design("butterfly").verify(7, "T1"),
    "error_automaton": lambda: cnecc.design("butterfly", 2).verify(13, "T1"),
    "explain": lambda: cnecc.design("butterfly").decode(BITS[:200], "T1", decoder="network"),
    "sort_shapes": lambda: by_syndromes(errors=2).latency,
    "level": lambda: by_syndromes(patterns=[["e1", "e2"], ["e7"]]).latency,
    "peel": lambda: by_syndromes().diagnose(BITS, "T1"),
}


def last_arguments(name, use):
    kernel, calls = getattr(_core, name), []

    def spy(*arguments):
        calls.append(copy.deepcopy(arguments))
        return kernel(*arguments)

    with mock.patch.object(_core, name, spy):
        use()
    return calls[-1]


def compete(race, name, run):
    assert_equal(run(_core), run(_reference))
    race(f"kernel `{name}`", lambda: run(_core), "its twin", lambda: run(_reference), rounds=5)


@pytest.mark.parametrize("name", USES)
def test_functions(race, name):
    given = last_arguments(name, USES[name])

    def run(kernels):  # some work in place
        arguments = [x.copy() if isinstance(x, np.ndarray) else x for x in given]
        result = getattr(kernels, name)(*arguments)
        return arguments if result is None else result

    compete(race, name, run)


def test_trellis(race):
    arguments = last_arguments("Trellis", lambda: cnecc.ConvolutionalCode(CODE).decode(BITS))
    trellises = {kernels: kernels.Trellis(*arguments) for kernels in (_core, _reference)}
    frames = BITS.reshape(20, -1)
    compete(race, "Trellis", lambda x: trellises[x].decode(frames, 0, 1, 2, 0, 0, 1 << 30)[0])


def test_plain_call(race):
    arguments = last_arguments("Trellis", lambda: cnecc.ConvolutionalCode(CODE).decode(BITS))
    calls = {
        x: x.PlainCall(x.Trellis(*arguments), {"zero-tail": 2}, 1 << 30)
        for x in (_core, _reference)
    }
    compete(race, "PlainCall", lambda x: calls[x].decode(BITS, "zero-tail", False))


def test_survivors(race):
    arguments = last_arguments("Trellis", lambda: cnecc.ConvolutionalCode(CODE).decode(BITS))
    trellises = {kernels: kernels.Trellis(*arguments) for kernels in (_core, _reference)}
    compete(race, "Survivors", lambda x: x.Survivors(trellises[x], 0, 1, 0, 0, 128, 2).push(BITS))


def test_bcjr(race):
    llr = np.random.default_rng(0).normal(size=(4, 400))
    arguments = last_arguments("Bcjr", lambda: cnecc.ConvolutionalCode(CODE).posteriors(llr))
    compete(
        race, "Bcjr", lambda x: x.Bcjr(*arguments).posteriors(llr, 2, 0, -1, 1 << 30)[0].round(6)
    )


def test_scan(race):
    arguments = last_arguments("Scan", lambda: cnecc.search("1/2", 4, min_d_free=6))

    def run(kernels):
        scan, found = kernels.Scan(*arguments), []
        while not scan.finished:
            found.append(scan.advance(arguments[4]))
        return list(filter(None, found))

    compete(race, "Scan", run)


def test_stages(race):
    rows = [[int(i == j) for j in range(7)] + [f"1+{i + 1}z"] for i in range(7)]
    arguments = last_arguments("Stages", lambda: cnecc.ConvolutionalCode(rows, 8).decode(BITS))

    def run(kernels):
        stages, metrics = kernels.Stages(*arguments), np.zeros((11, 8))
        received = BITS[:80].reshape(10, 8, 1).astype(float)
        stages.advance(received, metrics, False)
        return stages.trace(received, metrics, 0)

    compete(race, "Stages", run)


def test_poly(race):
    rows = np.random.default_rng(0).integers(1, 256, (2, 200)).tolist()
    pairs = {x: [x.Poly(as_field(256), row) for row in rows] for x in (_core, _reference)}
    compete(race, "Poly", lambda x: (pairs[x][0] * pairs[x][1]).gcd(pairs[x][0]).coefficients)
