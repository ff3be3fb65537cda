"""The formats of graph files, a module each.

The readers of networkx are not used. They all lose the order of the links, which gives the links
their names, and most lose parallel links or the direction of a single one.
"""
