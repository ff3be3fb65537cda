from .._reference.viterbi import Trellis as Trellis
