"""The convolutional code: one class for every field, rate and kind of generator."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, TypeAlias, TypedDict, Unpack, overload

from numpy.typing import ArrayLike

from .._errors import InputError, LimitError, integer, one_of
from .._files.display import latex_formula
from .._limits.budget import costly_property
from .._typing import Array
from ..algebra.field import Field, FieldLike, as_argument, numeric
from ..algebra.matrix import MatrixLike, PolynomialMatrix, from_rows
from ..algebra.rational import RationalMatrix
from . import distance, frames, octal, posteriors, streaming, union_bound
from .bounds import read_rate
from .distance import Spectrum
from .frames import Framing
from .observations import Observations
from .packing import Bytes, Packing, advising
from .path_cost import path_cost
from .realization import Realization
from .sending import Sending
from .streaming import StreamDecoder, StreamEncoder

Octal: TypeAlias = str | Sequence[str] | Sequence[Sequence[str]]
Message: TypeAlias = bytes | Array
Cost: TypeAlias = int | float | Array
_ONE = 1  # `workers is _ONE` is the quickest test for the default, and True and 1.0 fail it


class _Sent(TypedDict, total=False):
    termination: str
    puncture: ArrayLike | None
    invert: ArrayLike | None


class _Received(_Sent, total=False):
    erasures: ArrayLike | None
    workers: int | None


class _Soft(_Received, total=False):
    precise: bool


class ConvolutionalCode:
    """A rate k/n convolutional code over GF(q), together with a generator G(z).

    A stream of symbols is the last axis of an array, segment after segment, and leading axes are a
    batch of frames. Distances and the degree belong to the code, whatever its generator.

    Parameters
    ----------
    generator : str, PolynomialMatrix, or k rows of n polynomials
        Text has commas between entries and semicolons between rows. Entries that are fractions
        make a recursive encoder.
    field : int or galois.GF class, optional
        GF(q), or its order. It is 2 unless the generator brings its own.

    Examples
    --------
    >>> code = ConvolutionalCode("1+z^2, 1+z+z^2")
    >>> code.free_distance(), code.t_dfree()
    (5, 6)
    >>> word = code.encode([1, 0, 1, 1])
    >>> word[3] ^= 1
    >>> code.decode(word)
    array([1, 0, 1, 1], dtype=uint8)
    """

    def __init__(self, generator: "CodeLike", field: FieldLike | None = None) -> None:
        if isinstance(generator, ConvolutionalCode):
            generator = generator.generator
        self._encoder = Realization(RationalMatrix.read(generator, field))
        read_rate((self.k, self.n))
        if (rank := self._encoder.numerator.rank()) < self.k:
            raise InputError(
                f"the generator {self} is rank-deficient: {self.k} rows of rank {rank}"
            )

    @classmethod
    def from_octal(
        cls,
        generators: Octal,
        convention: str,
        constraint_lengths: Sequence[int] | int | None = None,
        feedback: Octal | None = None,
    ) -> "ConvolutionalCode":
        """A binary code from rows of octal or hexadecimal numbers, written as text.

        Parameters
        ----------
        generators : str, or a list of str, or k lists of n str
            Such as "171, 133". An entry that begins with 0x is hexadecimal. A recursive code may
            be written in fractions, as in "1, 15/13".
        convention : {"matlab", "lsb", "left"}
            Where z⁰ is: in the leftmost bit of the row's constraint length; in bit 0, as libfec
            has it; or in the leftmost bit of the first octal digit.
        constraint_lengths : int, or one int for each row, optional
            By default that of each row's widest entry.
        feedback : str, or one str for each row, optional
            The denominator of each row.

        Returns
        -------
        ConvolutionalCode

        Examples
        --------
        >>> print(ConvolutionalCode.from_octal(["13", "14"], convention="matlab"))
        1+z^2+z^3, 1+z
        >>> ConvolutionalCode.from_octal("0x6d, 0x4f", "lsb").to_octal("matlab")
        [['133', '171']]
        """
        return cls(octal.from_octal(generators, convention, constraint_lengths, feedback))

    def to_octal(self, convention: str) -> list[list[str]]:
        """The generator in octal, for `from_octal`. A constraint length is a row degree plus 1.

        Parameters
        ----------
        convention : {"matlab", "lsb", "left"}
            As in `from_octal`.

        Returns
        -------
        k lists of n str
            Each entry of a recursive generator is written over its row's feedback.

        Examples
        --------
        >>> ConvolutionalCode("1, (1+z+z^3)/(1+z^2+z^3)").to_octal("matlab")
        [['13/13', '15/13']]
        """
        if self.field.order != 2:
            raise InputError(f"octal is for binary generators, not {self!r}")
        return octal.to_octal(self._encoder.generator, convention)

    def __str__(self) -> str:
        return str(self.generator)

    def __repr__(self) -> str:
        return f"ConvolutionalCode({str(self)!r}, field={as_argument(self.field)})"

    def _repr_latex_(self) -> str:
        return rf"${latex_formula(self)}\ \text{{over}}\ \mathbb{{F}}_{{{self.field.order}}}$"

    def __eq__(self, other: object) -> bool:
        """Whether the generators are the same; `is_equivalent` compares the codes."""
        if not isinstance(other, ConvolutionalCode):
            return NotImplemented
        return self._encoder.generator == encoder_of(other).generator

    def __hash__(self) -> int:
        return hash(self._encoder.generator)

    def __reduce__(self) -> tuple[Any, ...]:
        return ConvolutionalCode, (self._encoder.generator,)

    # Structure

    @property
    def field(self) -> Field:
        """GF(q), with its `order`, its `characteristic` and its `galois` class."""
        return self._encoder.field

    @property
    def k(self) -> int:
        """The message symbols in a segment."""
        return self._encoder.k

    @property
    def n(self) -> int:
        """The code symbols in a segment."""
        return self._encoder.n

    @property
    def rate(self) -> Fraction:
        """k/n, in lowest terms."""
        return Fraction(self.k, self.n)

    @property
    def generator(self) -> PolynomialMatrix | RationalMatrix:
        """G(z), of k rows and n columns."""
        return self._encoder.generator if self.is_recursive else self._encoder.numerator

    @property
    def row_degrees(self) -> tuple[int, ...]:
        """The lengths of this generator's shift registers."""
        return self._encoder.degrees

    @property
    def memory(self) -> int:
        """The highest row degree: the segments in a zero tail."""
        return self._encoder.memory

    @cached_property
    def _minimal(self) -> Realization:
        return Realization(RationalMatrix.read(self._encoder.numerator.minimal_basic(), None))

    @property
    def forney_indices(self) -> tuple[int, ...]:
        """The row degrees of any minimal basic generator, in rising order."""
        return tuple(sorted(self._minimal.degrees))

    @property
    def degree(self) -> int:
        """δ, the sum of the Forney indices. A minimal encoder has q^δ states."""
        return self._minimal.degree

    @property
    def is_recursive(self) -> bool:
        """Whether the generator has fractions, so that its encoder has feedback."""
        return not self._encoder.generator.is_polynomial

    @property
    def is_basic(self) -> bool:
        """Whether the generator is polynomial and has a polynomial right inverse."""
        return not self.is_recursive and self._encoder.numerator.minors_gcd().degree == 0

    @property
    def is_minimal(self) -> bool:
        """Whether this generator's shift registers add up to the degree, the least that any can."""
        return self._encoder.degree == self.degree

    @cached_property
    def is_catastrophic(self) -> bool:
        """Whether a message of infinite weight has a codeword of finite weight.

        For a polynomial generator: whether the gcd of its k×k minors is not a monomial.
        """
        return self._encoder.numerator.minors_gcd().weight > 1

    def minimal_basic(self) -> "ConvolutionalCode":
        """The same code with a minimal basic generator.

        Returns
        -------
        ConvolutionalCode

        Examples
        --------
        >>> print(ConvolutionalCode("1+z, 1+z^2").minimal_basic())
        1, 1+z
        """
        return ConvolutionalCode(self._minimal.generator)

    def systematic(self) -> "ConvolutionalCode":
        """The same code with I in the first k columns that allow it. It is recursive as a rule.

        Returns
        -------
        ConvolutionalCode

        Examples
        --------
        >>> print(ConvolutionalCode("1+z^2, 1+z+z^2").systematic())
        1, (1+z+z^2)/(1+z^2)
        """
        basic = self._minimal.numerator
        _, columns = self.field.echelon(basic.coefficients[0])
        return ConvolutionalCode(RationalMatrix.left_quotient(basic.columns(columns), basic))

    def parity_check(self) -> PolynomialMatrix:
        """A minimal basic H(z) of n − k rows, with G·Hᵀ = 0.

        Returns
        -------
        PolynomialMatrix of shape (n − k, n)

        Examples
        --------
        >>> print(ConvolutionalCode("1+z^2, 1+z+z^2").parity_check())
        1+z+z^2, 1+z^2
        """
        return self._encoder.numerator.null_space()

    def is_equivalent(self, other: "CodeLike") -> bool:
        """Whether another code, or a generator over this field, is the same set of codewords.

        Parameters
        ----------
        other : ConvolutionalCode, or a generator

        Returns
        -------
        bool

        Examples
        --------
        >>> ConvolutionalCode("1+z, 1+z^2").is_equivalent("1, 1+z")
        True
        """
        if not isinstance(other, ConvolutionalCode):
            other = ConvolutionalCode(other, self.field)
        if (self.field, self.k, self.n) != (other.field, other.k, other.n):
            return False
        rows = self._encoder.numerator.rows + encoder_of(other).numerator.rows
        return from_rows(rows).rank() == self.k

    def state_space(self) -> tuple[Array, Array, Array, Array]:
        """The controller form A, B, C, D: on row vectors, x' = x·A + u·B and v = x·C + u·D.

        Returns
        -------
        A, B, C, D : ndarray
            Of shapes (m, m), (k, m), (m, n) and (k, n), where m is the sum of the row degrees.

        Examples
        --------
        >>> [x.tolist() for x in ConvolutionalCode("1+z^2, 1+z+z^2").state_space()]
        [[[0, 1], [0, 0]], [[1, 0]], [[0, 1], [1, 1]], [[1, 1]]]
        """
        return self._encoder.state_space()

    def punctured(self, pattern: ArrayLike) -> "ConvolutionalCode":
        """The code that puncturing makes of this one, with a period of the pattern as one segment.

        Parameters
        ----------
        pattern : array of shape (n, period) or (symbols,)
            1 for each symbol that is sent, as `puncture` is in `encode`.

        Returns
        -------
        ConvolutionalCode

        Examples
        --------
        >>> code = ConvolutionalCode("1+z^2, 1+z+z^2").punctured([[1, 0, 1], [1, 1, 0]])
        >>> print(code.rate, code.free_distance())
        3/4 3
        """
        if pattern is None:
            raise InputError("a punctured code needs a pattern")
        sending = Sending(self.field, self.n, pattern)
        return ConvolutionalCode(sending.generator(self._encoder.generator))

    # Distances

    @costly_property
    def _d_free(self) -> int:
        return distance.free_distance(self._minimal)

    @costly_property
    def _t_dfree(self) -> int:
        return distance.t_dfree(self._minimal, self._d_free)

    def free_distance(self) -> int:
        """d_free, the least weight of a non-zero codeword.

        Returns
        -------
        int

        Examples
        --------
        >>> ConvolutionalCode("1+z^2, 1+z+z^2").free_distance()
        5
        """
        return self._d_free

    def t_dfree(self) -> int:
        """T_dfree: the least j such that every path that leaves the zero state in its first
        segment weighs d_free or more after j segments.

        Returns
        -------
        int

        Examples
        --------
        >>> ConvolutionalCode("1+z^2, 1+z+z^2").t_dfree()
        6
        """
        return self._t_dfree

    def column_distances(self, count: int) -> list[int]:
        """The least weight of a path that leaves the zero state, after 1 to `count` segments.

        Parameters
        ----------
        count : int

        Returns
        -------
        list of `count` int

        Examples
        --------
        >>> ConvolutionalCode("1+z^2, 1+z+z^2").column_distances(6)
        [2, 3, 3, 4, 4, 5]
        """
        return distance.column_distances(self._minimal, integer(count, "count"))

    def spectrum(self, terms: int) -> Spectrum:
        """The detours of this generator's trellis with weights d_free to d_free + terms − 1.

        Parameters
        ----------
        terms : int

        Returns
        -------
        Spectrum
            Its `events` and `input_weights` are lists of `terms` int, from the weight `d_free` on.

        Examples
        --------
        >>> ConvolutionalCode("1+z^2, 1+z+z^2").spectrum(3)
        Spectrum(d_free=5, events=[1, 2, 4], input_weights=[1, 4, 12])
        """
        if self.is_catastrophic:
            raise InputError(f"{self} is catastrophic, so has no spectrum; its minimal_basic() has")
        return distance.spectrum(self._encoder, integer(terms, "terms", 1))

    def slope(self) -> Fraction:
        """The least weight per segment of a cycle of states, other than idling at zero.

        Returns
        -------
        Fraction

        Examples
        --------
        >>> ConvolutionalCode("1+z^2, 1+z+z^2").slope()
        Fraction(1, 2)
        """
        return distance.slope(self._minimal)

    def union_bound(
        self, *, p: ArrayLike | None = None, ebn0_db: ArrayLike | None = None, terms: int = 10
    ) -> float | Array:
        """The first terms of the union bound Σ c_d·P_d / k on the message symbol error rate.

        Parameters
        ----------
        p : float or array, optional
            The error probability of a q-ary symmetric channel, for hard decisions.
        ebn0_db : float or array, optional
            Eb/N0 in dB, for soft decisions on a binary code in Gaussian noise. Give this or `p`.
        terms : int
            The terms that are left out matter only at high error rates.

        Returns
        -------
        float or ndarray
            A float for a number, and else an array of the shape that was given.

        Examples
        --------
        >>> ConvolutionalCode("1+z^2, 1+z+z^2").union_bound(ebn0_db=[4, 6]).round(6)
        array([8.92e-04, 7.00e-06])
        """
        points, pairwise_error = union_bound.channel(self.field.order, self.rate, p, ebn0_db)
        return union_bound.total(self.spectrum(terms), points, pairwise_error) / self.k

    def to_dict(self) -> dict[str, Any]:
        """The code as the command line's JSON has it. A distance beyond the limits is None.

        Returns
        -------
        dict
            With the keys generator, degree, d_free, t_dfree and catastrophic.

        Examples
        --------
        >>> ConvolutionalCode("1+z^2, 1+z+z^2").to_dict()["d_free"]
        5
        """
        d_free = t_dfree = None
        with suppress(LimitError):
            d_free = self.free_distance()
            t_dfree = self.t_dfree()
        return {
            "generator": str(self),
            "degree": self.degree,
            "d_free": d_free,
            "t_dfree": t_dfree,
            "catastrophic": self.is_catastrophic,
        }

    # Encoding and decoding

    @overload
    def encode(self, message: ArrayLike, **options: Unpack[_Sent]) -> Array: ...
    @overload
    def encode(
        self,
        message: ArrayLike | Bytes,
        *,
        packed: bool,
        bitorder: str = ...,
        **options: Unpack[_Sent],
    ) -> bytes | Array: ...
    def encode(
        self,
        message: ArrayLike | Bytes,
        *,
        termination: str = "zero-tail",
        puncture: ArrayLike | None = None,
        invert: ArrayLike | None = None,
        packed: bool = False,
        bitorder: str = "big",
    ) -> bytes | Array:
        """The codeword of each frame.

        Parameters
        ----------
        message : array of shape (..., symbols)
            k symbols for each segment. With `packed`, bytes or an array of shape (..., bytes).
        termination : {"zero-tail", "truncated", "tail-biting"}
            A zero tail adds `memory` segments, and the others add none.
        puncture : array of shape (n, period) or (symbols,), optional
            1 for each symbol that is sent. A matrix has a row for each output and a column for
            each step. A flat pattern runs along the stream.
        invert : array of shape (n,), optional
            1 for each output of a binary code that is sent inverted.
        packed : bool
            For a binary code: take and give eight bits to a byte. The message is padded with zeros
            to whole segments, and the word to whole bytes.
        bitorder : {"big", "little"}
            With `packed`, whether a byte's highest bit comes first, or its lowest.

        Returns
        -------
        ndarray of shape (..., symbols)
            n symbols for each segment, less those that are punctured. With `packed`, one frame
            gives `bytes`, and a batch gives an array of uint8.

        Examples
        --------
        >>> code = ConvolutionalCode("1+z^2, 1+z+z^2")
        >>> code.encode([1, 0, 1])
        array([1, 1, 0, 1, 0, 0, 0, 1, 1, 1], dtype=uint8)
        >>> code.encode(b"\\xa0", packed=True).hex()
        'd1c000'
        """
        framing = Framing(self._encoder, termination, puncture, invert)
        if packed:
            packing = Packing(framing, bitorder)
            return packing.pack(framing.encode(packing.padded_message(message)))
        with advising(self.field, message):
            symbols = self.field.array(message, "message")
        return self.field.like(framing.encode(symbols), message)

    @overload
    def decode(self, received: ArrayLike, **options: Unpack[_Received]) -> Array: ...
    @overload
    def decode(
        self,
        received: ArrayLike | Bytes,
        *,
        packed: bool,
        bitorder: str = ...,
        **options: Unpack[_Received],
    ) -> Message: ...
    @overload
    def decode(
        self,
        received: ArrayLike | Bytes,
        *,
        return_cost: Literal[True],
        packed: bool = ...,
        bitorder: str = ...,
        **options: Unpack[_Received],
    ) -> tuple[Message, Cost]: ...
    def decode(
        self,
        received: ArrayLike | Bytes,
        *,
        termination: str = "zero-tail",
        puncture: ArrayLike | None = None,
        invert: ArrayLike | None = None,
        erasures: ArrayLike | None = None,
        workers: int | None = 1,
        packed: bool = False,
        bitorder: str = "big",
        return_cost: bool = False,
    ) -> Message | tuple[Message, Cost]:
        """The message of a nearest codeword, for each frame, without tail or delay.

        Parameters
        ----------
        received : array of shape (..., symbols)
            With `packed`, bytes or an array of shape (..., bytes).
        termination, puncture, invert, packed, bitorder
            As they were in `encode`.
        erasures : array of bool, of shape (..., symbols), optional
            True for each symbol that is to be ignored. With `packed` it has one for each bit.
        workers : int or None
            The threads that share a batch. None means all cores.
        return_cost : bool
            Also count the corrected symbols. A wrong polarity or a slip makes them many.

        Returns
        -------
        message : ndarray of shape (..., symbols)
            With `packed`, one frame gives `bytes`, and a batch gives an array of uint8.
        cost : int, or ndarray of shape (...)
            Only with `return_cost`: the received symbols that differ from the message's word,
            other than erasures.

        Examples
        --------
        >>> code = ConvolutionalCode("1+z^2, 1+z+z^2")
        >>> code.decode([1, 1, 0, 1, 0, 1, 0, 1, 1, 1], return_cost=True)
        (array([1, 0, 1], dtype=uint8), 1)
        >>> code.decode(code.encode(b"spam", packed=True), packed=True)
        b'spam'
        """
        if (
            puncture is invert is erasures is None
            and workers is _ONE
            and not (packed or return_cost)
        ):
            if (found := self._plain_call(received, termination, False)) is not None:
                return found
            if isinstance(received, list):
                received = numeric(received, "received")
                if (found := self._plain_call(received, termination, False)) is not None:
                    return found
        framing = Framing(self._encoder, termination, puncture, invert)
        if packed:
            packing = Packing(framing, bitorder)
            bits = packing.unpack(received, "received")
            seen = Observations.hard(self.field, *packing.trimmed(bits, erasures))
            symbols = framing.decode(seen, workers)
            message = packing.pack_message(symbols)
        else:
            with advising(self.field, received):
                seen = Observations.hard(self.field, received, erasures)
                symbols = framing.decode(seen, workers)
            message = self.field.like(symbols, received)
        return (message, path_cost(seen, framing.encode(symbols))) if return_cost else message

    @overload
    def decode_soft(self, llr: ArrayLike, **options: Unpack[_Soft]) -> Array: ...
    @overload
    def decode_soft(
        self, llr: ArrayLike, *, packed: bool, bitorder: str = ..., **options: Unpack[_Soft]
    ) -> Message: ...
    @overload
    def decode_soft(
        self,
        llr: ArrayLike,
        *,
        return_cost: Literal[True],
        packed: bool = ...,
        bitorder: str = ...,
        **options: Unpack[_Soft],
    ) -> tuple[Message, Cost]: ...
    def decode_soft(
        self,
        llr: ArrayLike,
        *,
        termination: str = "zero-tail",
        puncture: ArrayLike | None = None,
        invert: ArrayLike | None = None,
        erasures: ArrayLike | None = None,
        workers: int | None = 1,
        precise: bool = False,
        packed: bool = False,
        bitorder: str = "big",
        return_cost: bool = False,
    ) -> Message | tuple[Message, Cost]:
        """The likeliest message of each frame, given soft values.

        It warns if the values are not LLRs but levels from 0 up, or 1 − 2·word wrapped to 255.

        Parameters
        ----------
        llr : array of shape (..., bits), or (..., symbols, q) if q > 2
            For a binary code, each bit's log-likelihood ratio, positive for 0. For any other, a
            cost for each value of each symbol.
        termination, puncture, invert, erasures, workers
            As in `decode`.
        precise : bool
            Each frame is scaled and rounded to 8 bits and a sign, or more where that would lose
            its small values. This gives every frame about 26 bits, and takes several times as long.
        packed, bitorder
            Give the message as bytes, as `decode` does. `llr` still has a value for each bit, with
            or without those that padded the word to whole bytes.
        return_cost : bool
            Also give the cost of each frame's path.

        Returns
        -------
        message : ndarray of shape (..., symbols)
            With `packed`, one frame gives `bytes`, and a batch gives an array of uint8.
        cost : float, or ndarray of shape (...)
            Only with `return_cost`: the sum of the magnitudes of the LLRs that contradict the
            message's word. If q > 2, what the word's symbols cost above the cheapest values.

        Examples
        --------
        >>> code = ConvolutionalCode("1+z^2, 1+z+z^2")
        >>> code.decode_soft([-2, -1, 1, -2, 1, -0.25, 1, -2, -1, -1], return_cost=True)
        (array([1, 0, 1], dtype=uint8), 0.25)
        """
        if (
            puncture is invert is erasures is None
            and workers is _ONE
            and not (precise or packed or return_cost)
        ):
            if (found := self._plain_call(llr, termination, True)) is not None:
                return found
            if isinstance(llr, list):
                llr = numeric(llr, "the soft values")
                if (found := self._plain_call(llr, termination, True)) is not None:
                    return found
        framing = Framing(self._encoder, termination, puncture, invert)
        packing = Packing(framing, bitorder) if packed else None
        if packing:
            llr, erasures = packing.trimmed(numeric(llr, "the soft values"), erasures)
        seen = Observations.soft(self.field, llr, erasures)
        seen.refuse_hard_bits()
        symbols = framing.decode(seen, workers, precise)
        framing.warn_of_levels(seen)
        message = packing.pack_message(symbols) if packing else symbols
        return (message, path_cost(seen, framing.encode(symbols))) if return_cost else message

    def posteriors(
        self,
        llr: ArrayLike,
        *,
        prior: ArrayLike | None = None,
        extrinsic: bool = False,
        of: str = "message",
        algorithm: str = "exact",
        termination: str = "zero-tail",
        puncture: ArrayLike | None = None,
        invert: ArrayLike | None = None,
        erasures: ArrayLike | None = None,
        workers: int | None = 1,
        precise: bool = False,
    ) -> Array:
        """What the whole frame says of each symbol, by the BCJR algorithm.

        Parameters
        ----------
        llr : array of shape (..., bits), or (..., symbols, q) if q > 2
            As in `decode_soft`, but here the scale matters: they must be true LLRs.
        prior : array of shape (..., message bits), or (..., message symbols, q), optional
            What is known of the message beforehand, in the form of `llr`. Frames may share one.
            By default all messages are equally likely.
        extrinsic : bool
            Leave out what was given for each symbol itself: its `prior` if it is a symbol of the
            message, and its `llr` if it is one of the word.
        of : {"message", "word"}
            Whose symbols are wanted. Those of the word are the ones that were sent, as in `llr`.
        algorithm : {"exact", "max-log"}
            "exact" adds up all paths, in double precision. "max-log" takes the likeliest path for
            each value, in single precision, and is faster.
        termination, puncture, invert, erasures, workers
            As in `decode`.
        precise : bool
            It has no effect, and is here so that the options of `decode_soft` can be passed on.

        Returns
        -------
        ndarray of float64, of the shape of `prior`, or of `llr` for the word
            Each bit's LLR, positive for 0, and infinite where the bit is certain. If q > 2, −ln of
            the probability of each value; or with max-log, its cost above the likeliest value.

        Examples
        --------
        The first is from Lin and Costello, Error Control Coding.

        >>> code = ConvolutionalCode("1, 1/(1+z)")
        >>> llr = [-0.8, -0.1, -1, 0.5, 1.8, -1.1, -1.6, 1.6]
        >>> code.posteriors(llr).round(3)
        array([-0.478, -0.615,  1.03 ])
        >>> code.posteriors(llr, prior=[5, 0, 0], extrinsic=True)[0].round(3).item()
        -0.478
        """
        seen = Observations.soft(self.field, llr, erasures)
        seen.refuse_hard_bits()
        framing = Framing(self._encoder, termination, puncture, invert)
        found = posteriors.posteriors(
            framing,
            seen,
            prior=prior,
            extrinsic=extrinsic,
            of=of,
            algorithm=algorithm,
            workers=workers,
        )
        framing.warn_of_levels(seen)
        return found

    def _plain_call(self, values: object, termination: str, soft: bool) -> Array | None:
        """`frames.plain_call`, which then replaces this method, unless a limit rules it out."""
        kernel = frames.plain_call(self._encoder)
        if kernel is None:
            return None
        vars(self)["_plain_call"] = kernel
        return kernel(values, termination, soft)

    def stream_encoder(
        self,
        *,
        puncture: ArrayLike | None = None,
        invert: ArrayLike | None = None,
        termination: str = "zero-tail",
    ) -> StreamEncoder:
        """An encoder to `push` chunks through and then `flush`; it gives what `encode` would.

        Parameters
        ----------
        puncture, invert
            As in `encode`.
        termination : {"zero-tail", "truncated"}
            Whether `flush` sends a tail.

        Returns
        -------
        StreamEncoder
            Its `push` takes any number of symbols, and returns the symbols that they complete.

        Examples
        --------
        >>> encoder = ConvolutionalCode("1+z^2, 1+z+z^2").stream_encoder()
        >>> encoder.push([1, 0]), encoder.flush()
        (array([1, 1, 0, 1], dtype=uint8), array([1, 1, 0, 0], dtype=uint8))
        """
        one_of(termination, "stream termination", streaming.TERMINATIONS)
        return StreamEncoder(Framing(self._encoder, termination, puncture, invert))

    def stream_decoder(
        self,
        *,
        soft: bool = False,
        puncture: ArrayLike | None = None,
        invert: ArrayLike | None = None,
        block: int | None = None,
        lookahead: int | None = None,
        termination: str = "zero-tail",
        start: str = "zero",
    ) -> StreamDecoder:
        """A decoder to `push` chunks through and then `flush`, in constant memory.

        Each push gives what is settled: the symbols on which all survivors agree.

        Parameters
        ----------
        soft : bool
            The chunks hold soft values, as in `decode_soft`, and not symbols.
        puncture, invert
            As they were in `encode`.
        block : int, optional
            Decide so many segments at a time, after looking `lookahead` further. block=1 and
            lookahead=t_dfree() − 1 make the window decoder of the paper's Proposition 1.
        lookahead : int, optional
            The most segments that are held back. By default 32 for each delay element, and 64 more.
        termination : {"zero-tail", "truncated"}
            Use "truncated" if the stream has no tail, or was cut off.
        start : {"zero", "unknown"}
            Use "unknown" if the stream was joined late, at the start of a segment and of a period
            of the puncturing.

        Returns
        -------
        StreamDecoder
            Its `push` takes an array of shape (symbols,), or (symbols, q) for soft values if q > 2.

        Examples
        --------
        >>> decoder = ConvolutionalCode("1+z^2, 1+z+z^2").stream_decoder(soft=True)
        >>> first = decoder.push([-2.0, -1.5, 1.0, -2.0, 1.5, 0.5, 1.0, -2.0, -1.0, -1.5])
        >>> first.tolist() + decoder.flush().tolist()
        [1, 0, 1]
        """
        one_of(termination, "stream termination", streaming.TERMINATIONS)
        if one_of(start, "start", streaming.STARTS) == "unknown" and self.is_catastrophic:
            raise InputError(
                f"{self} is catastrophic, so from an unknown start several messages give one stream"
            )
        framing = Framing(self._encoder, termination, puncture, invert)
        return StreamDecoder(framing, soft=soft, block=block, lookahead=lookahead, start=start)


def encoder_of(code: ConvolutionalCode) -> Realization:
    """A code's shift registers. They are for this package, so no member gives them to users."""
    return code._encoder  # noqa: SLF001


def remember_distances(code: ConvolutionalCode, d_free: int, t_dfree: int) -> None:
    """Saves computing them again, where a search has found them for a minimal basic generator."""
    vars(code).update(
        _minimal=encoder_of(code), is_catastrophic=False, _d_free=d_free, _t_dfree=t_dfree
    )


CodeLike: TypeAlias = ConvolutionalCode | RationalMatrix | MatrixLike
