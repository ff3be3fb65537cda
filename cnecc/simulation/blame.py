"""Where an estimator's failures come from, by the names that users know."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from .._typing import Array
from ..networks.network import Network, channel_of, circuit_of
from .decoders import Decoder
from .estimates import Culprit, LinkShare
from .experiment import Experiment
from .path import Path

_MESSAGES = 16
_SUSPECTS = 24


def by_links(network: Network, shares: Array) -> list[LinkShare]:
    """The edges' shares, summed over each link. The greatest comes first."""
    totals: Counter[tuple[str, str, str]] = Counter()
    for edge in np.flatnonzero(shares).tolist():
        totals[circuit_of(network).link_of(edge)[:3]] += shares[edge]
    return [LinkShare(x[0], x[1:], float(share)) for x, share in totals.most_common()]


def culprit_among(
    suspects: list[tuple[str, Array]],
    experiment: Experiment,
    p: float,
    decoders: Mapping[str, Decoder],
) -> Culprit | None:
    """The likeliest of the sets that defeat these `decoders`, which are those of a user's replay.

    The experiment's own may differ, since they are told p.
    """
    network = experiment.errors.network
    likelihoods = experiment.errors.chances(p) / (network.field.order - 1)

    def cost(suspect: tuple[str, Array]) -> float:
        return round(-float(np.log(likelihoods[suspect[1][:, 1]]).sum()), 6)

    rng = np.random.default_rng(experiment.seed)
    found: list[tuple[float, int, int, Culprit]] = []
    for sink, errors in sorted(suspects, key=cost)[:_SUSPECTS]:
        path = Path(
            experiment.encoder, channel_of(network, sink), decoders[sink], experiment.length
        )
        times, edges, values = np.tile(errors, (_MESSAGES, 1)).T
        trials = np.arange(_MESSAGES).repeat(len(errors))
        struck = np.column_stack([trials, times + path.delays[edges], edges, values])
        wrong = path.wrong_symbols(path.messages(rng, _MESSAGES, path.length), struck)
        if defeated := int(np.count_nonzero(wrong)):
            named = [
                (time, network.edges[edge], value) for time, edge, value in sorted(errors.tolist())
            ]
            culprit = Culprit(sink, named, _MESSAGES, defeated)
            found.append((cost((sink, errors)), -defeated, len(found), culprit))
            if defeated == _MESSAGES:
                break
    return min(found)[-1] if found else None
