from .._reference.separation import find_rival as find_rival
