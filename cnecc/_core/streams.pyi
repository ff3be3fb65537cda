from .._reference.streams import add_images as add_images
from .._reference.streams import convolve as convolve
from .._reference.streams import deconvolve as deconvolve
