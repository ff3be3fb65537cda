from .._reference.weights import heaviest as heaviest
