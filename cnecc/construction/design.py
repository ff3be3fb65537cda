"""From a network and its errors to a code, decoders and a guarantee."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _limits
from .._errors import InputError, NoSolutionError, integer, located, one_of, warn
from .._files.reading import FilePath
from .._files.writing import json_text, write_text
from .._limits.budget import proofs_until
from .._typing import Array
from ..algebra.filters import from_segments, to_segments
from ..algebra.matrix import PolynomialMatrix, from_coefficients
from ..algebra.packets import in_segments, read_packets
from ..algebra.polynomial import PolynomialLike
from ..codes.code import CodeLike, ConvolutionalCode, encoder_of
from ..codes.observations import Observations
from ..codes.packets import PacketEncoder, encode_packets
from ..codes.streaming import StreamEncoder
from ..networks.circuit import ByEdge
from ..networks.description import ByNode
from ..networks.network import Network
from ..networks.pattern_files import PatternsLike
from ..receivers.interface import Receiver, Witness
from ..receivers.packets import PacketDecoder, PacketDiagnosis, for_packets, read_erasures, runs_of
from ..receivers.streams import SinkStream, message_length
from ..receivers.trellis import TRELLISES
from ..topologies.reading import DesignDocument, as_network, network_in, read_any
from . import design_file, remarks, report, report_data
from .bounds import Bounds
from .methods import by_method
from .plan import STREAM_FORMAT, Plan
from .request import Request
from .sink_design import SinkDesign


class _Verdicts(NamedTuple):
    message: Array
    unexplained: Array


class Diagnosis(_Verdicts):
    """What a receiver made of some frames. It unpacks as the pair (message, unexplained)."""

    message: Array
    """As `decode` gives it."""
    unexplained: Array
    """For each frame, true if the receiver knows that it may be wrong. The message is then its best
    effort.
    """
    stretches: Array = np.zeros((0, 3), np.int64)
    """Rows (frame, first, stop): segments first to stop − 1 of that frame's message are in doubt.

    Only the sequential receiver names less than a whole frame. Frames count in C order.
    """


def _places(stretches: Array, is_batch: bool) -> str:
    """The first few stretches in words."""
    places = [
        f"{first} to {stop - 1}" + (f" of frame {frame}" if is_batch else "")
        for frame, first, stop in stretches[:3].tolist()
    ]
    more = f" and {len(stretches) - 3} more" if len(stretches) > 3 else ""
    return f"segments {', '.join(places)}{more}"


class Design:
    """A CNECC on its network: the source's code, and a receiver for each sink.

    Do not call the class. `design` makes a design, and `read_design` loads one.

    Parameters
    ----------
    plan : Plan
        The choices that those two functions make or read.

    Examples
    --------
    >>> butterfly = design("butterfly")
    >>> butterfly.k, butterfly.network.n, list(butterfly.sinks)
    (1, 2, ['T1', 'T2'])
    """

    network: Network
    """The network, with its network code."""
    k: int
    """The message symbols in a network use."""
    method: str
    """"paper" or "direct"; or "error-rate", which is what "auto" means when there is a p."""
    p: float | None
    """The probability of an edge's error that it was designed for, or None."""
    packet_size: int | None
    """The elements of the packets that it was designed for, or None."""
    loss: float
    """The probability of an edge's loss that it was designed for."""
    code: ConvolutionalCode | None
    """The input code; None if none that can be decoded was found."""
    proven_best: bool
    """By the paper's method: whether it is proven that no code with d_free ≥ 2·t_s + 1 has less
    degree, or as much and less T_dfree; another may still have a lesser separation. By the direct
    method: whether every code up to the greatest degree allowed was tried.
    """
    sinks: ByNode[SinkDesign]
    """Each sink's part in the design."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.network = plan.network
        self.k = plan.k
        self.method = plan.method
        self.p = plan.p
        self.packet_size = plan.errors.packet_size
        self.loss = plan.errors.loss
        self.code = plan.code
        self.proven_best = plan.proven_best
        self.sinks = ByNode((name, SinkDesign(plan, name)) for name in plan.sinks)

    def __repr__(self) -> str:
        kind = (
            f"design with t_s = {self.t_s} and"
            if self.method == "paper"
            else f"{self.method} design with"
        )
        return f"<{kind} the code [{self.code}] on {self.network!r}>"

    def __eq__(self, other: object) -> bool:
        """Whether the two would be saved as the same file, but for links that are left out."""
        if not isinstance(other, Design):
            return NotImplemented
        return design_file.to_document(self._plan) == design_file.to_document(plan_of(other))

    def __hash__(self) -> int:
        return hash((self.network, self.code))

    def __str__(self) -> str:
        return report.as_text(self._plan)

    def _repr_latex_(self) -> str:
        return report.as_latex(self._plan)

    def to_dict(self) -> dict[str, Any]:
        """The report, as the command line's JSON has it.

        Returns
        -------
        dict

        Examples
        --------
        >>> design("butterfly").to_dict()["t_s"]
        2
        """
        return report_data.as_dict(self._plan)

    @property
    def t_s(self) -> int:
        """The greatest weight of an error after a sink's processing."""
        return self._plan.t_s

    @property
    def required_d_free(self) -> int:
        """2·t_s + 1, which the paper's method asks of the code."""
        return self._plan.required_d_free

    @property
    def meets_requirement(self) -> bool:
        """Whether the code has `required_d_free`. A direct design need not."""
        return self._plan.meets_requirement

    @property
    def bounds(self) -> Bounds:
        """The paper's bounds on t_s, the degree, the field and T_dfree, for this network."""
        return self._plan.bounds

    @property
    def separation(self) -> int | None:
        """Errors this many network uses apart are always corrected by `decode`, at every sink.

        None where no separation is safe, or none could be proven.
        """
        return self._plan.separation

    @property
    def latency(self) -> int | None:
        """The network uses from sending a symbol until every sink's stream has given it out."""
        return cost.latency if (cost := self._plan.cost) else None

    @property
    def error_rate(self) -> float | None:
        """The error rate of symbols or packets at the worst sink, under its `p` and `loss`.

        None without a p. If `interval` starts at 0, this is its upper end.
        """
        return rates.worst.rate if (rates := self._plan.error_rates) else None

    @property
    def interval(self) -> tuple[float, float] | None:
        """The interval of `error_rate`, for 95% confidence."""
        return rates.worst.interval if (rates := self._plan.error_rates) else None

    # The sets of the construction, listed on request

    def error_vectors(self) -> Array:
        """W_Φ: the error vectors that the guarantee covers, the zero vector among them.

        Returns
        -------
        ndarray of shape (vectors, edges)
            The columns are in the order of `network.edges`.

        Examples
        --------
        >>> design("butterfly").error_vectors().shape
        (11, 10)
        """
        count = len(self.network.edges)
        groups = self._plan.patterns.groups(count)
        vectors = dict.fromkeys(self._plan.patterns.vectors(self.network.field, groups))
        _limits.check("memory", 2 * len(vectors) * count, "the error vectors take {} bytes")
        rows = np.zeros((len(vectors), count), self.network.field.dtype)
        for row, vector in zip(rows, vectors, strict=True):
            for edge, value in vector:
                row[edge] = value
        return rows

    def _images(self, sink: str, trellis: str) -> set[PolynomialMatrix]:
        field = self.network.field
        images, _ = self._plan.patterns.images(field, self._plan.sinks[sink].images_on(trellis))
        return {from_coefficients(field, image[:, None]) for image in images}

    def sink_errors(self, sink: str) -> set[PolynomialMatrix]:
        """W_T: the errors as a sink sees them.

        Parameters
        ----------
        sink : str

        Returns
        -------
        set of PolynomialMatrix of shape (1, n)

        Examples
        --------
        >>> sorted(map(str, design("example1").sink_errors("T")))
        ['0, 0', '0, 1', '0, z', '0, z^2', '1, 0', 'z, 0']
        """
        return self._images(self._plan.sink_name(sink), "output")

    def source_errors(self) -> set[PolynomialMatrix]:
        """W_s: the errors after processing, at all sinks.

        Returns
        -------
        set of PolynomialMatrix of shape (1, n)

        Examples
        --------
        >>> sorted(map(str, design("example1").source_errors()))
        ['0, 0', '0, 1', '0, z', '0, z^2', 'z, 0', 'z^2, 0']
        """
        return {w for sink in self.sinks for w in self._images(sink, "input")}

    # Sending and receiving

    def encode(self, message: ArrayLike) -> Array:
        """The zero-terminated word for the source to send.

        Parameters
        ----------
        message : array_like of shape (..., segments·k)
            Symbols of the network's field. Leading axes are a batch of frames.

        Returns
        -------
        ndarray of shape (..., (segments + memory)·n)
            The code's `memory` is the length of the zero tail.

        Examples
        --------
        >>> design("butterfly").encode([1, 0])
        array([1, 1, 0, 1, 1, 1, 0, 0], dtype=uint8)
        """
        return self._plan.require_code().encode(message)

    def decode(
        self,
        received: ArrayLike,
        sink: str | None = None,
        *,
        decoder: str = "auto",
        costs: ByEdge | None = None,
        length: int | None = None,
        erasures: ArrayLike | None = None,
    ) -> Array:
        """The message, from what `Network.transmit` gave for that sink.

        Parameters
        ----------
        received : array_like of shape (..., uses·n)
            Leading axes are a batch of frames.
        sink : str, optional
            It may be left out if there is only one.
        decoder : {"auto", "input", "output", "window", "syndrome", "network", "sequential"}
            - "auto": the one that the sink's `separation` holds for. The sink's `decoder` names it.
            - "input" or "output": Viterbi on that trellis.
            - "window": the window decoder of Proposition 1, on the sink's trellis.
            - "syndrome": names each error by its syndrome, and takes it off. It warns if a frame
              has errors beyond its guarantee, and `diagnose` tells which.
            - "network": the message that needs the fewest edge errors.
            - "sequential": searches for the likeliest errors, on any field. It is the one for
              random errors. It warns where it gives up, and `diagnose` tells where.
        costs : mapping, or sequence of float of shape (edges,), optional
            For "network" and "sequential", the price of an error on each edge. The default is 1,
            and infinity means that the edge never fails.
        length : int, optional
            The message's number of segments, if the stream was cut or ran on.
        erasures : array_like of bool, of the shape of `received`, optional
            True for each received symbol that is to be ignored. Every decoder warns where they are
            too dense to solve for, or an error is near them.

        Returns
        -------
        ndarray of shape (..., segments·k)

        Examples
        --------
        >>> butterfly = design("butterfly")
        >>> received = butterfly.network.transmit(butterfly.encode([1, 0, 1]), [(2, "e7", 1)])
        >>> butterfly.decode(received["T2"], "T2")
        array([1, 0, 1], dtype=uint8)
        """
        found = self._diagnosis(self._receiver(sink, decoder, costs), received, length, erasures)
        if count := np.count_nonzero(found.unexplained):
            is_batch = found.unexplained.ndim > 0
            which = f"{count} of the {found.unexplained.size} frames" if is_batch else "the frame"
            cause = f"no errors within the guarantee explain {which}"
            if erasures is not None:
                cause += ", or the erasures there are too dense or too near an error"
            places = ""
            if (np.diff(found.stretches[:, 1:]) * self.k < found.message.shape[-1]).any():
                places = f" in {_places(found.stretches, is_batch)}"
            warn(
                f"{cause}, so the message may be wrong{places}; "
                "`diagnose` tells this of each frame, with no warning"
            )
        return found.message

    def diagnose(
        self,
        received: ArrayLike,
        sink: str | None = None,
        *,
        decoder: str | None = None,
        costs: ByEdge | None = None,
        length: int | None = None,
        erasures: ArrayLike | None = None,
    ) -> Diagnosis:
        """Decodes, and says where the receiver is in doubt in place of a warning.

        Parameters
        ----------
        received, sink, costs, length, erasures
            As in `decode`.
        decoder : str, optional
            As in `decode`. Only "syndrome" and "sequential" can tell that errors were too many. The
            default is "sequential" where that is the sink's own, and else "syndrome".

        Returns
        -------
        Diagnosis

        Examples
        --------
        >>> butterfly = design("butterfly", method="direct", code="1+z, z")
        >>> errors = [(0, "e6", 1), (2, "e6", 1)]
        >>> received = butterfly.network.transmit(butterfly.encode([1, 0, 1]), errors)
        >>> [bool(butterfly.diagnose(received[sink], sink).unexplained) for sink in ("T1", "T2")]
        [True, False]
        """
        if decoder is None:
            self._plan.require_code()
            own = self._plan.receivers[self._plan.sink_name(sink)].chosen
            decoder = "sequential" if own == "sequential" else "syndrome"
        return self._diagnosis(self._receiver(sink, decoder, costs), received, length, erasures)

    def _receiver(self, sink: str | None, decoder: str, costs: ByEdge | None) -> Receiver:
        return self._plan.receiver(sink, decoder).informed(self._plan.errors.with_costs(costs))

    def _diagnosis(
        self, receiver: Receiver, received: Any, length: int | None, erasures: Any
    ) -> Diagnosis:
        field = self.network.field
        seen = Observations.hard(field, received, erasures)
        segments = to_segments(seen.symbols(), self.network.n, "received")
        if length is None:
            length = message_length(segments.shape[1], receiver.output.overhead)
        length = integer(length, "length")
        size = len(segments) * length * self.network.n
        _limits.check("memory", size, "that length takes {} bytes")
        erased = None
        if seen.erased is not None and seen.erased.any():
            erased = seen.erased.reshape(segments.shape)
        messages, stretches = receiver.locate(segments, erased, length)
        message = field.like(from_segments(messages, seen.batch), received)
        unexplained = np.zeros(len(segments), bool)
        unexplained[stretches[:, 0]] = True
        diagnosis = Diagnosis(message, unexplained.reshape(seen.batch))
        diagnosis.stretches = stretches
        return diagnosis

    def stream_encoder(self) -> StreamEncoder:
        """An encoder to `push` chunks through and then `flush`.

        Returns
        -------
        StreamEncoder

        Examples
        --------
        >>> encoder = design("butterfly").stream_encoder()
        >>> encoder.push([1]).tolist(), encoder.flush().tolist()
        ([1, 1], [0, 1, 1, 1])
        """
        return self._plan.require_code().stream_encoder()

    def stream_decoder(
        self,
        sink: str | None = None,
        *,
        decoder: str = "auto",
        costs: ByEdge | None = None,
        block: int | None = None,
        lookahead: int | None = None,
    ) -> SinkStream:
        """A sink's decoder to `push` chunks through and then `flush`, in constant memory.

        It takes the whole of what the sink received, from the first network use to the end of the
        zero tail.

        Parameters
        ----------
        sink, decoder, costs
            As in `decode`.
        block, lookahead : int, optional
            As in `ConvolutionalCode.stream_decoder`. The window, syndrome and sequential decoders
            have their own.

        Returns
        -------
        SinkStream

        Examples
        --------
        >>> butterfly = design("butterfly")
        >>> received = butterfly.network.transmit(butterfly.encode([1, 0, 1]))
        >>> decoder = butterfly.stream_decoder("T1")
        >>> decoder.push(received["T1"]).tolist() + decoder.flush().tolist()
        [1, 0, 1]
        """
        return self._receiver(sink, decoder, costs).stream(block, lookahead)

    # Packets

    def encode_packets(self, message: ArrayLike) -> Array:
        """The zero-terminated word for the source to send, in packets.

        Parameters
        ----------
        message : array of shape (packets, elements)
            k packets for each network use, of any size. Over GF(2), GF(4), GF(16) and GF(256) the
            elements are bytes, and else symbols.

        Returns
        -------
        ndarray of shape (packets, elements)
            n packets for each network use.

        Examples
        --------
        >>> design("butterfly").encode_packets([b"spam", b"eggs"]).shape
        (8, 4)
        """
        encoder = encoder_of(self._plan.require_code())
        packets = read_packets(self.network.field, message, "message")
        word = encode_packets(encoder, in_segments(packets, self.k, "message"))
        return word.reshape(-1, packets.shape[1])

    def decode_packets(
        self,
        received: ArrayLike,
        sink: str | None = None,
        *,
        decoder: str = "auto",
        length: int | None = None,
        erasures: ArrayLike | None = None,
    ) -> Array:
        """The message, from what `Network.transmit_packets` gave for that sink.

        It warns of the packets that may be wrong. Errors that are `separation` apart are corrected,
        whatever their values are.

        Parameters
        ----------
        received : array of shape (packets, elements)
        sink : str, optional
            It may be left out if there is only one.
        decoder : str
            As in `decode`. It corrects, lane by lane, the errors that linear algebra leaves.
        length : int, optional
            The message's number of segments, if the stream was cut or ran on.
        erasures : array of bool, of shape (packets,), optional
            True for each packet that the sink knows to be lost. Its content is ignored.

        Returns
        -------
        ndarray of shape (packets, elements)

        Examples
        --------
        >>> butterfly = design("butterfly")
        >>> word = butterfly.encode_packets([b"spam", b"eggs"])
        >>> arrived = butterfly.network.transmit_packets(word, lost=[(1, "e3"), (2, "e7")])
        >>> butterfly.decode_packets(arrived["T1"], "T1").tobytes()
        b'spameggs'
        """
        message, unexplained = self.diagnose_packets(
            received, sink, decoder=decoder, length=length, erasures=erasures
        )
        if runs := [f"{first} to {stop - 1}" for first, stop in runs_of(unexplained)]:
            more = f" and {len(runs) - 3} more runs" if runs[3:] else ""
            warn(
                f"the errors have no one explanation, so packets {', '.join(runs[:3])}{more} of "
                "the message may be wrong; `diagnose_packets` names them all, with no warning"
            )
        return message

    def diagnose_packets(
        self,
        received: ArrayLike,
        sink: str | None = None,
        *,
        decoder: str = "auto",
        length: int | None = None,
        erasures: ArrayLike | None = None,
    ) -> PacketDiagnosis:
        """Decodes packets, and marks those that may be wrong in place of a warning.

        Parameters
        ----------
        received, sink, decoder, length, erasures
            As in `decode_packets`.

        Returns
        -------
        PacketDiagnosis

        Examples
        --------
        >>> butterfly = design("butterfly")
        >>> arrived = butterfly.network.transmit_packets(butterfly.encode_packets([b"spam"]))
        >>> butterfly.diagnose_packets(arrived["T1"], "T1").unexplained
        array([False])
        """
        receiver = for_packets(self._plan.receiver(sink, decoder))
        packets = read_packets(self.network.field, received, "received")
        segments = in_segments(packets, self.network.n, "received")
        erased = read_erasures(erasures, len(packets)).reshape(segments.shape[:2])
        if length is None:
            length = message_length(len(segments), receiver.output.overhead)
        message, doubtful = receiver.locate(segments, integer(length, "length"), erased)
        return PacketDiagnosis(message.reshape(-1, packets.shape[1]), doubtful.repeat(self.k))

    def packet_encoder(self) -> PacketEncoder:
        """An encoder to `push` packets through and then `flush`.

        Returns
        -------
        PacketEncoder

        Examples
        --------
        >>> encoder = design("butterfly").packet_encoder()
        >>> encoder.push([b"spam"]).shape, encoder.flush().shape
        ((2, 4), (4, 4))
        """
        return PacketEncoder(encoder_of(self._plan.require_code()))

    def packet_decoder(self, sink: str | None = None, *, decoder: str = "auto") -> PacketDecoder:
        """A sink's decoder to `push` packets through and then `flush`, in constant memory.

        Parameters
        ----------
        sink : str, optional
            It may be left out if there is only one.
        decoder : {"auto", "syndrome", "sequential"}
            It corrects, lane by lane, the errors that linear algebra leaves, and its separation
            holds. "auto" is the sink's own if that is one of the two, and else "sequential".

        Returns
        -------
        PacketDecoder

        Examples
        --------
        >>> butterfly = design("butterfly")
        >>> arrived = butterfly.network.transmit_packets(butterfly.encode_packets([b"spam"]))
        >>> decoder = butterfly.packet_decoder("T1")
        >>> decoder.push(arrived["T1"]).tobytes(), decoder.flush().tobytes()
        (b'', b'spam')
        """
        return PacketDecoder(self._plan.packet_receiver(sink, decoder))

    def verify(
        self,
        separation: int,
        sink: str | None = None,
        *,
        trellis: str | None = None,
        decoder: str = "auto",
    ) -> Witness | None:
        """Proves that `decode` corrects all errors so far apart, or finds some that it does not.

        Parameters
        ----------
        separation : int
            The least number of network uses from one error to the next.
        sink : str, optional
            The default is every sink.
        trellis : {"input", "output"}, optional
            Asks about Viterbi decoding on that trellis, in place of a `decoder`.
        decoder : str
            As in `decode`.

        Returns
        -------
        Witness or None
            None if all those errors are corrected.

        Examples
        --------
        >>> butterfly = design("butterfly")
        >>> butterfly.verify(7) is None, butterfly.verify(6) is None
        (True, False)
        """
        separation = integer(separation, "the separation", 1)
        if trellis is not None:
            if decoder not in ("auto", trellis):
                raise InputError("name either a trellis or a decoder, not both")
            decoder = one_of(trellis, "trellis", TRELLISES)
        for name in self.sinks if sink is None else [sink]:
            if witness := self._plan.receiver(name, decoder).witness(separation):
                return witness
        return None

    # Storage

    def save(self, path: FilePath) -> None:
        """Writes the design as JSON, with its network, for `read_design`.

        Parameters
        ----------
        path : str or path

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     design("butterfly").save(f"{folder}/design.json")
        ...     os.listdir(folder)
        ['design.json']
        """
        write_text(path, json_text(design_file.to_file(self._plan)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_document, (design_file.to_file(self._plan),)


def _from_document(document: Any) -> Design:
    return Design(design_file.from_document(document))


def read_design(path: FilePath) -> Design:
    """The design that `Design.save` wrote. Its weights and separations are computed afresh.

    Parameters
    ----------
    path : str or path

    Returns
    -------
    Design

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     design("butterfly").save(f"{folder}/design.json")
    ...     print(read_design(f"{folder}/design.json").code)
    1+z^2, 1+z+z^2
    """
    return Design(design_file.read_plan(path))


def network_and_plan(given: Design | Network | FilePath) -> tuple[Network, Plan | None]:
    """From a design, a network, or the file of either. A network has no plan."""
    if isinstance(given, str | os.PathLike):
        found = read_any(given)
        if not isinstance(found, DesignDocument):
            return network_in(found, given), None
        given = design_in(found, given)
    if isinstance(given, Design):
        return given.network, plan_of(given)
    return as_network(given), None


def design_in(found: DesignDocument, name: FilePath) -> Design:
    with located(name):
        return _from_document(found.document)


def design(
    network: Network | FilePath,
    errors: int | None = None,
    *,
    patterns: PatternsLike | None = None,
    code: CodeLike | None = None,
    k: int | None = None,
    processing: PolynomialLike | Mapping[str, PolynomialLike] | None = None,
    trellis: str = "paper",
    stream_format: int = STREAM_FORMAT,
    method: str = "auto",
    max_degree: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    p: float | None = None,
    error_rate: float | None = None,
    packet_size: int | None = None,
    loss: float | None = None,
    workers: int | None = None,
) -> Design:
    """A code for the source and a receiver for each sink.

    Parameters
    ----------
    network : Network or path
    errors : int, optional
        The guarantee covers errors on any so many edges at once. The default is 1.
    patterns : list of sets of edges, or path, optional
        In place of `errors`: the guarantee covers any one of these sets.
    code : generator, optional
        The input code. Only the receivers are then chosen.
    k : int, optional
        The message symbols in a network use. The default is 1 for the paper's method, and else the
        greatest that works.
    processing : polynomial or mapping, optional
        A processing function for all sinks, or a map from sinks to theirs.
    trellis : {"paper", "best", "input", "output", "none"}
        For the paper's method: its own rule, the trellis with the lesser safe separation, or a
        named one. A trellis that is too large to run gives way to the other. With "none" every
        sink takes the syndrome receiver, under the direct method too.
    stream_format : {2, 1}
        How `cnecc encode` puts a file in symbols: 2 has frames with checksums, and 1 has neither.
    method : {"auto", "paper", "direct"}
        "paper" takes the code of least degree that has d_free ≥ 2·t_s + 1, and among those the
        least T_dfree. "direct" takes the least proven separation found on this network. "auto"
        with a `p` takes the least error rate at the worst sink. Without one it is the paper's
        method if every sink can decode its design, and else the direct one.
    max_degree : int, optional
        The greatest degree that a search tries. The default is 10 for the direct method and 16
        for an error rate, or on until a code works.
    seed : int
        One seed gives one result, unless the time runs out.
    time_limit : float, optional
        Seconds for the whole call. A search that they cut short gives the best so far.
    p : float, optional
        The probability that an edge fails in a network use, unless it has one of its own. The
        design then has an `error_rate`, by any method.
    error_rate : float, optional
        The design's interval must lie below this. "auto" then takes the greatest k that meets it,
        and the least work.
    packet_size : int, optional
        A design for packets of so many elements. Its error rates are of packets, its files travel
        in packets, and no sink decodes on a trellis. Without a `p`, "auto" is the direct method.
    loss : float, optional
        The probability that an edge loses its packet. It serves as a `p` does, or beside one.
    workers : int, optional
        The threads that estimate error rates. The default is all cores.

    Returns
    -------
    Design

    Raises
    ------
    NoSolutionError
        If `error_rate` is not met. Its `best` is the best design that was found.

    Examples
    --------
    >>> butterfly = design("butterfly")
    >>> print(butterfly.t_s, butterfly.code, butterfly.separation)
    2 1+z^2, 1+z+z^2 7
    >>> received = butterfly.network.transmit(butterfly.encode([1, 0, 1]), errors=[(2, "e7", 1)])
    >>> butterfly.decode(received["T1"], sink="T1")
    array([1, 0, 1], dtype=uint8)
    >>> design("butterfly", method="direct", max_degree=3).separation
    6
    """
    request = Request(
        as_network(network),
        errors,
        patterns=patterns,
        code=code,
        k=k,
        processing=processing,
        trellis=trellis,
        stream_format=stream_format,
        max_degree=max_degree,
        seed=seed,
        time_limit=time_limit,
        p=p,
        error_rate=error_rate,
        packet_size=packet_size,
        loss=loss,
        workers=workers,
    )
    with proofs_until(request.deadline.for_a_stage(1)):
        plan = by_method(request, method)
        for caveat in remarks.caveats(plan):
            warn(caveat)
    if request.goal and plan.code and not plan.meets(request.goal):
        failure = NoSolutionError(remarks.shortfall(plan, request.goal))
        failure.best = Design(plan)
        raise failure
    return Design(plan)


def plan_of(design: Design) -> Plan:
    """What stands behind a design. It is for this package, so no member gives it to users."""
    return design._plan  # noqa: SLF001
