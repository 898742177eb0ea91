"""Section 4's algorithm from the paper's text, in exact fractions, sharing no code with ours.

Where the text leaves a choice, it makes ours: the vertex of the pour, the best matching, and ties
to the newest node.
"""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple


class Node(NamedTuple):
    bound: int
    value: int
    profile: tuple  # the finishing times of the fixed jobs
    depth: int


def poured(lengths, speeds, profile, makespan):
    """Each free job's work by machine: longest job first, fastest machine first."""
    machines = sorted(range(len(speeds)), key=lambda i: -speeds[i])
    room, parts = {i: (makespan - profile[i]) * speeds[i] for i in machines}, []
    for length in lengths:
        left, part = length, {}
        for i in machines:
            if left and room[i] > 0 and length <= makespan * speeds[i]:
                part[i] = min(left, room[i])
                left, room[i] = left - part[i], room[i] - part[i]
        if left:
            return None
        parts.append(part)
    return parts


def split_the_longest(parts, lengths, speeds, makespan):
    """Lemma 5's trade, where the longest job is allowed on the other machine."""
    split = [part for part in parts if len(part) > 1]
    if split and len(parts[0]) == 1:
        (first,) = parts[0]
        second = next(i for i in split[0] if i != first)
        if lengths[0] <= makespan * speeds[second]:
            work = split[0].pop(second)
            split[0][first] = split[0].get(first, 0) + work
            parts[0][first], parts[0][second] = lengths[0] - work, work


def relaxed(lengths, speeds, profile, depth):
    """The lengths are sorted, longest first, and the first `depth` of them are fixed."""
    free, low, high = lengths[depth:], math.ceil(max(profile)) - 1, sum(lengths)
    while high - low > 1:
        middle = (low + high) // 2
        is_feasible = poured(free, speeds, profile, middle) is not None
        low, high = (low, middle) if is_feasible else (middle, high)
    parts = poured(free, speeds, profile, high)
    split_the_longest(parts, free, speeds, high)
    ends = list(profile)
    for part in parts:
        for i in part if len(part) == 1 else ():
            ends[i] += Fraction(part[i], speeds[i])
    split = [length for length, part in zip(free, parts, strict=True) if len(part) > 1]
    value = min(
        max(ends + [ends[i] + Fraction(p, speeds[i]) for p, i in zip(split, to, strict=False)])
        for to in itertools.permutations(range(len(speeds)), len(split))
    )
    return Node(high, value, profile, depth)


def are_similar(first, second, distance):
    return all(abs(a - b) <= distance for a, b in zip(first, second, strict=True))


def search(lengths, speeds, epsilon, stops_early=True):
    """The nodes, the best makespan, how many were discarded as similar, and the opened nodes."""
    lengths, epsilon = sorted(lengths, reverse=True), Fraction(str(epsilon))
    root = relaxed(lengths, speeds, (0,) * len(speeds), 0)
    best, nodes, discarded = root.value, 1, 0
    active, opened = [root] * (root.bound < best), [root]
    while active and best > (1 + epsilon * stops_early) * min(node.bound for node in active):
        parent = active.pop(min(range(len(active)), key=lambda k: (active[k].bound, -k)))
        nodes += 1
        for machine, speed in enumerate(speeds):
            profile = list(parent.profile)
            profile[machine] += Fraction(lengths[parent.depth], speed)
            child = relaxed(lengths, speeds, tuple(profile), parent.depth + 1)
            best = min(best, child.value) if child.bound < best else best
            if child.bound >= best:
                continue
            earlier = [node.profile for node in opened if node.depth == child.depth]
            distance = epsilon * root.bound / len(lengths)
            if epsilon and any(are_similar(other, profile, distance) for other in earlier):
                discarded += 1
            else:
                active.append(child)
                opened.append(child)
    return nodes, best, discarded, opened
