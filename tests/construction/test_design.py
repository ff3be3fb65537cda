import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cnecc
from cnecc import InputError
from cnecc.algebra.filters import multiply

from helpers import SKEWED, in_chunks, quiet_design, random_code, random_network, spaced_errors

DECODERS = "auto", "input", "output", "window", "network", "syndrome"


@pytest.mark.parametrize(("name", "edges"), [("butterfly", 1), ("combination", 2)])
def test_a_message_arrives_whole_at_every_sink(rng, name, edges):
    design = cnecc.design(name, errors=edges)
    message = rng.integers(0, design.network.field.order, (3, 400))
    errors = spaced_errors(rng, design.network, design.separation, 400, edges)
    for sink, received in design.network.transmit(design.encode(message), errors).items():
        assert_array_equal(design.decode(received, sink=sink), message)


@pytest.mark.parametrize(
    ("q", "degrees", "n"),
    [(2, (2,), 2), (3, (1,), 2), (4, (1,), 2), (2, (1, 2), 3), (3, (0, 1), 3)],
)
def test_every_decoder_inverts_any_network(rng, q, degrees, n):
    for is_recursive, length in [(False, 0), (False, 25), (True, 1), (True, 25)]:
        network, code = random_network(rng, q, n, relays=3), random_code(rng, q, degrees, n)
        design = quiet_design(network, code=code.systematic() if is_recursive else code)
        message = rng.integers(0, q, length * code.k)
        for sink, received in network.transmit(design.encode(message)).items():
            for decoder in DECODERS:
                assert_array_equal(design.decode(received, sink, decoder=decoder), message)
            for decoder in DECODERS:
                stream = design.stream_decoder(sink, decoder=decoder, block=3, lookahead=30)
                assert_array_equal(in_chunks(rng, stream, received, 9), message)


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(
    ("code", "tail"), [("1+z^2, 1+z+z^2", [0, 0]), ("1, (1+z^2)/(1+z+z^2)", [1, 1])]
)
def test_a_late_error_appends_the_inputs_that_end_the_word(decoder, code, tail):
    """No decoder can do otherwise: the longer message is sent as the very same symbols."""
    design = cnecc.design("butterfly", code=code)
    message, late = [0, 0, 1], [(20, "e6", 1)]
    received = design.network.transmit(design.encode(message), late)["T1"]
    longer = design.decode(received, "T1", decoder=decoder)
    assert longer.tolist() == message + tail + [0] * 10
    assert_array_equal(design.network.transmit(design.encode(longer), late)["T1"], received)
    assert design.decode(received, "T1", decoder=decoder, length=3).tolist() == message


def test_a_stream_keeps_its_latency(rng, butterfly):
    stream = butterfly.stream_decoder("T1", decoder="window")
    received = butterfly.network.transmit(butterfly.encode(rng.integers(0, 2, 40)))["T1"]
    sizes = [len(stream.push(segment)) for segment in received.reshape(-1, 2)]
    assert sizes == [0] * stream.latency + [1] * (len(sizes) - stream.latency)


def test_a_processing_function_that_is_no_monomial(rng):
    with pytest.warns(cnecc.CneccWarning, match="not a monomial at T"):
        design = cnecc.design(SKEWED, trellis="input")
    assert str(design.sinks["T"].processing_function) == "z+z^2"
    message = rng.integers(0, 2, 200)
    errors = spaced_errors(rng, SKEWED, design.separation, 200)
    assert_array_equal(design.decode(SKEWED.transmit(design.encode(message), errors)["T"]), message)
    assert design.decode(rng.integers(0, 2, 100)).shape == (50 - design.code.memory - 2,)


