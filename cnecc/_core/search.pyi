from .._reference.search import Scan as Scan
