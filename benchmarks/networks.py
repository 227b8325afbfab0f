"""An SIR outbreak on a million people of mean degree 5, against EoN, scipy and igraph. It needs the `bench` extra.

Name the parts to run (outbreak, graph, large, cores, eon), or none for all.
"""

import gc
import resource
import sys
import time

from timing import median_seconds  # isort: skip

import numpy as np

import epilever
from epilever.control.monitor import Monitor
from epilever.scenarios.scenario import spec_of
from epilever.solvers.ensemble import Threads, batches

MILLION, RATE, RECOVERY, SHARE, HORIZON = 10**6, 3.0, 1.0, 0.001, 30.0


def crowd_of(people):
    """The crowd that `run` would use."""
    model = {"kind": "network-sirv", "transmission_rate": RATE, "recovery_rate": RECOVERY, "initial_infected": SHARE}
    model["network"] = {"kind": "poisson", "mean": 5}
    values = {"horizon": HORIZON, "model": model, "simulation": {"method": "agents", "population": people}}
    spec = spec_of(epilever.Scenario("format = 1").with_values(values))
    study = spec.kind.of(spec, Monitor())
    return study.crowd(study.problem.idle_policy, np.linspace(0, HORIZON, 211))


def ours(people, repeats=7):
    """The graph, the outbreak's attack rate and peak, and its time, with every series and outcome."""
    crowd = crowd_of(people)
    graph = crowd.source.draw(1, 0)
    return graph, crowd.run_on(graph, 1, 0)[0][[0, 2]], median_seconds(lambda: crowd.run_on(graph, 1, 0), repeats)


def megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def owners(graph):
    return np.repeat(np.arange(graph.people, dtype=np.int32), np.diff(graph.starts))


def outbreak():
    graph, outcomes, seconds = ours(MILLION)
    print(f"outbreak: {1e3 * seconds:.0f} ms, {megabytes():.0f} MB")
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    random, source = np.random.default_rng(1), owners(graph)

    def peer():
        lasts, delays = random.exponential(1 / RECOVERY, MILLION), random.exponential(1 / RATE, len(source))
        sent = delays < lasts[source]
        starts = np.concatenate([[0], np.cumsum(sent)])[graph.starts].astype(np.int32)
        links = csr_array((delays[sent], graph.neighbours[sent].astype(np.int32), starts), (MILLION, MILLION))
        first = random.choice(MILLION, round(SHARE * MILLION), replace=False)
        return dijkstra(links, indices=first, min_only=True, limit=HORIZON), lasts

    times, lasts = peer()
    peak = max(np.mean((times <= t) & (t < times + lasts)) for t in np.arange(0.5, 2, 0.02))
    np.testing.assert_allclose([np.isfinite(times).mean(), peak], outcomes, atol=0.004)
    print(f"  {median_seconds(peer, 3) / seconds:.1f} times scipy's Dijkstra")


def eon():
    import EoN
    import networkx

    graph, outcomes, seconds = ours(MILLION)
    gc.disable()  # which only helps the peer
    theirs = networkx.empty_graph(MILLION)
    theirs.add_edges_from(zip(owners(graph).tolist(), graph.neighbours.tolist(), strict=True))
    started = time.process_time()
    _, susceptible, infectious, _ = EoN.fast_SIR(theirs, RATE, RECOVERY, rho=SHARE, tmax=HORIZON)
    taken = time.process_time() - started
    np.testing.assert_allclose([1 - susceptible[-1] / MILLION, infectious.max() / MILLION], outcomes, atol=0.004)
    print(f"EoN: {taken:.1f} s, {taken / seconds:.0f} times our {1e3 * seconds:.0f} ms")


def graph():
    import igraph

    source = crowd_of(MILLION).source
    degrees = np.diff(source.draw(1, 0).starts).tolist()

    def peer():
        return igraph.Graph.Degree_Sequence(degrees, method="configuration")

    assert peer().degree() == degrees
    seconds, simple = median_seconds(lambda: source.draw(1, 0)), median_seconds(lambda: peer().simplify(), 3)
    print(f"graph: {1e3 * seconds:.0f} ms, {median_seconds(peer, 3) / seconds:.1f} times igraph")
    print(f"  {simple / seconds:.1f} times if igraph too drops self-links and repeats")


def large():
    small, seconds = ours(MILLION)[2], ours(10 * MILLION, 3)[2]
    print(f"ten million: {seconds:.2f} s, {seconds / small:.1f} times one million, {megabytes():.0f} MB")


def cores():
    crowd = crowd_of(MILLION)

    def runs(slots):
        return list(batches(Threads(), lambda first, count: crowd.run(1, first, count), 8, 1, slots, lambda: None))

    one, two = (median_seconds(lambda slots=slots: runs(slots), 3) for slots in (1, 2))
    print(f"two cores: {one / two:.2f} times one")


if __name__ == "__main__":
    for part in (outbreak, large, graph, cores, eon):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
