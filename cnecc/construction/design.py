"""The paper's construction: from a network and its errors to a code, decoders and a guarantee."""

import os
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from .. import _limits
from .._errors import InputError, NoSolutionError, integer, located, one_of, unknown, warn
from .._files import (
    FilePath,
    check_format,
    fields,
    json_text,
    parse_document,
    read_text,
    write_text,
)
from .._typing import Array
from ..algebra.filters import from_segments, to_segments
from ..algebra.matrix import PolynomialMatrix, from_coefficients
from ..codes.bounds import read_rate
from ..codes.code import ConvolutionalCode
from ..codes.streaming import StreamEncoder
from ..networks.network import ByEdge, Network
from ..networks.reading import as_network, from_document
from ..searches.least import Choice, least_code
from . import report
from .bounds import Bounds, paper_bounds
from .network_decoder import NetworkDecoder
from .pattern_files import read_patterns
from .patterns import ErrorPatterns
from .processing import Processing, process_all
from .receiver import SinkStream, message_length
from .separation import Witness
from .sink import TRELLISES, SinkDesign

FORMAT = 1
DECODERS = ("auto", *TRELLISES, "window", "network")
TRELLIS_RULES = ("paper", "best", *TRELLISES)


class Design:
    """A CNECC on its network. `design` makes one, and `read_design` loads one."""

    network: Network
    k: int
    t_s: int
    """The greatest weight of an error after a sink's processing."""
    code: ConvolutionalCode | None
    """The input code; None if none that can be decoded was found."""
    proven_best: bool
    """Whether it is proven that no code has less degree, or as much and less T_dfree."""
    sinks: dict[str, SinkDesign]

    def __init__(
        self,
        network: Network,
        patterns: ErrorPatterns,
        processing: dict[str, Processing],
        k: int,
        choice: Choice | None,
        rules: Mapping[str, str],
    ) -> None:
        self.network, self._patterns, self.k = network, patterns, k
        self.t_s = max(each.t_processed for each in processing.values())
        self.code, self._method, self.proven_best = choice or (None, "", False)
        self.sinks = {
            name: SinkDesign(network, name, patterns, each, self.code, rules[name])
            for name, each in processing.items()
        }

    def __repr__(self) -> str:
        return f"<design with t_s = {self.t_s} and the code [{self.code}] on {self.network!r}>"

    def __str__(self) -> str:
        return report.as_text(self)

    def _repr_latex_(self) -> str:
        return report.as_latex(self)

    def to_dict(self) -> dict[str, Any]:
        """The report, as the command line's JSON has it."""
        return report.as_dict(self)

    @property
    def required_d_free(self) -> int:
        return 2 * self.t_s + 1

    @property
    def meets_requirement(self) -> bool:
        return self.code is not None and self.code.free_distance() >= self.required_d_free

    @cached_property
    def bounds(self) -> Bounds:
        r = max(sink.processing_function.weight for sink in self.sinks.values())
        network = self.network
        return paper_bounds(self.k, network.n, len(self.sinks), network.t_delay, r, self.t_s)

    @property
    def separation(self) -> int | None:
        """Errors this many network uses apart are always corrected by `decode`, at every sink.

        None where no separation is safe, or none could be proven.
        """
        values = [sink.separation for sink in self.sinks.values()]
        return None if None in values else max(filter(None, values))

    def _sink(self, name: str | None) -> SinkDesign:
        if name is None and len(self.sinks) == 1:
            return next(iter(self.sinks.values()))
        if name is None:
            raise InputError(f"name a sink: {', '.join(self.sinks)}")
        if str(name) not in self.sinks:
            raise unknown("sink", name, self.sinks)
        return self.sinks[str(name)]

    @property
    def _code(self) -> ConvolutionalCode:
        if self.code is None:
            raise NoSolutionError(report.no_code(self))
        return self.code

    # The sets of the construction, listed on request

    def error_vectors(self) -> Array:
        """W_Φ, a row for each vector and a column for each edge."""
        count = len(self.network.edges)
        groups = self._patterns.sets or [range(count)]
        vectors = dict.fromkeys(self._patterns.vectors(self.network.field, groups))
        _limits.check("memory", 2 * len(vectors) * count, "the error vectors take {} bytes")
        rows = np.zeros((len(vectors), count), self.network.field.dtype)
        for row, vector in zip(rows, vectors, strict=True):
            for edge, value in vector:
                row[edge] = value
        return rows

    def _images(self, sink: str, by: PolynomialMatrix | None) -> set[PolynomialMatrix]:
        field = self.network.field
        images, _ = self._patterns.images(field, self.network._circuit.images(sink, by))
        return {from_coefficients(field, image[:, None]) for image in images}

    def sink_errors(self, sink: str) -> set[PolynomialMatrix]:
        """W_T: the errors as that sink sees them, each a row of n polynomials."""
        return self._images(self._sink(sink).name, None)

    def source_errors(self) -> set[PolynomialMatrix]:
        """W_s: the errors after processing, at all sinks."""
        return {w for name, sink in self.sinks.items() for w in self._images(name, sink.processing)}

    # Sending and receiving

    def encode(self, message: Any) -> Array:
        """The zero-terminated word for the source to send."""
        return self._code.encode(message)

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
        code, own = self._code, self._sink(sink)
        if one_of(decoder, "decoder", DECODERS) != "network" and costs is not None:
            raise InputError('only the "network" decoder takes costs')
        symbols = code.field.array(received, "received")
        segments = to_segments(symbols, code.n, "received")
        length = message_length(
            segments.shape[1], code.memory + self.network._circuit.depth, length
        )
        _limits.check("memory", len(segments) * length * code.n, "that length takes {} bytes")
        if decoder == "network":
            message = NetworkDecoder(self.network, own.name, code, costs).decode(segments, length)
        else:
            receiver = own._receiver(decoder if decoder in TRELLISES else own.trellis)
            message = receiver.decode(segments, length, self._by_window(own, decoder))
        return code.field.like(from_segments(message, symbols.shape[:-1]), received)

    def _by_window(self, sink: SinkDesign, decoder: str) -> bool:
        if decoder == "auto":
            return sink.separation_on(sink.trellis).kind == "window"
        return decoder == "window"

    def stream_encoder(self) -> StreamEncoder:
        """An encoder to `push` chunks through and then `flush`."""
        return self._code.stream_encoder()

    def stream_decoder(
        self,
        sink: str | None = None,
        *,
        decoder: str = "auto",
        block: int | None = None,
        lookahead: int | None = None,
    ) -> SinkStream:
        """A sink's decoder to `push` chunks through and then `flush`, in constant memory.

        `decoder` is as in `decode`, but for "network", which needs whole frames. `block` and
        `lookahead` are as in `ConvolutionalCode.stream_decoder`; the window decoder has its own.
        """
        own, _ = self._sink(sink), self._code
        one_of(decoder, "stream decoder", DECODERS[:-1])
        receiver = own._receiver(decoder if decoder in TRELLISES else own.trellis)
        if self._by_window(own, decoder):
            block, lookahead = 1, receiver.window - 1
        return SinkStream(receiver, receiver.sliding(block, lookahead))

    def verify(
        self, separation: int, sink: str | None = None, *, trellis: str | None = None
    ) -> Witness | None:
        """None if `decode` corrects all errors that far apart, and else a witness.

        It looks at every sink, unless one is named. With a `trellis`, it asks about Viterbi
        decoding on that one.
        """
        separation, _ = integer(separation, "the separation", 1), self._code
        for own in self.sinks.values() if sink is None else [self._sink(sink)]:
            chosen = own.trellis if trellis is None else one_of(trellis, "trellis", TRELLISES)
            by_window = trellis is None and self._by_window(own, "auto")
            if by_window and separation >= (own.separation or 0):
                continue
            if witness := own._safety(chosen).witness(separation):
                return witness
        return None

    # Storage

    def save(self, path: FilePath) -> None:
        """Writes the design as JSON, with its network, for `read_design`."""
        write_text(path, json_text(self._document()))

    def _document(self) -> dict[str, Any]:
        patterns, edges = self._patterns, self.network.edges
        return {
            "format": FORMAT,
            "kind": "design",
            "network": self.network.to_dict(),
            "errors": patterns.most,
            "patterns": [[edges[e] for e in each] for each in patterns.sets] or None,
            "k": self.k,
            "code": self.code and str(self.code),
            "method": self._method,
            "proven_best": self.proven_best,
            "processing": {
                name: str(sink.processing_function) for name, sink in self.sinks.items()
            },
            "trellis": {name: sink.trellis for name, sink in self.sinks.items()},
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_document, (self._document(),)


def input_code(network: Network, given: Any) -> ConvolutionalCode:
    """The user's code, once it is known to fit the network."""
    code = ConvolutionalCode(given, network.field)
    if code.n != network.n:
        raise InputError(
            f"the code {code} has {code.n} outputs, and the network's dimension is {network.n}"
        )
    if code.is_catastrophic:
        raise InputError(
            f"the input code {code} is catastrophic, so a few errors could cause endless ones; "
            f"{code.minimal_basic()} generates the same code and is not"
        )
    return code


def _from_document(document: Any) -> Design:
    check_format(document, FORMAT)
    if not isinstance(document, dict) or document.get("kind") != "design":
        raise InputError("is not a saved design; `cnecc design --output` writes one")
    required = ("format", "kind", "network", "k", "code", "processing", "trellis")
    table = fields(document, required, ("errors", "patterns", "method", "proven_best"))
    network = from_document(table["network"])
    if not isinstance(network, Network):
        raise InputError("its network has no kernels")
    patterns = ErrorPatterns.of(network, table.get("errors"), table.get("patterns"))
    choice, given = None, table["trellis"]
    if table["code"] is not None:
        code = input_code(network, table["code"])
        choice = Choice(code, str(table.get("method", "given")), table.get("proven_best") is True)
    k, _ = read_rate((choice.code.k if choice else table["k"], network.n))
    rules = {
        s: one_of(given.get(s) if isinstance(given, dict) else given, "trellis", TRELLIS_RULES)
        for s in network.sinks
    }
    return Design(
        network, patterns, process_all(network, patterns, table["processing"]), k, choice, rules
    )


def read_design(path: FilePath) -> Design:
    """The design that `Design.save` wrote. Its weights and separations are computed afresh."""
    with located(path):
        return _from_document(parse_document(read_text(path)))


def design(
    network: Network | FilePath,
    errors: int | None = None,
    *,
    patterns: Any = None,
    code: Any = None,
    k: int | None = None,
    processing: Any = None,
    trellis: str = "paper",
) -> Design:
    """A CNECC that corrects errors on any `errors` edges at once (1 by default), or else on any one
    of the `patterns`: a list of sets of edges, or a file of them.

    With no `code`, it takes the rate k/n code of least degree that has d_free ≥ 2·t_s + 1, and
    among those the least T_dfree; `k` is 1 by default. `processing` is a processing function for
    all sinks, or a map from sinks to theirs. `trellis` is "paper" for the paper's rule, "best" for
    the one with the lesser safe separation, or "input" or "output".

    >>> butterfly = design("butterfly")
    >>> print(butterfly.t_s, butterfly.code, butterfly.separation)
    2 1+z^2, 1+z+z^2 7
    >>> received = butterfly.network.transmit(butterfly.encode([1, 0, 1]), errors=[(2, "e7", 1)])
    >>> butterfly.decode(received["T1"], sink="T1")
    array([1, 0, 1], dtype=uint8)
    """
    network = as_network(network)
    rules = dict.fromkeys(network.sinks, one_of(trellis, "trellis", TRELLIS_RULES))
    if isinstance(patterns, str | os.PathLike):
        patterns = read_patterns(patterns, network._edge_names())
    failing = ErrorPatterns.of(network, errors, patterns)
    choice = None if code is None else Choice(input_code(network, code), "given", False)
    if choice and k not in (None, choice.code.k):
        raise InputError(f"k is {k}, and the code {choice.code} has k = {choice.code.k}")
    k, n = read_rate((choice.code.k if choice else 1 if k is None else k, network.n))
    processed = process_all(network, failing, processing)
    t_s = max(each.t_processed for each in processed.values())
    choice = choice or least_code(network.field, k, n, 2 * t_s + 1)
    result = Design(network, failing, processed, k, choice, rules)
    for caveat in report.caveats(result):
        warn(caveat)
    return result
