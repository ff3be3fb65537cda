from .._reference.network import propagate_back as propagate_back
from .._reference.network import transmit as transmit
