"""The compiled kernels. Each has a twin in `_reference`, which explains its arguments.

A folder is one extension module: its `compiled.pyx` makes the imports and includes the other .pyx
files. Kernels take arrays of any layout. They trust the values, which the layers above check.
"""

from .algebra.compiled import (
    Field,
    PacketTaps,
    Poly,
    add_images,
    add_packet_images,
    convolve,
    deconvolve,
    divide_packets,
)
from .common.compiled import instruction_set, instruction_sets, use_instruction_set
from .decoding.compiled import Bcjr, PlainCall, Stages, Survivors, Trellis, quantize, use_layout
from .distances.compiled import Scan, column_distances, find_rival, spectrum, support_distances
from .networks.compiled import (
    Locator,
    error_automaton,
    explain,
    explain_clusters,
    heaviest,
    level,
    peel,
    propagate_back,
    sort_shapes,
    transmit,
    unseen_sets,
)
