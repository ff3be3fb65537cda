"""Random subjects, and slow definitions to judge the package by."""

import os
import subprocess
import sys
import time
import warnings
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import cnecc
from cnecc import _reference
from cnecc.algebra.field import _modulus, as_field
from cnecc.algebra.matrix import from_coefficients

GRAPH_FILES = Path(__file__).parent / "topologies" / "graph-files"
CNECC = [sys.executable, "-P", "-m", "cnecc"]
TYPE_CHANGES = [127, 128, 251, 256, 257, 65521, 65536]  # orders at which a storage type gives out
FILLS = ["noise", "zeros", "tops", "runs"]
# A statement on cnecc's names and a free `path`, and the limit that it passes.
PAST_LIMITS = [
    ("open(path, 'w').truncate(10**11); read_network(path)", "FILE_BYTES"),
    ("open(path, 'w').write('[' * 10**6); read_network(path)", "NESTING"),
    ("Polynomial('(' * 10**5 + 'z')", "NESTING"),
    ("Polynomial('z^999999999999')", "DEGREE"),
    ("Polynomial('((1+z)^1024)^99999')", "DEGREE"),
    (
        "Network({'e': {'from': 's', 'to': 'T', 'kernel': [1], 'delay': 10**12}}, 's', ['T'])",
        "EDGES",
    ),
    ("combination_network(200, 100)", "EDGES"),
    ("ConvolutionalCode('1, 1+z^40').decode([0] * 100)", "TRELLIS_BRANCHES"),
    (
        "design(combination_network(field=65521), 3, code='1, 1+z').error_vectors()",
        "ERROR_VECTORS",
    ),
    ("search('1/2', 24)", "CANDIDATES"),
    ("simulate('butterfly', '1, z', 0.1, symbols=10**12, frame_length=10**11)", "MEMORY"),
]
JOBS = {
    "search": partial(cnecc.search, "1/2", 12, min_d_free=15, all_optima=True),
    "simulation": partial(
        cnecc.simulate,
        "butterfly",
        ["1+z, 1", "1+z^2, 1+z+z^2"],
        [0.02, 0.1],
        symbols=4 * 10**6,
        max_errors=9000,
    ),
}
SKEWED = cnecc.Network(  # two paths of unequal length add up, so det M_T has the factor 1+z
    {
        "a": ("s", "u", [1, 0]),
        "b": ("s", "v", [1, 0]),
        "c": ("u", "v", "a"),
        "d": ("v", "T", {"b": 1, "c": 1}),
        "e": ("s", "T", [0, 1]),
    },
    "s",
    ["T"],
)


def slow(*case):
    """A case that only the exhaustive run takes."""
    return pytest.param(*case, marks=pytest.mark.exhaustive)


def with_fills(cases):
    """Each (q, ...) with each of the FILLS. Plain pytest takes the runs, which mix the other three,
    and over small fields the noise too.
    """
    listed = []
    for case, fill in product(cases, FILLS):
        is_quick = fill == "runs" or (fill == "noise" and case[0] < 100)
        listed.append((*case, fill) if is_quick else slow(*case, fill))
    return listed


def on_each_backend(work):
    """Its results on each instruction set, so that a test finds what it expects only once."""
    from cnecc import _core

    results = []
    try:
        for name in _core.instruction_sets():
            _core.use_instruction_set(name)
            results.append(work())
    finally:
        _core.use_instruction_set(cnecc.backend())
    return results


def assert_on_each_backend(work, expected):
    for result in on_each_backend(work):
        np.testing.assert_equal(result, expected)


def assert_on_each_layout(work, expected):
    """On each instruction set as well."""
    assert_on_each_backend(partial(on_each_layout, work), [expected] * 3)


def on_each_layout(work):
    """Its results with frames in the lanes, with states in the lanes, and as the kernel chooses."""
    from cnecc._core import use_layout

    try:
        return [use_layout(layout) or work() for layout in ("frames", "states", None)]
    finally:
        use_layout(None)


def trellis_tables(code):
    b = code._encoder.branches()
    return code.field.order, code.k, code.memory, b.source, b.inputs, b.label, b.outputs


def trellises(core, code):
    """The compiled one, and its twin."""
    tables = trellis_tables(code)
    return core.Trellis(*tables), _reference.Trellis(*tables)


