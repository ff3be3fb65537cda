import numpy as np
import pytest

import peers


def received(rng, shape, ebn0_db=3):
    """A message, its samples in Gaussian noise, and their LLRs."""
    message = rng.integers(0, 2, shape, np.uint8)
    word = peers.code(7).encode(message)
    samples = 2.0 * word - 1 + rng.normal(0, 10 ** (-ebn0_db / 20), word.shape)
    return message, samples, -2 * samples * 10 ** (ebn0_db / 10)


@pytest.mark.parametrize(
    ("name", "shape", "scale", "target"),
    [
        ("batch", (256, 2048), 1, 0.1),
        ("one frame of 10^5 bits", (1, 10**5), 1, None),
        ("batch, LLRs times 100", (32, 2048), 100, None),
    ],
    ids=["batch", "long", "extreme"],
)
def test_beside_viterbi(race, rng, volk, name, shape, scale, target):
    code, (message, _, llr) = peers.code(7), received(rng, shape)
    llr *= scale
    assert 0 < np.count_nonzero((code.posteriors(llr) < 0) != message) < message.size / 500
    calls = (lambda: code.posteriors(llr)), "VOLK's Viterbi", volk[0]
    race(f"BCJR, K=7, {name}", *calls, target, (message.size, volk[1]), "bit/s")


def test_max_log_beside_viterbi(race, rng, volk):
    code, (message, _, llr) = peers.code(7), received(rng, (256, 2048))

    def ours():
        return code.posteriors(llr, algorithm="max-log")

    assert 0 < np.count_nonzero((ours() < 0) != message) < message.size / 500
    calls = ours, "VOLK's Viterbi", volk[0]
    race("max-log BCJR, K=7, batch", *calls, 0.5, (message.size, volk[1]), "bit/s")


def test_beside_komm(race, rng):
    komm = pytest.importorskip("komm")
    code, (message, _, llr) = peers.code(7), received(rng, (64, 2048))
    generators = [[int(digits, 8) for digits in code.to_octal("lsb")[0]]]
    terminated = komm.TerminatedConvolutionalCode(komm.ConvolutionalCode(generators), 2048)
    decoder = komm.BCJRDecoder(terminated)
    np.testing.assert_allclose(decoder.decode(llr[:2]), code.posteriors(llr[:2]), atol=1e-6)
    calls = (lambda: code.posteriors(llr)), "komm", (lambda: decoder.decode(llr))
    race("BCJR, K=7, batch of 64", *calls, None, [message.size] * 2, "bit/s", rounds=3)
