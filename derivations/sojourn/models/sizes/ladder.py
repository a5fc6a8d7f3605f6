"""The ladder in the rules of one variable: steps up and down, returns to the start, jumps to failure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from sojourn.algebra.sizes.facts import Facts, cuts, line
from sojourn.core.symbols import t
from sojourn.models.sizes.sized import indices, no_general_form
from sojourn_codegen.routine import Requirement

ZERO, ONE = sympy.S.Zero, sympy.S.One
MOST_MOVES = 50


class Move(NamedTuple):
    """Where `when` holds, the variable becomes `to` at `rate`. `name` is for messages."""

    name: str
    when: Boolean
    rate: sympy.Expr
    to: sympy.Expr


@dataclass(frozen=True)
class Counter:
    """A model whose state is one whole number, from `low` to `high`."""

    variable: sympy.Symbol
    low: sympy.Expr
    high: sympy.Expr
    start: sympy.Expr
    moves: tuple[Move, ...]


def where(condition: Boolean, value: sympy.Expr = ONE) -> sympy.Expr:
    """Return a value where a condition holds, and zero elsewhere."""
    return sympy.Piecewise((value, condition), (ZERO, True))


class Ladder:
    """The states 0 to `top`, numbered by the index `j` from the healthy end, of which 0 to `last` are up.

    In state j the rates are `rise` to j + 1, `fall` to j - 1, `reset` to 0, and `kill` to the down states
    `targets`. The process starts in `start`. All of this holds where the sizes satisfy `facts`.
    Without a condition for being `up`, every state but the top counts as up. If the process `stops`
    in the first state that is not up, those beyond it may be anything.
    """

    facts: Facts

    def __init__(
        self, counter: Counter, up: Boolean | None, taken: Sequence[str] = (), stops: bool = False
    ) -> None:
        self.counter, self._stops = counter, stops
        if len(counter.moves) > MOST_MOVES:
            raise no_general_form(f"the model has more than {MOST_MOVES} rules")
        for move in counter.moves:
            if move.rate.has(t):
                raise no_general_form(f"the rate of {move.name} depends on time")
        self.i, self.j, self.k = indices([sympy.Tuple(*move[1:]) for move in counter.moves], taken)
        self._divisors = _divisors(
            sympy.Tuple(ZERO if up is None else up, *(x[1:] for x in counter.moves)), counter.variable
        )
        self._orient(up)
        self._sort_moves()
        self.top = self._top()
        if up is None:
            self.last = self.top - 1
            self.facts = self.facts.given(self.last - self.start)
        for name, target in self.targets:
            is_down = up is None or self.at(self.of_index(up), target) is sympy.false
            if not (is_down and self.facts.shows(target - self.last - 1)):
                raise no_general_form(f"{name} jumps neither to the start nor to failure")

    def of_index(self, expr: sympy.Basic) -> sympy.Basic:
        """Return a formula of the variable as one of the index, with its comparisons solved for that."""
        found = expr.xreplace({self.counter.variable: self.state})
        return found.xreplace({test: _solved(test, self.j) for test in found.atoms(Relational)})

    @property
    def state(self) -> sympy.Expr:
        """The value of the variable in state j."""
        return self._origin + self._direction * self.j

    def on(self, expr: sympy.Expr, low: sympy.Expr | int, high: sympy.Expr | int) -> sympy.Expr:
        """Return a formula of j as it is for the states from `low` to `high`, or zero if there are none."""
        facts = self.facts.within(self.j, low, high)
        return facts.settle(expr) if facts.are_possible else ZERO

    def at(self, expr: sympy.Expr, state: sympy.Expr | int) -> sympy.Expr:
        """Return a formula of j in one state."""
        return self.facts.settle(expr.xreplace({self.j: sympy.S(state)}))

    def requirements(self) -> list[Requirement]:
        """Return that no rate is negative at either end of its range."""
        found = []
        for move in self.counter.moves:
            rate = self.of_index(where(move.when, move.rate))
            for end in (ZERO, ONE, self.top - 1, self.top):
                factors = sympy.Mul.make_args(self.at(rate, end))
                rest = sympy.Mul(*(x for x in factors if not self.facts.is_nonnegative(x)))
                if not rest.has(sympy.Piecewise, sympy.zoo, sympy.nan) and not rest.is_nonnegative:
                    found.append(Requirement(rest >= 0, f"the rate of {move.name} must not be negative"))
        return list(dict.fromkeys(found))

    def _orient(self, up: Boolean | None) -> None:
        """Number the states from the end that is up, and from the start if nothing leads behind that."""
        counter, j = self.counter, self.j
        ends = [(counter.low, 1), (counter.high, -1)][:: -1 if counter.start == counter.high else 1]
        for end, self._direction in ends:
            for self._origin in dict.fromkeys([counter.start, end]):
                self.start = self._index(counter.start)
                self._far = self._index(counter.high if self._direction > 0 else counter.low)
                self.facts = Facts().given(self.start, self._far - self.start, -self._index(end))
                self.facts = self.facts.given(*(x - 1 for x in self._divisors))
                if self._origin != end and not self._stays_ahead():
                    continue
                if up is None:
                    return
                own = self.of_index(up)
                for cut in cuts(own, j):
                    facts = self.facts.given(cut - 1 - self.start, self._far - cut)
                    sides = (
                        facts.within(j, 0, cut - 1),
                        facts.within(j, cut, cut if self._stops else self._far),
                    )
                    if facts.are_possible and [x.settle(own) for x in sides] == [sympy.true, sympy.false]:
                        self.facts, self.last = facts, cut - 1
                        return
        name = counter.variable.name
        for test in sympy.ordered(up.atoms(Relational) if up is not None else ()):
            if test.has(counter.variable) and not cuts(self.of_index(test), j):
                raise no_general_form(f"the condition {test} cannot be solved for {name}")
        raise no_general_form(f"the up states are not those on the starting side of one value of {name}")

    def _index(self, value: sympy.Expr) -> sympy.Expr:
        return sympy.expand_mul(self._direction * (value - self._origin))

    def _stays_ahead(self) -> bool:
        """Return whether no move leads below the state 0."""
        facts = self.facts.within(self.j, 0, self._far)
        for _, when, _, to in self._cases():
            behind = self.at(when, 0) if to == self.j - 1 else sympy.S(not facts.shows(to))
            if behind is not sympy.false:
                return False
        return True

    def _cases(self) -> Iterator[Move]:
        """Yield the moves in the index, with one for each case of an update."""
        for name, when, rate, to in self.counter.moves:
            left, rate = self.of_index(when), self.of_index(rate)
            cases = sympy.piecewise_fold(self.of_index(_in_cases(to, self.counter.variable)))
            for value, test in cases.args if cases.is_Piecewise else [(cases, sympy.true)]:
                target = self._index(value)
                for part in sympy.And.make_args(left & test):
                    # A move from one given state to the next is a step.
                    if isinstance(part, sympy.Eq) and (own := cuts(part, self.j)) and not target.has(self.j):
                        target = self.j + step if abs(step := target - own[0]) == 1 else target
                yield Move(name, left & test, rate, target)
                left &= ~test

    def _sort_moves(self) -> None:
        self.rise = self.fall = self.reset = self.kill = ZERO
        self.targets: list[tuple[str, sympy.Expr]] = []
        for name, when, rate, to in self._cases():
            rate, step = where(when, rate), to - self.j
            if step == 1:
                self.rise += rate
            elif step == -1:
                self.fall += rate
            elif step == 0 or self.on(rate, int(to == 0), self._far - int(to == self._far)) == 0:
                continue
            elif to.has(self.j):
                variable = self.counter.variable.name
                raise no_general_form(f"{name} neither moves {variable} by one step nor sets it to one value")
            elif to == 0:
                self.reset += rate
            else:
                self.kill += rate
                self.targets.append((name, to))
        if self.at(self.fall, 0) != 0:
            raise no_general_form(f"at some sizes a step takes {self.counter.variable.name} out of its range")

    def _top(self) -> sympy.Expr:
        """Return the state at which the steps upward end."""
        least = getattr(self, "last", self.start) + 1
        ends = [x for x in [*cuts(self.rise, self.j), self._far] if self.at(self.rise, x) == 0]
        ends = [x for x in ends if x == self._far or self.facts.shows(x - least)]
        for end in ends:
            if all(self.facts.shows(other - end) for other in [*ends, self._far]):
                return end
        if self._far in ends:
            return self._far
        raise no_general_form(f"at some sizes a step takes {self.counter.variable.name} out of its range")


def _in_cases(to: sympy.Expr, x: sympy.Symbol) -> sympy.Expr:
    """Return an update by cases, where the last move of min(x + 1, n) is a step and not a jump to n."""
    if isinstance(to, sympy.Min | sympy.Max):
        moving, fixed = sympy.sift(to.args, lambda y: y.has(x), binary=True)
        if fixed and moving in ([x + 1], [x - 1]):
            own, bound = to.func(*moving), to.func(*fixed)
            within = own <= bound if isinstance(to, sympy.Min) else own >= bound
            to = sympy.Piecewise((own, within), (bound, True))
    return to.rewrite(sympy.Piecewise)


def _slope(slope: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """Return a slope without the whole number by which it is divided, as that of j/n is, and that number."""
    above, below = slope.as_numer_denom()
    return (above, below) if below.is_integer and not below.is_positive else (slope, ONE)


def _divisors(formulas: sympy.Basic, x: sympy.Symbol) -> list[sympy.Expr]:
    """Return the whole numbers that `_solved` takes to be positive."""
    lines = (line(test.lhs - test.rhs, x) for test in sympy.ordered(formulas.atoms(Relational)))
    return [below for own in lines if own is not None and (below := _slope(own[0])[1]) != 1]


def _solved(test: Relational, j: sympy.Symbol) -> sympy.Basic:
    """Return an inequality such as 2 j > n as one between j and a whole number."""
    own = line(test.lhs - test.rhs, j) if hasattr(test, "gts") else None
    if own is None:
        return test
    slope, below = _slope(own[0])
    if not (slope.is_positive or slope.is_negative):
        return test
    root = sympy.expand_mul(-own[1] / own[0]) if below == 1 else sympy.cancel(-own[1] / own[0])
    kind = (test if slope.is_positive else test.reversed).func
    return kind(j, sympy.floor(root) if kind in (sympy.Gt, sympy.Le) else sympy.ceiling(root))
