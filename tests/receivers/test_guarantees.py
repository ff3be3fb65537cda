from itertools import combinations, product

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cnecc

from helpers import all_messages, quiet_design, random_code, random_network, spaced_errors


def replay(design, witness, message):
    """The distances from what the decoder sees to the sent path and to the rival's."""
    network, field = design.network, design.network.field
    receiver, length = (
        design._plan.receiver(witness.sink, witness.trellis),
        len(message) // design.k,
    )

    def seen(message, errors=()):
        received = network.transmit(design.encode(message), errors)[witness.sink]
        return receiver.word(received.reshape(1, -1, network.n), length)

    noisy = seen(message, witness.errors)
    rival = field.sums(message, np.array(witness.rival, np.uint8))
    return [np.count_nonzero(noisy != seen(each)) for each in (message, rival)]


@pytest.mark.parametrize(("q", "n", "k"), [(2, 2, 1), (3, 2, 1), (4, 2, 1), (2, 3, 2)])
@pytest.mark.parametrize("trellis", ["input", "output"])
def test_the_safe_separation_is_safe_and_the_least(rng, q, n, k, trellis):
    replayed = 0
    while replayed < 5:
        network = random_network(rng, q, n, relays=3, sinks=1)
        if quiet_design(network, code=random_code(rng, q, (0,) * k, n)).t_s > 3 - (k > 1):
            continue
        design = quiet_design(network, k=k, trellis=trellis)
        sink, separation = design.sinks["T0"], design.separation
        assert sink.separation_on(trellis).kind == "exact"
        bound = design._plan.receiver("T0", "window").separation.value
        for spacing, decoder in ((separation, "auto"), (bound, "window")):
            for _ in range(8 if spacing else 0):
                message = rng.integers(0, q, 60 * k)
                received = network.transmit(
                    design.encode(message), spaced_errors(rng, network, spacing, 60)
                )
                assert_array_equal(
                    design.decode(received["T0"], decoder=decoder, length=60), message
                )
        if separation is not None:
            assert design.verify(separation) is design.verify(10**9) is None
        if separation == 1:
            continue
        witness = design.verify((separation or 10**9) - 1)
        times = [time for time, _, _ in witness.errors]
        assert (np.diff(times) >= (separation or 10**9) - 1).all()
        assert any(witness.rival)
        assert witness.rival_distance <= witness.sent_distance
        if witness.rival_distance < witness.sent_distance:
            received = network.transmit(design.encode(witness.message), witness.errors)["T0"]
            assert design.decode(received).any()
        if (
            design._plan.receiver("T0", trellis).divisor.weight == 1
        ):  # else the rival's path is no message's
            message = rng.integers(0, q, len(witness.message), np.uint8)
            assert replay(design, witness, message) == [
                witness.sent_distance,
                witness.rival_distance,
            ]
            replayed += 1


def test_the_better_trellis_can_be_chosen():
    code = "1+z+z^4, 1+z^2+z^3+z^4"
    papers, best = (
        cnecc.design("butterfly", code=code, trellis=rule) for rule in ("paper", "best")
    )
    for name, sink in best.sinks.items():
        assert sink.separation == min(sink.separation_on(on).value for on in ("input", "output"))
        assert sink.case == papers.sinks[name].case
    forced = cnecc.design("butterfly", trellis="output")
    assert forced.separation == 11
    assert "7, which is better" in str(forced)


def test_past_the_budget_the_window_decoder_and_its_bound_take_over(rng, monkeypatch):
    monkeypatch.setenv("CNECC_MAX_ERROR_VECTORS", "3")
    design = cnecc.design("butterfly")
    assert (design.to_dict()["separation_kind"], design.sinks["T1"].separation) == ("window", 6 + 4)
    assert "window decoder" in str(design)
    message = rng.integers(0, 2, 300)
    received = design.network.transmit(
        design.encode(message), spaced_errors(rng, design.network, 1, 300)
    )["T1"]
    assert_array_equal(
        design.decode(received, "T1"), design.decode(received, "T1", decoder="window")
    )
    weak = quiet_design("butterfly", code="1+z, 1")
    assert (weak.separation, weak.to_dict()["separation_kind"]) == (None, "unknown")


