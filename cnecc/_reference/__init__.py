"""The kernels of `cnecc._core` in plain Python, to learn them from and to check them by.

Each file has the name of the .pyx file whose twin it is.
"""

from .automaton import error_automaton
from .bcjr import Bcjr
from .clusters import explain_clusters
from .columns import column_distances
from .field import Field
from .joint import explain
from .locator import Locator
from .network import propagate_back, transmit
from .packets import PacketTaps, add_packet_images, divide_packets
from .peel import peel
from .plain_call import PlainCall
from .polynomial import Poly
from .quantize import quantize
from .search import Scan
from .separation import find_rival
from .shapes import level, sort_shapes
from .spectrum import spectrum
from .stages import Stages
from .streams import add_images, convolve, deconvolve
from .supports import support_distances
from .survivors import Survivors
from .unseen import unseen_sets
from .viterbi import Trellis
from .weights import heaviest
