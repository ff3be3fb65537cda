"""The convolutional code: one class for every field, rate and kind of generator."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from .._errors import InputError, LimitError, integer, one_of
from .._files.display import latex_formula
from .._limits.budget import costly_property
from .._typing import Array
from ..algebra.field import Field, FieldLike, as_argument, numeric
from ..algebra.matrix import PolynomialMatrix, from_rows
from ..algebra.rational import RationalMatrix
from . import distance, frames, octal, posteriors, streaming, union_bound
from .bounds import read_rate
from .distance import Spectrum
from .frames import Framing
from .observations import Observations
from .realization import Realization
from .sending import Sending
from .streaming import StreamDecoder, StreamEncoder


class ConvolutionalCode:
    """A rate k/n convolutional code over GF(q), together with a generator G(z).

    The generator is text, a `PolynomialMatrix`, or rows of polynomials; its entries may be
    fractions. `field` is an order or a `galois.GF` class, and is 2 unless the generator brings its
    own. A stream of symbols is the last axis of an array, segment after segment, and leading axes
    are a batch of frames. Distances and the degree belong to the code, whatever its generator.

    >>> code = ConvolutionalCode("1+z^2, 1+z+z^2")
    >>> code.free_distance(), code.t_dfree()
    (5, 6)
    >>> word = code.encode([1, 0, 1, 1])
    >>> word[3] ^= 1
    >>> code.decode(word)
    array([1, 0, 1, 1], dtype=uint8)
    """

    def __init__(self, generator: Any, field: FieldLike | None = None) -> None:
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
        generators: Any,
        convention: str,
        constraint_lengths: Sequence[int] | int | None = None,
        feedback: Any = None,
    ) -> "ConvolutionalCode":
        """A binary code from rows of octal numbers, written as text.

        `convention` says where z⁰ is: "matlab", the leftmost of each row's constraint length (by
        default its widest entry); "lsb", bit 0; "left", the leftmost bit of the first digit.
        `feedback` gives each row a denominator; or write fractions, as in "1, 15/13".

        >>> print(ConvolutionalCode.from_octal(["13", "14"], convention="matlab"))
        1+z^2+z^3, 1+z
        """
        return cls(octal.from_octal(generators, convention, constraint_lengths, feedback))

    def to_octal(self, convention: str) -> list[list[str]]:
        """The generator in octal, for `from_octal`. A constraint length is a row degree plus 1.

        Each entry of a recursive generator is written over its row's feedback.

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
        """The same code with a minimal basic generator."""
        return ConvolutionalCode(self._minimal.generator)

    def systematic(self) -> "ConvolutionalCode":
        """The same code with I in the first k columns that allow it. It is recursive as a rule."""
        basic = self._minimal.numerator
        _, columns = self.field.echelon(basic.coefficients[0])
        return ConvolutionalCode(RationalMatrix.left_quotient(basic.columns(columns), basic))

    def parity_check(self) -> PolynomialMatrix:
        """A minimal basic H(z) of n − k rows, with G·Hᵀ = 0."""
        return self._encoder.numerator.null_space()

    def is_equivalent(self, other: Any) -> bool:
        """Whether another code, or a generator over this field, is the same set of codewords."""
        if not isinstance(other, ConvolutionalCode):
            other = ConvolutionalCode(other, self.field)
        if (self.field, self.k, self.n) != (other.field, other.k, other.n):
            return False
        rows = self._encoder.numerator.rows + encoder_of(other).numerator.rows
        return from_rows(rows).rank() == self.k

    def state_space(self) -> tuple[Array, Array, Array, Array]:
        """The controller form A, B, C, D: on row vectors, x' = x·A + u·B and v = x·C + u·D."""
        return self._encoder.state_space()

    def punctured(self, pattern: Any) -> "ConvolutionalCode":
        """The code that puncturing makes of this one, with a period of the pattern as one segment.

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
        """d_free, the least weight of a non-zero codeword."""
        return self._d_free

    def t_dfree(self) -> int:
        """T_dfree: the least j such that every path that leaves the zero state in its first
        segment weighs d_free or more after j segments.
        """
        return self._t_dfree

    def column_distances(self, count: int) -> list[int]:
        """The least weight of a path that leaves the zero state, after 1 to `count` segments."""
        return distance.column_distances(self._minimal, integer(count, "count"))

    def spectrum(self, terms: int) -> Spectrum:
        """The detours of this generator's trellis with weights d_free to d_free + terms − 1.

        >>> ConvolutionalCode("1+z^2, 1+z+z^2").spectrum(3)
        Spectrum(d_free=5, events=[1, 2, 4], input_weights=[1, 4, 12])
        """
        if self.is_catastrophic:
            raise InputError(f"{self} is catastrophic, so has no spectrum; its minimal_basic() has")
        return distance.spectrum(self._encoder, integer(terms, "terms", 1))

    def slope(self) -> Fraction:
        """The least weight per segment of a cycle of states, other than idling at zero."""
        return distance.slope(self._minimal)

    def union_bound(
        self, *, p: ArrayLike | None = None, ebn0_db: ArrayLike | None = None, terms: int = 10
    ) -> float | Array:
        """The first terms of the union bound Σ c_d·P_d / k on the message symbol error rate.

        Give `p` for hard decisions on a q-ary symmetric channel, or `ebn0_db` for soft decisions
        on a binary code in Gaussian noise. A number gives a float, and an array or a list gives an
        array of its shape. The terms left out matter only at high error rates.

        >>> ConvolutionalCode("1+z^2, 1+z+z^2").union_bound(ebn0_db=[4, 6]).round(6)
        array([8.92e-04, 7.00e-06])
        """
        points, pairwise_error = union_bound.channel(self.field.order, self.rate, p, ebn0_db)
        return union_bound.total(self.spectrum(terms), points, pairwise_error) / self.k

    def to_dict(self) -> dict[str, Any]:
        """The code as the command line's JSON has it. A distance beyond the limits is None."""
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

    def encode(
        self,
        message: Any,
        *,
        termination: str = "zero-tail",
        puncture: Any = None,
        invert: Any = None,
    ) -> Array:
        """The codeword of each frame.

        `termination` is "zero-tail", which adds `memory` segments, or "truncated" or "tail-biting",
        which add none. `puncture` has a row for each output and a column for each step of its
        period, with 1 for the symbols that are sent; or it is flat, and runs along the stream.
        `invert` has a 1 for each output of a binary code that is sent inverted.
        """
        framing = Framing(self._encoder, termination, puncture, invert)
        return self.field.like(framing.encode(self.field.array(message, "message")), message)

    def decode(
        self,
        received: Any,
        *,
        termination: str = "zero-tail",
        puncture: Any = None,
        invert: Any = None,
        erasures: Any = None,
        workers: int | None = 1,
    ) -> Array:
        """The message of a nearest codeword, for each frame, without tail or delay.

        `termination`, `puncture` and `invert` are as in `encode`. `erasures` is true for each
        received symbol that is to be ignored. A batch is shared among `workers` threads; None means
        all cores.
        """
        if puncture is invert is erasures is None and type(workers) is int and workers == 1:
            given = numeric(received, "received") if type(received) is list else received
            if (message := self._plain_call(given, termination, False)) is not None:
                return message
        seen = Observations.hard(self.field, received, erasures)
        framing = Framing(self._encoder, termination, puncture, invert)
        return self.field.like(framing.decode(seen, workers), received)

    def decode_soft(
        self,
        llr: Any,
        *,
        termination: str = "zero-tail",
        puncture: Any = None,
        invert: Any = None,
        erasures: Any = None,
        workers: int | None = 1,
        precise: bool = False,
    ) -> Array:
        """The likeliest message, given soft values. The options are those of `decode`.

        A binary code takes a log-likelihood ratio for each bit, positive for 0. Any other takes a
        cost for each value of each symbol, in an array of shape (..., symbols, q). Each frame is
        scaled and rounded to 8 bits and a sign, or more where that would lose its small values.
        `precise` gives every frame about 26 bits, and takes several times as long.

        It warns if the values are not LLRs but levels from 0 up, or 1 − 2·word wrapped to 255.
        """
        if puncture is invert is erasures is None and type(workers) is int and workers == 1:
            given = numeric(llr, "the soft values") if type(llr) is list else llr
            if not precise and (found := self._plain_call(given, termination, True)) is not None:
                return found
        seen = Observations.soft(self.field, llr, erasures)
        seen.refuse_hard_bits()
        framing = Framing(self._encoder, termination, puncture, invert)
        message = framing.decode(seen, workers, precise)
        framing.warn_of_levels(seen)
        return message

    def posteriors(
        self,
        llr: Any,
        *,
        prior: ArrayLike | None = None,
        extrinsic: bool = False,
        of: str = "message",
        algorithm: str = "exact",
        termination: str = "zero-tail",
        puncture: Any = None,
        invert: Any = None,
        erasures: Any = None,
        workers: int | None = 1,
        precise: bool = False,
    ) -> Array:
        """Each message bit's LLR given the whole frame, positive for 0, by the BCJR algorithm.

        It takes what `decode_soft` takes, and works in double precision, `precise` or not. Over any
        other field it gives −ln of the probability of each value of each symbol, in the shape
        (..., symbols, q). All messages are taken to be equally likely.

        The example is from Lin and Costello, Error Control Coding.

        >>> llr = [-0.8, -0.1, -1, 0.5, 1.8, -1.1, -1.6, 1.6]
        >>> ConvolutionalCode("1, 1/(1+z)").posteriors(llr).round(3)
        array([-0.478, -0.615,  1.03 ])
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

    def _plain_call(self, values: Any, termination: str, soft: bool) -> Array | None:
        """`frames.plain_call`, which then replaces this method, unless a limit rules it out."""
        kernel = frames.plain_call(self._encoder)
        if kernel is None:
            return None
        vars(self)["_plain_call"] = kernel
        return kernel(values, termination, soft)

    def stream_encoder(
        self, *, puncture: Any = None, invert: Any = None, termination: str = "zero-tail"
    ) -> StreamEncoder:
        """An encoder to `push` chunks through and then `flush`; it gives what `encode` would.

        `termination` is "zero-tail", or "truncated" for no tail.
        """
        one_of(termination, "stream termination", streaming.TERMINATIONS)
        return StreamEncoder(Framing(self._encoder, termination, puncture, invert))

    def stream_decoder(
        self,
        *,
        soft: bool = False,
        puncture: Any = None,
        invert: Any = None,
        block: int | None = None,
        lookahead: int | None = None,
        termination: str = "zero-tail",
        start: str = "zero",
    ) -> StreamDecoder:
        """A decoder to `push` chunks through and then `flush`, in constant memory.

        By default the stream must be whole: from the zero state, and to the end of a zero tail. Use
        termination="truncated" if it has no tail or was cut off, and start="unknown" if it was
        joined late, at the start of a segment and of a period of the puncturing.

        Each push gives what is settled: the symbols on which all survivors agree. It holds back at
        most `lookahead` segments (32 for each delay element, and 64 more). With a `block` it
        decides so many segments at a time, after looking `lookahead` further; block=1 and
        lookahead=t_dfree() − 1 make the window decoder of the paper's Proposition 1.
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
