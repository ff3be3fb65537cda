"""The source's code as one sink sees it."""

from functools import cached_property

from .. import _limits
from .._limits.budget import costly_property
from ..algebra.matrix import PolynomialMatrix, from_rows
from ..algebra.polynomial import Polynomial
from ..algebra.rational import RationalMatrix
from ..codes import distance
from ..codes.code import ConvolutionalCode, encoder_of
from ..codes.realization import Realization
from ..networks.channel import Channel


class OutputCode:
    """G_O = G_I·M_T. The receivers of one sink share it, so each part is made once.

    A recursive encoder first divides the message by its `feedback`. The result w is its *register
    input*, and the sink sees w times `generator`. With no feedback, w is the message.
    """

    overhead: int
    """The segments by which the code's tail and the network's delay lengthen a frame."""

    def __init__(self, channel: Channel, input_code: ConvolutionalCode) -> None:
        self.channel = channel
        self.input_code = input_code
        self.feedback = encoder_of(input_code).denominator
        self.overhead = input_code.memory + channel.depth

    @cached_property
    def generator(self) -> PolynomialMatrix:
        return encoder_of(self.input_code).numerator @ self.channel.transfer

    @cached_property
    def is_catastrophic(self) -> bool:
        return self.generator.minors_gcd().weight > 1

    @cached_property
    def basic(self) -> PolynomialMatrix:
        """A minimal basic generator of the same code."""
        return self.generator.minimal_basic()

    @cached_property
    def checks(self) -> PolynomialMatrix:
        """H, a minimal basic parity check."""
        return self.generator.null_space()

    @cached_property
    def inverse(self) -> tuple[PolynomialMatrix, Polynomial]:
        """A matrix and a divisor. A codeword, times the one and over the other, is w.

        The divisor is a monomial unless the generator is catastrophic.
        """
        inverse = self._shortened(self.basic.right_inverse())
        factor = self.generator @ inverse
        adjugate = factor.adjugate()
        determinant = factor.determinant()
        common = adjugate.entries_gcd()
        common *= (determinant // common).coefficients[-1]  # so that z^a needs no division at all
        return self._shortened(inverse @ adjugate // common), determinant // common

    def _shortened(self, inverse: PolynomialMatrix) -> PolynomialMatrix:
        """Each column less the multiples of H's rows that lower its degree. They do nothing to a
        codeword, and a shorter inverse is less work and spreads a wrong symbol less far.
        """
        columns = []
        for column in inverse.transpose().rows:
            before = None
            while column != before:
                before = column
                for row in self.checks.rows:
                    _, j = max((entry.degree, j) for j, entry in enumerate(row))
                    quotient = column[j] // row[j]
                    column = tuple(a - quotient * b for a, b in zip(column, row, strict=True))
            columns.append(column)
        return from_rows(columns).transpose()

    @cached_property
    def code(self) -> ConvolutionalCode:
        """G_O as users see it, with the feedback."""
        return ConvolutionalCode(RationalMatrix.left_quotient(self.feedback, self.generator))

    # The distances pick the paper's case, and so a trellis and a simulation's counts. Where the
    # output trellis could run they always go by its states, so that what is beyond the limits
    # does not shift with each faster way to a distance.

    @cached_property
    def _minimal(self) -> Realization:
        return encoder_of(self.code.minimal_basic())

    @property
    def _could_run(self) -> bool:
        return encoder_of(self.code).branch_count <= _limits.limit("trellis_branches")

    @costly_property
    def d_free(self) -> int:
        if self._could_run:
            return distance.free_distance_by_states(self._minimal)
        return self.code.free_distance()

    @costly_property
    def t_dfree(self) -> int:
        if self._could_run:
            return distance.time_to_reach(self._minimal, self.d_free)
        return self.code.t_dfree()
