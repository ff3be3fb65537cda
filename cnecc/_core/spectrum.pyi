from .._reference.spectrum import spectrum as spectrum
