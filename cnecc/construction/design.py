"""The paper's construction: from a network and its errors to a code, decoders and a guarantee."""

import os
from typing import Any

import numpy as np

from .. import _limits
from .._errors import InputError, integer, one_of, warn
from .._files import FilePath, json_text, write_text
from .._typing import Array
from ..algebra.filters import from_segments, to_segments
from ..algebra.matrix import PolynomialMatrix, from_coefficients
from ..codes.bounds import read_rate
from ..codes.code import ConvolutionalCode
from ..codes.streaming import StreamEncoder
from ..networks.circuit import ByEdge
from ..networks.network import Network, circuit_of
from ..networks.pattern_files import read_patterns
from ..networks.patterns import ErrorPatterns
from ..receivers.interface import SinkStream, Witness, message_length
from ..receivers.processing import process_all
from ..receivers.sink import TRELLIS_RULES
from ..receivers.trellis import TRELLISES
from ..searches.least import Choice, least_code
from ..topologies.reading import as_network
from . import design_file, report
from .bounds import Bounds
from .plan import STREAM_FORMAT, Plan, input_code, known_stream_format
from .sink import SinkDesign


class Design:
    """A CNECC on its network. `design` makes one, and `read_design` loads one."""

    network: Network
    k: int
    t_s: int
    """The greatest weight of an error after a sink's processing."""
    code: ConvolutionalCode | None
    """The input code; None if none that can be decoded was found."""
    proven_best: bool
    """Whether it is proven that no code with d_free ≥ 2·t_s + 1 has less degree, or as much and
    less T_dfree. Another code may still have a lesser separation.
    """
    sinks: dict[str, SinkDesign]

    def __init__(self, plan: Plan) -> None:
        self._plan, self.network, self.k, self.t_s = plan, plan.network, plan.k, plan.t_s
        self.code, self.proven_best = plan.code, plan.proven_best
        self.sinks = {name: SinkDesign(plan, name) for name in plan.processing}

    def __repr__(self) -> str:
        return f"<design with t_s = {self.t_s} and the code [{self.code}] on {self.network!r}>"

    def __str__(self) -> str:
        return report.as_text(self._plan)

    def _repr_latex_(self) -> str:
        return report.as_latex(self._plan)

    def to_dict(self) -> dict[str, Any]:
        """The report, as the command line's JSON has it."""
        return report.as_dict(self._plan)

    @property
    def required_d_free(self) -> int:
        return self._plan.required_d_free

    @property
    def meets_requirement(self) -> bool:
        return self._plan.meets_requirement

    @property
    def bounds(self) -> Bounds:
        return self._plan.bounds

    @property
    def separation(self) -> int | None:
        """Errors this many network uses apart are always corrected by `decode`, at every sink.

        None where no separation is safe, or none could be proven.
        """
        return self._plan.separation

    # The sets of the construction, listed on request

    def error_vectors(self) -> Array:
        """W_Φ, a row for each vector and a column for each edge."""
        count = len(self.network.edges)
        groups = self._plan.patterns.sets or [range(count)]
        vectors = dict.fromkeys(self._plan.patterns.vectors(self.network.field, groups))
        _limits.check("memory", 2 * len(vectors) * count, "the error vectors take {} bytes")
        rows = np.zeros((len(vectors), count), self.network.field.dtype)
        for row, vector in zip(rows, vectors, strict=True):
            for edge, value in vector:
                row[edge] = value
        return rows

    def _images(self, sink: str, processed: bool) -> set[PolynomialMatrix]:
        field, rows = self.network.field, self._plan.processing[sink].images(processed)
        images, _ = self._plan.patterns.images(field, rows)
        return {from_coefficients(field, image[:, None]) for image in images}

    def sink_errors(self, sink: str) -> set[PolynomialMatrix]:
        """W_T: the errors as that sink sees them, each a row of n polynomials."""
        return self._images(self._plan.sink_name(sink), processed=False)

    def source_errors(self) -> set[PolynomialMatrix]:
        """W_s: the errors after processing, at all sinks."""
        return {w for sink in self.sinks for w in self._images(sink, processed=True)}

    # Sending and receiving

    def encode(self, message: Any) -> Array:
        """The zero-terminated word for the source to send."""
        return self._plan.require_code().encode(message)

    def decode(
        self,
        received: Any,
        sink: str | None = None,
        *,
        decoder: str = "auto",
        costs: ByEdge | None = None,
        length: int | None = None,
    ) -> Array:
        """The message, from what `Network.transmit` gave for that sink.

        `decoder` is one of:

        - "auto": the one that the sink's `separation` holds for. That is Viterbi on its trellis,
          or the window decoder where only that decoder's bound could be computed.
        - "input" or "output": Viterbi on that trellis.
        - "window": the window decoder of Proposition 1, on the sink's trellis.
        - "network": the message that needs the fewest edge errors. `costs` may price each edge;
          the default is 1, and infinity means that it never fails.

        `length` is the message's number of segments, if the stream was cut or ran on.
        """
        receiver, field = self._plan.sink(sink).receiver(decoder).priced(costs), self.network.field
        symbols = field.array(received, "received")
        segments = to_segments(symbols, self.network.n, "received")
        length = message_length(segments.shape[1], receiver.overhead, length)
        size = len(segments) * length * self.network.n
        _limits.check("memory", size, "that length takes {} bytes")
        message = receiver.decode(segments, length)
        return field.like(from_segments(message, symbols.shape[:-1]), received)

    def stream_encoder(self) -> StreamEncoder:
        """An encoder to `push` chunks through and then `flush`."""
        return self._plan.require_code().stream_encoder()

    def stream_decoder(
        self,
        sink: str | None = None,
        *,
        decoder: str = "auto",
        block: int | None = None,
        lookahead: int | None = None,
    ) -> SinkStream:
        """A sink's decoder to `push` chunks through and then `flush`, in constant memory.

        It takes the whole of what the sink received, from the first network use to the end of the
        zero tail. `decoder` is as in `decode`. `block` and `lookahead` are as in
        `ConvolutionalCode.stream_decoder`; the window decoder has its own.
        """
        return self._plan.sink(sink).receiver(decoder).stream(block, lookahead)

    def verify(
        self, separation: int, sink: str | None = None, *, trellis: str | None = None
    ) -> Witness | None:
        """None if `decode` corrects all errors that far apart, and else a witness.

        It looks at every sink, unless one is named. With a `trellis`, it asks about Viterbi
        decoding on that one.
        """
        separation = integer(separation, "the separation", 1)
        decoder = "auto" if trellis is None else one_of(trellis, "trellis", TRELLISES)
        for name in self.sinks if sink is None else [sink]:
            if witness := self._plan.sink(name).receiver(decoder).witness(separation):
                return witness
        return None

    # Storage

    def save(self, path: FilePath) -> None:
        """Writes the design as JSON, with its network, for `read_design`."""
        write_text(path, json_text(design_file.to_document(self._plan)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_document, (design_file.to_document(self._plan),)


def _from_document(document: Any) -> Design:
    return Design(design_file.from_document(document))


def read_design(path: FilePath) -> Design:
    """The design that `Design.save` wrote. Its weights and separations are computed afresh."""
    return Design(design_file.read_plan(path))


def design(
    network: Network | FilePath,
    errors: int | None = None,
    *,
    patterns: Any = None,
    code: Any = None,
    k: int | None = None,
    processing: Any = None,
    trellis: str = "paper",
    stream_format: int = STREAM_FORMAT,
) -> Design:
    """A CNECC that corrects errors on any `errors` edges at once (1 by default), or else on any one
    of the `patterns`: a list of sets of edges, or a file of them.

    With no `code`, it takes the rate k/n code of least degree that has d_free ≥ 2·t_s + 1, and
    among those the least T_dfree; `k` is 1 by default. `processing` is a processing function for
    all sinks, or a map from sinks to theirs. `trellis` is "paper" for the paper's rule, "best" for
    the one with the lesser safe separation, or "input" or "output"; a trellis that is too large to
    run gives way to the other. `stream_format` is how `cnecc encode` puts a file in symbols: 2 has
    frames with checksums, and 1 has neither.

    >>> butterfly = design("butterfly")
    >>> print(butterfly.t_s, butterfly.code, butterfly.separation)
    2 1+z^2, 1+z+z^2 7
    >>> received = butterfly.network.transmit(butterfly.encode([1, 0, 1]), errors=[(2, "e7", 1)])
    >>> butterfly.decode(received["T1"], sink="T1")
    array([1, 0, 1], dtype=uint8)
    """
    network, stream_format = as_network(network), known_stream_format(stream_format)
    rules = dict.fromkeys(network.sinks, one_of(trellis, "trellis", TRELLIS_RULES))
    if isinstance(patterns, str | os.PathLike):
        patterns = read_patterns(patterns, circuit_of(network).edge_names())
    failing = ErrorPatterns.of(network, errors, patterns)
    choice = None if code is None else Choice(input_code(network, code), "given", False)
    if choice and k not in (None, choice.code.k):
        raise InputError(f"k is {k}, and the code {choice.code} has k = {choice.code.k}")
    k, n = read_rate((choice.code.k if choice else 1 if k is None else k, network.n))
    processed = process_all(network, failing, processing)
    t_s = max(each.t_processed for each in processed.values())
    choice = choice or least_code(network.field, k, n, 2 * t_s + 1)
    plan = Plan(network, failing, processed, k, choice, rules, stream_format)
    for caveat in report.caveats(plan):
        warn(caveat)
    return Design(plan)


def plan_of(design: Design) -> Plan:
    """What stands behind a design. It is for this package, so no member gives it to users."""
    return design._plan  # noqa: SLF001