def cheapest_explanations(network, sink, steps, costs, most):
    """The least cost of each image that `most` errors or fewer can have within so many steps."""
    field, singles = network.field, []
    for time, edge in product(range(steps), network.edges):
        received = network.transmit(np.zeros(0, int), [(time, edge, 1)])[sink]
        if received.any() and not received[steps * network.n :].any():
            singles.append(
                (
                    np.resize(np.pad(received, (0, steps * network.n)), steps * network.n),
                    costs.get(edge, 1),
                )
            )
    best = {bytes(steps * network.n): 0}
    for _ in range(most):
        for (key, total), (image, cost) in product(list(best.items()), singles):
            for c in range(1, field.order):
                new = field.sums(np.frombuffer(key, np.uint8), field.products(image, c)).tobytes()
                best[new] = min(best.get(new, np.inf), total + cost)
    return best


@pytest.mark.parametrize(
    ("q", "degrees", "n", "priced"),
    [(2, (2,), 2, False), (2, (1,), 2, True), (3, (1,), 2, True), (2, (0, 1), 3, False)],
)
def test_the_network_decoder_against_brute_force(rng, q, degrees, n, priced):
    for _ in range(3):
        network = random_network(rng, q, n, relays=2, sinks=1)
        design = quiet_design(network, code=random_code(rng, q, degrees, n))
        costs = {edge: rng.choice([1, 1.25]) for edge in network.edges} if priced else {}
        messages = all_messages(q, 3 * design.k)
        clean = network.transmit(design.encode(messages))["T0"]
        table = cheapest_explanations(network, "T0", clean.shape[1] // n, costs, 2)
        for _ in range(25):
            errors = [
                (rng.integers(3), edge, rng.integers(1, q)) for edge in rng.choice(network.edges, 2)
            ]
            received = network.transmit(design.encode(rng.choice(messages)), errors)["T0"]
            needed = [
                table.get(e.tobytes(), np.inf) for e in network.field.differences(received, clean)
            ]
            decoded = design.decode(received, decoder="network", costs=costs)
            assert needed[messages.tolist().index(decoded.tolist())] == min(needed) < np.inf


def test_the_network_decoder_refuses_clearly(butterfly, monkeypatch):
    received = butterfly.network.transmit(butterfly.encode([1, 0, 1]), [(1, "e6", 1)])["T1"]
    with pytest.raises(cnecc.NoSolutionError, match="finite cost"):
        butterfly.decode(
            received, "T1", decoder="network", costs=dict.fromkeys(butterfly.network.edges, np.inf)
        )
    with pytest.raises(cnecc.InputError, match="cost of e1"):
        butterfly.decode(received, "T1", decoder="network", costs={"e1": -1})
    monkeypatch.setenv("CNECC_MAX_JOINT_STATES", "4")
    with pytest.raises(cnecc.LimitError, match="CNECC_MAX_JOINT_STATES"):
        cnecc.design("butterfly").decode(received, "T1", decoder="network")


def test_every_pair_of_errors_at_the_butterflys_separation(butterfly):
    network, message = butterfly.network, np.arange(20) % 3 % 2
    for first, second in [
        *combinations(network.edges, 2),
        *zip(network.edges[::-1], network.edges, strict=True),
    ]:
        for sink, received in network.transmit(
            butterfly.encode(message), [(4, first, 1), (11, second, 1)]
        ).items():
            assert_array_equal(butterfly.decode(received, sink), message)


def test_verify_accepts_the_window_bound(monkeypatch):
    monkeypatch.setenv("CNECC_MAX_ERROR_VECTORS", "2")
    design = cnecc.design("butterfly")
    assert design.to_dict()["separation_kind"] == "window"
    assert design.verify(design.separation) is None
    with pytest.raises(cnecc.LimitError):
        design.verify(design.separation - 1)


def test_verify_does_not_vouch_for_the_window_decoder_by_what_viterbi_can_do(monkeypatch):
    """The report's share of these steps is too few for the exact separation, and all are enough."""
    monkeypatch.setenv("CNECC_MAX_STEPS", "3e4")
    design = cnecc.design("butterfly")
    assert (design.to_dict()["separation_kind"], design.separation) == ("window", 10)
    assert design.verify(7, trellis="input") is None
    assert design.verify(6).sink == "T1"
    with pytest.raises(cnecc.LimitError, match="window decoder, which is not proven safe at 7"):
        design.verify(7)
