from .._reference.columns import column_distances as column_distances
