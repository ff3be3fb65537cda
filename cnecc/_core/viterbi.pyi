from .._reference.viterbi import Trellis as Trellis
from .._reference.viterbi import quantize as quantize
