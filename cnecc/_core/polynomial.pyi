from .._reference.polynomial import Poly as Poly