@pytest.mark.parametrize("q", [2, 3, 4, 5])
def test_weights_against_the_listed_sets(rng, q):
    def heaviest(images):
        return max(sum(entry.weight for entry in w.rows[0]) for w in images)

    for trial in range(6):
        network = random_network(rng, q, relays=5)
        sets = [rng.choice(network.edges, size, replace=False) for size in (1, 3, 4)]
        errors = {"patterns": sets} if trial % 2 else {"errors": trial // 2 + 1}
        design = quiet_design(network, code="1, 1", **errors)
        assert design.t_s == heaviest(design.source_errors()) <= design.bounds.t_s
        for name, sink in design.sinks.items():
            assert sink.t == heaviest(design.sink_errors(name))
            images = design.error_vectors()[:, None].astype(np.uint8)
            listed = multiply(images, network.error_matrix(name))
            assert len({image.tobytes() for image in listed}) == len(design.sink_errors(name))


def test_large_fields_are_not_enumerated():
    design = cnecc.design(cnecc.combination_network(6, 3, field=65521), errors=5)
    assert (design.t_s, design.code) == (6, None)
    assert "What would help" in design.to_dict()["warnings"][-1]
    assert "direct method failed too: there are" in design.to_dict()["warnings"][-1]
    with pytest.raises(cnecc.NoSolutionError, match="d_free 13"):
        design.encode([1])


def test_an_mds_code_serves_where_search_cannot():
    design = cnecc.design(cnecc.combination_network(field=19), errors=2)
    assert (design.code, design.proven_best) == (cnecc.mds_code("1/2", 4, 19), False)


def test_the_users_processing_functions():
    design = cnecc.design("combination", 2, processing="z")
    assert str(design.sinks["T3"].processing) == "1, 1; 0, 2"
    assert quiet_design("butterfly", processing={"T1": "z^4+z^5"}).t_s == 4
    with pytest.raises(InputError, match=r"of T1: z\^3 is not a non-zero multiple of z\^4"):
        cnecc.design("butterfly", processing="z^3")


def test_errors_that_miss_a_sink():
    sink = cnecc.design("butterfly", patterns=[{"e6"}]).sinks["T2"]
    assert (sink.t, sink.m, sink.separation) == (0, None, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"code": "1+z, 1+z^2"}, "catastrophic.*1, 1.z generates the same"),
        ({"code": "1, z, 1"}, "3 outputs"),
        ({"code": cnecc.ConvolutionalCode("1, 1+z", 3)}, r"over GF\(3\)"),
        ({"code": "1, z", "k": 2}, "k is 2"),
        ({"k": 2}, "k < n"),
        ({"errors": -1}, "at least 0"),
        ({"errors": 1, "patterns": [{"e1"}]}, "not both"),
        ({"patterns": [{"e1", "e77"}]}, "unknown edge 'e77'"),
        ({"stream_format": 3}, "stream format is 3"),
        ({"trellis": "bets"}, "did you mean 'best'"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(InputError, match=message):
        cnecc.design("butterfly", **options)


def test_saving_and_pickling(tmp_path, combination):
    patterned = quiet_design(
        "butterfly", patterns=[{"e1"}, {"e3", "e7"}], processing="z^5+z^6", trellis="best"
    )
    for design in (combination, patterned):
        design.save(tmp_path / "d.json")
        assert cnecc.read_design(tmp_path / "d.json").to_dict() == design.to_dict()
        assert pickle.loads(pickle.dumps(design)).to_dict() == design.to_dict()
    document = json.loads((tmp_path / "d.json").read_text())
    (tmp_path / "d.json").write_text(json.dumps(document | {"format": 6}))
    with pytest.raises(InputError, match="format 6"):
        cnecc.read_design(tmp_path / "d.json")


def test_a_fresh_design_can_be_shared_between_threads(rng):
    design, message = cnecc.design("combination", 2), rng.integers(0, 3, (4, 300))
    received = design.network.transmit(design.encode(message), [(7, "e3", 2)])
    with ThreadPoolExecutor(6) as pool:
        for decoded in pool.map(lambda sink: design.decode(received[sink], sink), [*received] * 3):
            assert_array_equal(decoded, message)


def test_the_report_makes_no_false_promise(butterfly):
    assert "errors 7 or more network uses apart" in str(butterfly)
    assert "errors 6" not in str(butterfly)
    assert r"\begin{bmatrix} z & z^{3} \\ 0 & z^{4} \end{bmatrix}" in butterfly._repr_latex_()


def test_the_report_says_what_is_proven_of_its_code():
    network = cnecc.combination_network(4, 3, 3)
    design = cnecc.design(network)
    assert design.proven_best
    assert "best" not in str(design).split("\n\n")[0]
    assert "the least degree, and then T_dfree, of the codes with d_free >= 5" in str(design)
    rival = quiet_design(network, code="1+2z+2z^2, 2z, 1+2z+z^2")
    assert rival.separation < design.separation
    assert "proven " not in str(rival)


@pytest.mark.parametrize(("name", "typed"), list(permutations(["Z\u00fcrich", "Zu\u0308rich"])))
def test_a_sink_may_be_named_in_either_spelling(name, typed):
    edges = {"a": ("s", name, [1, 0]), "b": ("s", name, [0, 1])}
    design = cnecc.design(cnecc.Network(edges, "s", [name]))
    received = design.network.transmit(design.encode([1, 0, 1]))[typed]
    assert design.decode(received, typed).tolist() == [1, 0, 1]
    assert design.sinks[typed].name == name
