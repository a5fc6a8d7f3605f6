"""A smaller chain with the same answer: unreached states dropped, and states that act alike merged."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

import sympy

from sojourn.algebra.graph import reached
from sojourn.core.deadline import checkpoint
from sojourn.models.markov.observable import ChainWeight, Observable, WeightedChain, observe
from sojourn.models.markov.spec import ChainSpec

_PRIME = 2**127 - 1


def reduced(spec: ChainSpec, observable: Observable[ChainWeight]) -> WeightedChain:
    """Return the smallest chain behind an observable. The chain's inspections are not taken into account."""
    return lumped(pruned(observe(spec, observable)))


def successors(size: int, edges: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Return the targets of the edges from each state."""
    found: list[list[int]] = [[] for _ in range(size)]
    for source, target in edges:
        found[source].append(target)
    return found


def pruned(seen: WeightedChain) -> WeightedChain:
    """Return the chain without the states that it never reaches."""
    following = successors(len(seen.states), ((i, j) for i, j, _ in seen.rates))
    kept = reached(following, [i for i, p in enumerate(seen.start) if p != 0])
    return seen if len(kept) == len(seen.states) else _merged(seen, [[i] for i in kept])


def lumped(seen: WeightedChain, *apart: Sequence[object]) -> WeightedChain:
    """Return the chain in which states are merged if they have equal weights and equal rates to each group.

    This is the coarsest ordinary lumping. States that differ in a sequence of `apart` are not merged.
    """
    groups: dict[object, set[int]] = defaultdict(set)
    for i, key in enumerate(zip(seen.weights, *apart, strict=True)):
        groups[key].add(i)
    blocks = _refined(list(groups.values()), _columns(seen.rates, len(seen.states)))
    return seen if len(blocks) == len(seen.states) else _merged(seen, sorted(map(sorted, blocks)))


@lru_cache(maxsize=2)
def _columns(rates: tuple[tuple[int, int, sympy.Expr], ...], size: int) -> list[list[tuple[int, int]]]:
    """Return each column of the generator, with a fingerprint in place of each rate.

    A fingerprint is linear in the rate's terms, so sums are compared as integers. Two different sums agree
    with a chance of 2^-127.
    """
    source = random.Random(0)
    marks: dict[sympy.Expr, int] = defaultdict(lambda: source.randrange(_PRIME))
    prints: dict[sympy.Expr, int] = {}
    columns: list[list[tuple[int, int]]] = [[] for _ in range(size)]
    for i, j, rate in rates:
        if rate not in prints:
            terms = (term.as_coeff_Mul(rational=True) for term in sympy.Add.make_args(rate))
            prints[rate] = sum(c.p * pow(c.q, -1, _PRIME) * marks[rest] for c, rest in terms) % _PRIME
        columns[j].append((i, prints[rate]))
        columns[i].append((i, -prints[rate]))
    return columns


def _refined(blocks: list[set[int]], columns: Sequence[Sequence[tuple[int, int]]]) -> list[set[int]]:
    """Split the blocks until the states of each have the same rate into every block."""
    home = {i: k for k, block in enumerate(blocks) for i in block}
    waiting = list(range(len(blocks)))
    while waiting and len(blocks) < len(home):
        checkpoint()
        into: dict[int, int] = defaultdict(int)
        for j in blocks[waiting.pop()]:
            for i, rate in columns[j]:
                if len(blocks[home[i]]) > 1:
                    into[i] += rate
        touched: dict[int, dict[int, set[int]]] = {}
        for i, rate in into.items():
            if mark := rate % _PRIME:
                touched.setdefault(home[i], {}).setdefault(mark, set()).add(i)
        for k, by_rate in touched.items():
            for piece in by_rate.values():
                blocks[k] -= piece
            # The largest piece keeps the block's place: rates into it follow from those into the others.
            *smaller, blocks[k] = sorted(filter(None, [*by_rate.values(), blocks[k]]), key=len)
            for piece in smaller:
                home.update(dict.fromkeys(piece, len(blocks)))
                waiting.append(len(blocks))
                blocks.append(piece)
    return blocks


def _merged(seen: WeightedChain, blocks: Sequence[Sequence[int]]) -> WeightedChain:
    """Return the chain whose states are these blocks, each with the rates of its first member."""
    home = {i: k for k, block in enumerate(blocks) for i in block}
    rates: dict[tuple[int, int], list[sympy.Expr]] = defaultdict(list)
    for i, j, rate in seen.rates:
        if i in home and blocks[home[i]][0] == i and home[i] != home[j]:
            rates[home[i], home[j]].append(rate)
    return WeightedChain(
        tuple(seen.states[block[0]] + (f" (+{len(block) - 1})" if block[1:] else "") for block in blocks),
        tuple((i, j, total) for (i, j), parts in rates.items() if (total := sympy.Add(*parts)) != 0),
        tuple(sympy.Add(*(seen.start[i] for i in block)) for block in blocks),
        tuple(seen.weights[block[0]] for block in blocks),
        tuple(tuple(k for i in block for k in seen.origin[i]) for block in blocks),
    )
