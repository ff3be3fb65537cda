from .._reference.quantize import quantize as quantize
