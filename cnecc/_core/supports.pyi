from .._reference.supports import support_distances as support_distances
