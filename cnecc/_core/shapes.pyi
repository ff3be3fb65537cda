from .._reference.shapes import level as level
from .._reference.shapes import sort_shapes as sort_shapes
