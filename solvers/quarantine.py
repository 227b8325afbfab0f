"""An outbreak under threshold quarantine. Each attempt depends on how many are infectious, so events go in order."""

import heapq

import numpy as np

from ..models.arrays import Floats
from .contagion import (
    LINKS, LONGEST_WAIT, QUARANTINE, RECOVERY, RETRIES, SPREADER, STRANGERS, Contagion, extra_count, link_key,
    stranger, wait,
)  # fmt: skip
from .kernels import kernel
from .luck import bits, stream, uniform
from .random_graphs import Indices

_RECOVERS = -1


@kernel
def spread_in_order(
    starts: Indices, neighbours: Indices, rules: Contagion, first: Indices, deadline: Floats, seed: int, run: int
) -> Floats:
    """As `first_passage.spread`, and with the same times until an attempt fails."""
    people = len(deadline)
    when, ill = np.full(people, np.inf), np.zeros(people, np.bool_)
    recovery, links = stream(seed, run, RECOVERY), stream(seed, run, LINKS)
    spreader, strangers = stream(seed, run, SPREADER), stream(seed, run, STRANGERS)
    quarantine, retries = stream(seed, run, QUARANTINE), stream(seed, run, RETRIES)
    buckets = min(max(people // 2, 16), 65536)
    per_time, gap = (buckets - 2) * rules.recovery / LONGEST_WAIT, 1 / rules.transmission
    # An event: its time, whom it reaches, its luck, and when its source recovers. Only the present bucket is a heap.
    heap = [(0.0, np.int64(person), np.int64(0), 0.0) for person in first]
    ring = [heap[:0] for _ in range(buckets)]
    new = heap[:0]
    heapq.heapify(heap)
    waiting, now, infectious = len(heap), 0, 0
    while waiting:
        if not heap:
            now += 1
            heap, ring[now % buckets] = ring[now % buckets], heap[:0]
            heapq.heapify(heap)
            continue
        time, person, key, until = heapq.heappop(heap)
        waiting -= 1
        if person == _RECOVERS:
            infectious -= 1
        elif ill[person] or (time > 0 and time >= deadline[person]):
            continue
        elif (
            time > 0
            and infectious / people > rules.quarantine_threshold
            and uniform(quarantine, key) < rules.quarantine_acceptance
        ):
            key = np.int64(bits(retries, key))
            again = time + wait(links, key, gap)
            if again < until:
                new.append((again, person, key, until))
        else:
            when[person], ill[person] = time, True
            infectious += 1
            lasts = wait(recovery, person, 1 / rules.recovery)
            new.append((time + lasts, _RECOVERS, 0, 0.0))
            low = np.int64(starts[person])
            degree = np.int64(starts[person + 1]) - low
            for contact in range(degree + extra_count(rules, spreader, person)):
                other = neighbours[low + contact] if contact < degree else stranger(strangers, person, contact, people)
                delay = np.inf if ill[other] else wait(links, link_key(person, contact), gap)
                if delay < lasts:
                    new.append((time + delay, np.int64(other), link_key(person, contact), time + lasts))
        while new:
            event = new.pop()
            if event[0] <= rules.horizon:
                waiting += 1
                if int(event[0] * per_time) == now:
                    heapq.heappush(heap, event)
                else:
                    ring[int(event[0] * per_time) % buckets].append(event)
    return when