def run_python(script, *arguments, **environment):
    """Runs a script in a fresh interpreter, which the working directory cannot shadow."""
    command = [sys.executable, "-P", "-c", script, *map(str, arguments)]
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, timeout=120
    )


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def plain_field(order):
    field = as_field(order)
    return _reference.Field(field.characteristic, _modulus(field.characteristic, field.degree))


def random_matrix(rng, field, degrees, n):
    q = as_field(field).order
    taps = rng.integers(0, q, (max(degrees) + 1, len(degrees), n))
    for row, degree in enumerate(degrees):
        taps[degree + 1 :, row] = 0
        taps[degree, row, rng.integers(n)] = rng.integers(1, q)
    return from_coefficients(as_field(field), taps)


def random_code(rng, q, degrees, n, catastrophic=False):
    while True:
        matrix = random_matrix(rng, q, degrees, n)
        if matrix.rank() == len(degrees):
            code = cnecc.ConvolutionalCode(matrix)
            if catastrophic or not code.is_catastrophic:
                return code


def figures(code):
    """d_free and T_dfree, computed again with nothing that a search remembered."""
    fresh = cnecc.ConvolutionalCode(str(code), code.field)
    assert (fresh.free_distance(), fresh.t_dfree()) == (code.free_distance(), code.t_dfree())
    return fresh.free_distance(), fresh.t_dfree()


def all_messages(q, length):
    return np.array(list(product(range(q), repeat=length)))


def extreme(rng, q, shape, fill):
    """Symbols of one of the FILLS: noise, nearly all 0, nearly all q − 1, or runs of all three."""
    noise = rng.integers(0, q, shape)
    if fill == "runs":
        which = np.repeat(rng.integers(3, size=noise.size // 5 + 1), 5)[: noise.size]
        noise = np.choose(which.reshape(noise.shape), [0, q - 1, noise])
    elif fill != "noise":
        noise = np.where(rng.random(shape) < 0.15, noise, 0 if fill == "zeros" else q - 1)
    return noise.astype(np.min_scalar_type(q - 1))


def noisy(rng, word, q, p):
    return np.where(rng.random(word.shape) < p, rng.integers(0, q, word.shape), word).astype(
        word.dtype
    )


def random_network(rng, q, n=2, relays=4, sinks=2, instantaneous=False):
    """Every node reads from two or three earlier ones, through random kernels."""
    while True:
        edges, entering = {}, {}
        mixes = {}  # for each edge, the edges out of the source whose symbols it can carry
        nodes = [f"v{i}" for i in range(relays)] + [f"T{i}" for i in range(sinks)]
        for i, node in enumerate(nodes):
            entering[node] = []
            for _ in range(n if i >= relays else rng.integers(1, 3)):
                tail = ["s", *nodes][rng.integers(min(i, relays) + 1)]
                kernel = (
                    rng.integers(0, q, n).tolist()
                    if tail == "s"
                    else {edge: int(rng.integers(q)) for edge in entering[tail]}
                )
                entering[node].append(name := f"e{len(edges) + 1}")
                edges[name] = (tail, node, kernel)
                if tail == "s":
                    mixes[name] = {name} if any(kernel) else set()
                else:
                    mixes[name] = {x for edge in kernel if kernel[edge] for x in mixes[edge]}
        inputs = [[mixes[edge] for edge in entering[sink]] for sink in nodes[relays:]]
        if not all(all(own) and len(set().union(*own)) >= n for own in inputs):
            continue  # it is singular, which a Network takes far longer to find
        try:
            return cnecc.Network(edges, "s", nodes[relays:], q, instantaneous=instantaneous)
        except cnecc.InputError:
            continue


def quiet_design(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cnecc.CneccWarning)
        return cnecc.design(*arguments, **options)


def spaced_errors(rng, network, separation, uses, edges=1):
    """Errors on so many edges at once, most of them exactly `separation` apart."""
    errors, now = [], int(rng.integers(3))
    while now < uses:
        for edge in rng.choice(network.edges, edges, replace=False):
            errors.append((now, str(edge), int(rng.integers(1, network.field.order))))
        now += separation + int(rng.random() < 0.2)
    return errors


def in_chunks(rng, stream, symbols, most):
    """The joined output of a stream that is fed chunks of random sizes, some empty."""
    pieces, start = [], 0
    while start < len(symbols):
        size = int(rng.integers(most + 1))
        pieces.append(stream.push(symbols[start : start + size]))
        start += size
    return np.concatenate([*pieces, stream.flush()])
