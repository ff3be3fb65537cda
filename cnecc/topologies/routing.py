"""Edge-disjoint paths to every sink, laid so that the nodes where they meet can mix them."""

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import networkx as nx

from ..networks.cuts import capacities, links_out_of
from ..networks.description import Link
from .arcs import Arc, Routes
from .topology import Topology


class Blocked(Exception):
    """This attempt found too few paths to a sink, because of these links."""

    def __init__(self, sink: str, links: Sequence[Link]) -> None:
        self.sink = sink
        self.links = links


class Router:
    """Each call is one random attempt. No method is known that finds the best orientation fast.

    The paths close no cycle of nodes, and so they orient the graph. With `cycles` they may, so long
    as no arc comes to depend on itself. `lengths` take the place of the links' delays.
    """

    def __init__(
        self,
        topology: Topology,
        source: str,
        sinks: Sequence[str],
        n: int,
        cycles: bool = False,
        lengths: Mapping[Link, float] | None = None,
    ) -> None:
        self.links = topology.links
        self._lengths = lengths or {link: link.delay for link in self.links}
        self._source = source
        self.sinks = sinks
        self.n = n
        self._cycles = cycles
        self._graph: nx.DiGraph[str] = nx.DiGraph()  # with both directions, to take flow back
        self._graph.add_nodes_from(topology.nodes)
        for link in topology.links:
            for a, b in ((link.tail, link.head), (link.head, link.tail)):
                arcs = self._graph.get_edge_data(a, b, {"arcs": []})["arcs"]
                arcs += [Arc(link, i, a, b) for i in range(min(link.capacity, n))]
                self._graph.add_edge(a, b, arcs=arcs)
        self._acyclic = nx.is_directed_acyclic_graph(capacities(topology.links))

    def _begin(self, rng: random.Random) -> None:
        """Forgets the last attempt's paths, and gives the links new random lengths."""
        noise = rng.choice((0.5, 2, 8))
        self._length = {x: self._lengths[x] + noise * rng.random() ** 2 for x in self.links}
        self._used: set[Arc] = set()
        self._order: nx.DiGraph[Any] = nx.DiGraph()  # of nodes, or with `cycles` of arcs
        self._later: dict[str, set[str]] = {}  # the nodes that the paths lead to from each node

    def _allows(self, arc: Arc) -> bool:
        forwards = arc.tail == arc.link.tail or not arc.link.directed
        closes_cycle = arc.tail in self._later.get(arc.head, ())
        return forwards and not closes_cycle and arc.head not in (self._source, arc.tail)

    def _commit(self, sink: str, paths: Sequence[Sequence[Arc]]) -> None:
        """Adds the paths to those that are laid, or raises Blocked if they close a cycle."""
        arcs = [arc for path in paths for arc in path]
        if self._cycles:
            self._extend_order(sink, {(a, b): [b] for path in paths for a, b in pairwise(path)})
        elif not self._acyclic:
            between: dict[Any, list[Arc]] = {}
            for arc in arcs:
                between.setdefault((arc.tail, arc.head), []).append(arc)
            self._extend_order(sink, between)
            order = self._order
            for node in reversed(list(nx.topological_sort(order))):
                self._later[node] = set(order[node]).union(*(self._later[x] for x in order[node]))
        self._used.update(arcs)

    def _extend_order(self, sink: str, steps: dict[Any, list[Arc]]) -> None:
        """`steps` has pairs (earlier, later), each with the arcs to blame if it closes a cycle."""
        order = self._order.copy()
        order.add_edges_from(steps)
        if not nx.is_directed_acyclic_graph(order):
            cycle = nx.find_cycle(order)
            raise Blocked(sink, [a.link for step in steps if step in cycle for a in steps[step]])
        self._order = order

    def _shortest(self, sink: str, cost: Callable[[Arc], float | None]) -> list[Arc]:
        """The cheapest path from the source. An arc whose cost is None is closed."""

        def priced(data: dict[str, Any]) -> list[tuple[float, Arc]]:
            return [(price, arc) for arc in data["arcs"] if (price := cost(arc)) is not None]

        def weight(a: str, b: str, data: dict[str, Any]) -> float | None:
            choices = priced(data)
            return min(choices)[0] if choices else None

        try:
            nodes = nx.dijkstra_path(self._graph, self._source, sink, weight)
        except nx.NetworkXNoPath:
            near = nx.single_source_dijkstra_path_length(self._graph, self._source, weight=weight)
            raise Blocked(sink, links_out_of(set(near), self.links)) from None
        return [min(priced(self._graph[a][b]))[1] for a, b in pairwise(nodes)]

    def _disjoint_paths(self, sink: str, discount: float) -> list[list[Arc]]:
        """n paths, by augmenting a flow. `discount` scales the cost of arcs already in use."""
        flow: dict[Arc, None] = {}  # a set that keeps its order

        def cost(arc: Arc) -> float | None:
            if arc.reverse in flow:
                return 0
            if arc in flow or not self._allows(arc):
                return None
            return self._length[arc.link] * (discount if arc in self._used else 1)

        for _ in range(self.n):
            for arc in self._shortest(sink, cost):
                if arc.reverse in flow:
                    del flow[arc.reverse]
                else:
                    flow[arc] = None
        return self._paths_in(flow, sink)

    def _paths_in(self, flow: Iterable[Arc], sink: str) -> list[list[Arc]]:
        """The flow's n paths, traced back from the sink, with any loops cut out."""
        entering: dict[str, list[Arc]] = {}
        for arc in flow:
            entering.setdefault(arc.head, []).append(arc)
        paths = []
        for _ in range(self.n):
            nodes = [sink]
            arcs = []
            while nodes[-1] != self._source:
                arcs.append(entering[nodes[-1]].pop())
                nodes.append(arcs[-1].tail)
                loop = nodes.index(nodes[-1])
                del nodes[loop + 1 :], arcs[loop:]
            paths.append(arcs[::-1])
        return paths

    def flows(self, rng: random.Random) -> Routes:
        """n paths to each sink in turn. Paths to different sinks share links where they can."""
        self._begin(rng)
        routes: Routes = {}
        for sink in rng.sample(self.sinks, len(self.sinks)):
            for retries in reversed(range(4)):
                routes[sink] = self._disjoint_paths(sink, rng.choice((0, 0.1, 0.5, 1)))
                try:
                    self._commit(sink, routes[sink])
                    break
                except Blocked as blocked:
                    if not retries:
                        raise
                    for link in blocked.links:
                        self._length[link] *= 1 + 4 * rng.random()
        return {sink: routes[sink] for sink in self.sinks}

    def trees(self, rng: random.Random) -> Routes:
        """n edge-disjoint trees that each reach every sink. No node then needs to mix symbols."""
        self._begin(rng)
        routes: Routes = {sink: [] for sink in self.sinks}
        trees: list[dict[str, Arc]] = [{} for _ in range(self.n)]  # the arc into each node

        def cost(arc: Arc) -> float | None:
            if arc.head in tree:
                return 0 if tree[arc.head] == arc else None
            return self._length[arc.link] if arc not in self._used and self._allows(arc) else None

        jobs = [(i, sink) for i in range(self.n) for sink in rng.sample(self.sinks, len(routes))]
        if rng.random() < 0.5:
            rng.shuffle(jobs)
        for i, sink in jobs:
            tree = trees[i]
            path = self._shortest(sink, cost)
            routes[sink].append(path)
            self._commit(sink, [path])
            tree.update((arc.head, arc) for arc in path)
        return routes
