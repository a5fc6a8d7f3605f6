"""Where an integrand has kinks, jumps and peaks, as far as its form shows.

No rule that samples a function can promise to notice a narrow feature, so quadratures split their range at
these points. A point too many is harmless, and one that is not real or not in the range is ignored.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import sympy
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.relational import Relational

from sojourn_codegen import special
from sojourn_codegen.markov_renewal import MarkovRenewal
from sojourn_codegen.nodes import OdeAction, PowerAction

_KINKED = (sympy.Abs, sympy.sign, sympy.Heaviside)
_SIGMOID = (sympy.erf, sympy.erfc, special.log_erfc, sympy.tanh, sympy.atan)
_INCOMPLETE = (sympy.lowergamma, sympy.uppergamma, special.gamma_p, special.gamma_q, special.log_gamma_q)
_FLOORS = (sympy.floor, sympy.ceiling, sympy.frac, sympy.Mod)
JUMPING = (Relational, sympy.sign, sympy.Heaviside, *_FLOORS)
_BENT = (sympy.Abs, sympy.Min, sympy.Max)
_STEPPED = (*_FLOORS, sympy.sin, sympy.cos, PowerAction)
_UNREAL = (sympy.zoo, sympy.nan, sympy.I, sympy.oo, -sympy.oo)
# Powers up to this make features that are about as wide as they are far from the origin.
_GENTLE_POWER = 8
_SMALL = 30


def innermost_last(node: ExprWithLimits) -> tuple[sympy.Expr, sympy.Tuple]:
    """Return the body and the limits of the outermost integral or sum of `node`, which may hold several."""
    *inner, outer = node.limits
    return (node.func(node.function, *inner) if inner else node.function), outer


class Structure:
    """Answers questions on expressions that use the definitions in `where`."""

    def __init__(self, where: Iterable[tuple[sympy.Symbol, sympy.Expr]] = ()) -> None:
        self.definitions: dict[sympy.Basic, sympy.Expr] = {}
        self._free: dict[sympy.Basic, frozenset[sympy.Symbol]] = {}
        for name, value in where:
            self._free[name] = self.free(value)
            self.definitions[name] = value

    def free(self, expr: sympy.Basic) -> frozenset[sympy.Symbol]:
        """Return the symbols on which `expr` depends, looking through definitions."""
        known = self._free.get(expr)
        if known is None:
            known = self._free[expr] = self._find_free(expr)
        return known

    def _find_free(self, expr: sympy.Basic) -> frozenset[sympy.Symbol]:
        if expr.is_Symbol:
            return frozenset([expr])
        if isinstance(expr, ExprWithLimits):
            found = self.free(expr.function)
            for variable, *ends in expr.limits:
                found = (found - {variable}).union(*map(self.free, ends))
            return found
        if isinstance(expr, sympy.Subs):
            return self.free(expr.expr).difference(expr.variables) | self.free(expr.point)
        found = frozenset().union(*map(self.free, expr.args))
        return found.difference(getattr(expr, "bound_symbols", ())) if found else found

    def resolve(self, expr: sympy.Expr) -> sympy.Expr:
        """Return what `expr` stands for if it is a name, and else `expr`."""
        while expr in self.definitions:
            expr = self.definitions[expr]
        return expr

    def parts(self, expr: sympy.Basic, variable: sympy.Symbol) -> Iterator[sympy.Basic]:
        """Yield once each part of `expr` that depends on `variable`."""
        seen, stack = set(), [expr]
        while stack:
            part = self.resolve(stack.pop())
            if part not in seen and variable in self.free(part):
                seen.add(part)
                yield part
                stack.extend(reversed(part.args))

    def linear(self, expr: sympy.Expr, variable: sympy.Symbol) -> tuple[sympy.Expr, sympy.Expr] | None:
        """Return the slope and intercept of `expr`, or None if it is not linear in `variable`."""
        if variable not in self.free(expr):
            return sympy.S.Zero, expr
        expr = self.resolve(expr)
        if expr == variable:
            return sympy.S.One, sympy.S.Zero
        if not (expr.is_Add or expr.is_Mul):
            return None
        fixed, moving = self.split(expr, variable)
        if expr.is_Mul:
            line = self.linear(moving[0], variable) if len(moving) == 1 else None
            return line and (fixed * line[0], fixed * line[1])
        slope = sympy.S.Zero
        for term in moving:
            if (line := self.linear(term, variable)) is None:
                return None
            slope, fixed = slope + line[0], fixed + line[1]
        return slope, fixed

    def split(self, expr: sympy.Expr, variable: sympy.Symbol) -> tuple[sympy.Expr, list[sympy.Expr]]:
        """Return the part of a sum or product that is free of `variable`, and its other arguments."""
        fixed = [arg for arg in expr.args if variable not in self.free(arg)]
        return expr.func(*fixed), [arg for arg in expr.args if variable in self.free(arg)]

    def unfloored(self, expr: sympy.Expr, variable: sympy.Symbol, count: sympy.Symbol) -> sympy.Expr | None:
        """Return a small `expr` with `count` for its only floor or ceiling, and else None."""
        parts = list(itertools.islice(self.parts(expr, variable), _SMALL + 1))
        floors = [part for part in parts if isinstance(part, sympy.floor | sympy.ceiling)]
        if len(floors) != 1 or len(parts) > _SMALL:
            return None
        while names := {x: self.definitions[x] for x in expr.free_symbols if self._moves(x, variable)}:
            expr = expr.xreplace({floors[0]: count}).xreplace(names)
        return expr.xreplace({floors[0]: count})

    def _moves(self, name: sympy.Symbol, variable: sympy.Symbol) -> bool:
        return name in self.definitions and variable in self.free(name)

    def solve(self, expr: sympy.Expr, target: sympy.Expr, variable: sympy.Symbol) -> list[sympy.Expr]:
        """Return the values of `variable` at which `expr` may equal `target`, if they are easily had."""
        if variable not in self.free(expr) or target.has(*_UNREAL):
            return []
        if line := self.linear(expr, variable):
            return [(target - line[1]) / line[0]] if line[0] != 0 else []
        steps = self._undo(self.resolve(expr), target, variable)
        return [point for inner, value in steps for point in self.solve(inner, value, variable)]

    def _undo(
        self, expr: sympy.Expr, target: sympy.Expr, variable: sympy.Symbol
    ) -> list[tuple[sympy.Expr, sympy.Expr]]:
        if expr.is_Add or expr.is_Mul:
            fixed, moving = self.split(expr, variable)
            if len(moving) == 1:
                return [(moving[0], target - fixed if expr.is_Add else target / fixed)]
            return [(factor, target) for factor in moving] if expr.is_Mul and target == 0 else []
        if expr.is_Pow and variable not in self.free(expr.exp):
            if target == 0:
                return [] if expr.exp.is_negative else [(expr.base, target)]
            root = target ** (1 / expr.exp)
            return [(expr.base, root), (expr.base, -root)] if expr.exp.is_even else [(expr.base, root)]
        if isinstance(expr, sympy.log):
            return [(expr.args[0], sympy.exp(target))]
        if isinstance(expr, sympy.exp):
            return [(expr.args[0], sympy.log(target))]
        if isinstance(expr, sympy.Abs):
            return [(expr.args[0], target), (expr.args[0], -target)]
        if isinstance(expr, sympy.Min | sympy.Max):
            return [(arg, target) for arg in expr.args]
        return [(pair.expr, target) for pair in expr.args] if isinstance(expr, sympy.Piecewise) else []


Line = tuple[sympy.Expr, sympy.Expr]


@dataclass(frozen=True)
class Landmarks:
    """Where a function needs care.

    `points` are single places, and each of `grids` is the slope and intercept of a line that is whole at
    such places. `jumps` are the points where the function may not be continuous, and `kinks` those where
    its derivative may not be. `hidden` says that a jump which moves with a parameter was not found, and
    `hidden_kink` the same of a kink. Each of `unsolved` changes its sign at breaks that have no formula.
    `bends` are the grids of inner integrands, which only bend the function but make its derivative jump.
    """

    points: tuple[sympy.Expr, ...]
    grids: tuple[Line, ...]
    jumps: tuple[sympy.Expr, ...]
    hidden: bool
    kinks: tuple[sympy.Expr, ...] = ()
    hidden_kink: bool = False
    unsolved: tuple[sympy.Expr, ...] = ()
    bends: tuple[Line, ...] = ()


def find_landmarks(structure: Structure, body: sympy.Basic, variable: sympy.Symbol) -> Landmarks:
    """Return the places where `body`, as a function of `variable`, is not smooth or may be sharply peaked.

    Examples
    --------
    >>> u, a, m = sympy.symbols("u a m")
    >>> bell = sympy.exp(-((u - m) ** 2))
    >>> set(find_landmarks(Structure(), sympy.Min(2 * u, a) * bell, u).points) == {a / 2, m}
    True
    """
    known = structure.free(body) - {variable}

    def usable(*exprs: sympy.Expr) -> bool:
        return all(structure.free(expr) <= known and not expr.has(*_UNREAL) for expr in exprs)

    parts = list(structure.parts(body, variable))
    integrated = {limit[0] for part in parts if isinstance(part, sympy.Integral) for limit in part.limits}
    points, grids, unsolved = [], [], []
    breaks: dict[bool, list[sympy.Expr]] = {True: [], False: []}
    hidden = {True: False, False: False}
    for part in parts:
        places, lines = _places(structure, part, variable)
        points += places
        grids += lines
        for within in substituted(structure, part, variable):
            points += within.points
            grids += within.grids
            breaks[True] += within.jumps
            hidden[True] |= within.hidden
        if isinstance(part, MarkovRenewal) and part.jumps:
            hidden[True] |= bool(structure.free(sympy.Tuple(part.time, *part.marks)) - {variable})
        if isinstance(part, JUMPING + _BENT) and structure.free(part).isdisjoint(integrated - {variable}):
            jumps = isinstance(part, JUMPING)
            breaks[jumps] += places
            if not (any(map(usable, places)) or any(usable(*line) for line in lines)):
                hidden[jumps] |= len(structure.free(part)) > 1
                for gap, _ in _equations(structure, part, variable):
                    grids += (waves := _waves(structure, gap, variable))
                    own = structure.free(gap) <= {variable, *known} and variable in structure.free(gap)
                    unsolved += [gap] if own and not waves and not _guards_underflow(gap) else []
    # A kink of an inner integrand shows in the outer one where it crosses the inner limits. A jump bends it.
    bends: list[Line] = []
    for part in parts:
        for integrand, inner, ends in _ranges(part):
            within = find_landmarks(structure, integrand, inner)
            for kink in within.points:
                places = [p for end in ends for p in structure.solve(end - kink, sympy.S.Zero, variable)]
                points += places
                breaks[False] += places if kink in within.jumps else []
            for end in (end for end in ends if variable in structure.free(end)):
                line = structure.linear(end, variable)
                bends += [(a * line[0], a * line[1] + b) for a, b in within.grids] if line else []
                placed = all(structure.solve(end - jump, sympy.S.Zero, variable) for jump in within.jumps)
                hidden[False] |= within.hidden or not placed or bool(within.grids and not line)
    return Landmarks(
        tuple(dict.fromkeys(filter(usable, points))),
        tuple(dict.fromkeys(line for line in grids if usable(*line))),
        tuple(dict.fromkeys(filter(usable, breaks[True]))),
        hidden[True],
        tuple(dict.fromkeys(filter(usable, breaks[False]))),
        hidden[False],
        tuple(dict.fromkeys(unsolved)),
        tuple(dict.fromkeys(line for line in bends if usable(*line))),
    )


def _ranges(part: sympy.Basic) -> Iterator[tuple[sympy.Basic, sympy.Symbol, list[sympy.Expr]]]:
    """Yield what an integral or a differential equation follows, with its variable and its ends."""
    if isinstance(part, sympy.Integral):
        yield from ((part.function, inner, ends) for inner, *ends in part.limits)
    elif isinstance(part, OdeAction):
        yield part.args[0], part.variable, [sympy.S.Zero, part.time]


def substituted(structure: Structure, part: sympy.Basic, variable: sympy.Symbol) -> Iterator[Landmarks]:
    """Yield the breaks of a derivative as a function of `variable`.

    The kinks of what is differentiated are jumps too, if they move with the variable of the derivative.
    """
    if not isinstance(part, sympy.Subs):
        return
    for inner, point in zip(part.variables, part.point, strict=True):
        if variable not in structure.free(point):
            if inner != variable:
                found = find_landmarks(structure, part.args[0], variable)
                moved = tuple(x.xreplace({inner: point}) for x in found.kinks if inner in x.free_symbols)
                is_lost = found.hidden_kink or inner in structure.free(sympy.Tuple(*found.bends))
                yield from [Landmarks(moved, (), moved, is_lost)] * bool(moved or is_lost)
            continue
        found, line = find_landmarks(structure, part.args[0], inner), structure.linear(point, variable)
        places = [structure.solve(point, place, variable) for place in (*found.jumps, *found.kinks)]
        jumps = tuple(itertools.chain(*places))
        grids = tuple((a * line[0], a * line[1] + b) for a, b in found.grids) if line else ()
        is_lost = not all(places) or len(grids) < len(found.grids) or bool(found.unsolved)
        grids += tuple((a * line[0], a * line[1] + b) for a, b in found.bends) if line else ()
        moves = bool(structure.free(point) - {variable})
        if places or grids or found.grids or found.hidden or found.hidden_kink:
            yield Landmarks(jumps, grids, jumps, found.hidden or found.hidden_kink or (is_lost and moves))


def _places(
    structure: Structure, part: sympy.Basic, variable: sympy.Symbol
) -> tuple[list[sympy.Expr], list[Line]]:
    """Return the points and the grids that `part` itself brings."""
    points: list[sympy.Expr] = []
    grids: list[Line] = []
    if isinstance(part, _FLOORS):
        ratio = part.args[0] / part.args[1] if isinstance(part, sympy.Mod) else part.args[0]
        grids += filter(None, [structure.linear(ratio, variable)])
    for expr, target in _equations(structure, part, variable):
        points += structure.solve(expr, target, variable)
        # An equation in the time since the last whole period has a solution in every period.
        count = sympy.Dummy()
        if (unfolded := structure.unfloored(expr - target, variable, count)) is not None:
            for point in structure.solve(unfolded, sympy.S.Zero, variable):
                if (line := structure.linear(point, count)) and line[0] != 0:
                    grids.append((1 / line[0], -line[1] / line[0]))
    return points, grids


def _waves(structure: Structure, gap: sympy.Expr, variable: sympy.Symbol) -> list[Line]:
    """Return the grids on which `gap` is zero, if it is linear in one sine or cosine of a line."""
    gap = structure.resolve(gap)
    waves = [part for part in gap.atoms(sympy.sin, sympy.cos) if variable in structure.free(part)]
    if len(waves) != 1 or (angle := structure.linear(waves[0].args[0], variable)) is None:
        return []
    height = sympy.Dummy(real=True)
    flat = gap.xreplace({waves[0]: height})
    if variable in structure.free(flat) or (line := structure.linear(flat, height)) is None or line[0] == 0:
        return []
    half = sympy.acos(sympy.Max(-1, sympy.Min(1, -line[1] / line[0])))
    phase = angle[1] - (sympy.pi / 2 if isinstance(waves[0], sympy.sin) else 0)
    return [(angle[0] / (2 * sympy.pi), (phase + side) / (2 * sympy.pi)) for side in (half, -half)]


def _guards_underflow(gap: sympy.Expr) -> bool:
    """Return whether a condition only chooses between two forms of a function, where floats run out."""
    size = abs(gap.as_coeff_Add()[0])
    return bool(size != 0 and not 1e-100 < size < 1e100)


def is_smooth(structure: Structure, term: sympy.Expr, index: sympy.Symbol) -> bool:
    """Return whether the term of a series makes sense, and is smooth, between whole values of `index`."""
    for part in structure.parts(term, index):
        if isinstance(part, _STEPPED) or (part.is_Pow and structure.resolve(part.base).is_negative):
            return False
        if isinstance(part, sympy.Sum) and any(index in structure.free(ends) for ends in part.limits):
            return False
        if _switches_off(structure, part, index):
            return False
    return True


def _switches_off(structure: Structure, part: sympy.Basic, index: sympy.Symbol) -> bool:
    """Return whether a choice jumps to a constant at a place that has no formula, and so cannot be cut at."""
    if not isinstance(part, sympy.Piecewise) or all(index in structure.free(x) for x, _ in part.args):
        return False
    return any(find_landmarks(structure, condition, index).unsolved for _, condition in part.args)


def _equations(
    structure: Structure, part: sympy.Basic, variable: sympy.Symbol
) -> Iterator[tuple[sympy.Expr, sympy.Expr]]:
    """Yield pairs of expressions that are equal at a landmark of `part` itself."""
    zero = sympy.S.Zero
    if isinstance(part, Relational):
        yield part.lhs - part.rhs, zero
    elif isinstance(part, sympy.Min | sympy.Max):
        yield from ((a - b, zero) for i, a in enumerate(part.args) for b in part.args[:i])
    elif isinstance(part, MarkovRenewal):
        yield from ((part.time, place) for place in part.first_breaks())
    elif isinstance(part, _KINKED + _SIGMOID):
        yield part.args[0], zero
    elif isinstance(part, _INCOMPLETE) and not _gentle(part.args[0]):
        order, argument = part.args
        yield (argument - order, zero) if variable in structure.free(order) else (argument, order)
    elif part.is_Pow and variable not in structure.free(part.exp):
        if not (part.exp.is_Integer and part.exp > 0 and part.exp.is_odd):
            yield part.base, zero
    elif isinstance(part, sympy.exp):
        yield from _exponent_equations(structure, part.args[0], variable)
        yield from _log_mode_equations(structure, part.args[0], variable)
    elif part.is_Mul:
        yield from _mode_equations(structure, part, variable)


def _gentle(power: sympy.Expr) -> bool:
    return bool(power.is_Number and abs(power) <= _GENTLE_POWER)


def _exponent_equations(
    structure: Structure, exponent: sympy.Expr, variable: sympy.Symbol
) -> Iterator[tuple[sympy.Expr, sympy.Expr]]:
    """Yield the cliff of exp(-(u/a)**b), and the top of a multiplied-out bell."""
    terms = [structure.resolve(term) for term in sympy.Add.make_args(structure.resolve(exponent))]
    square = slope = sympy.S.Zero
    for term in terms:
        factors = [structure.resolve(factor) for factor in sympy.Mul.make_args(term)]
        if any(f.is_Pow and variable in structure.free(f.base) and not _gentle(f.exp) for f in factors):
            yield term, -sympy.S.One
        fixed, moving = term.as_independent(variable, as_Add=False)
        if variable not in structure.free(fixed):
            square += fixed if moving == variable**2 else 0
            slope += fixed if moving == variable else 0
    if square != 0 and slope != 0 and not (slope / square).is_positive:
        yield variable, -slope / (2 * square)


def _log_mode_equations(
    structure: Structure, exponent: sympy.Expr, variable: sympy.Symbol
) -> Iterator[tuple[sympy.Expr, sympy.Expr]]:
    """Yield the top of a gamma density, or of a Poisson or (negative) binomial term, in logarithmic form.

    The slope of loggamma(x) is about log(x), so a term's top is where a line, or a ratio of two, is constant.
    """
    slope, powers, logarithms = sympy.S.Zero, [], []
    pending = [(sympy.S.One, exponent)]
    while pending:
        weight, term = pending.pop()
        term = structure.resolve(term)
        if line := structure.linear(term, variable):
            slope += weight * line[0]
        elif term.is_Add:
            pending += [(weight, arg) for arg in term.args]
        elif term.is_Mul:
            fixed, moving = structure.split(term, variable)
            pending += [(weight * fixed, moving[0])] if len(moving) == 1 else []
        elif isinstance(term, sympy.loggamma) and (line := structure.linear(term.args[0], variable)):
            powers += [(term.args[0], weight * line[0])] if line[0] != 0 else []
        elif isinstance(term, sympy.log) and (line := structure.linear(term.args[0], variable)):
            logarithms += [] if _gentle(weight) else [(term.args[0], weight * line[0])]
    if slope != 0 and not powers:
        yield from ((base, -power / slope) for base, power in logarithms)
    if len(powers) == 1 or (len(powers) == 2 and powers[0][1] == -powers[1][1]):
        (base, power), *others = powers
        yield base - sympy.exp(-slope / power) * sympy.Mul(*(other for other, _ in others)), sympy.S.Zero


def _mode_equations(
    structure: Structure, product: sympy.Expr, variable: sympy.Symbol
) -> Iterator[tuple[sympy.Expr, sympy.Expr]]:
    """Yield the tops of x**k/k! and of u**p exp(-r u), which are narrow when x and p are large."""
    factors = [structure.resolve(factor) for factor in product.args]
    powers = [f for f in factors if f.is_Pow and variable not in structure.free(f.base)]
    mean = sympy.Mul(*(f.base ** line[0] for f in powers if (line := structure.linear(f.exp, variable))))
    for factor in factors:
        if factor.is_Pow and factor.exp == -1 and isinstance(factor.base, sympy.factorial | sympy.gamma):
            yield factor.base.args[0], mean
    lines = [structure.linear(f.args[0], variable) for f in factors if isinstance(f, sympy.exp)]
    rate = -sympy.Add(*(line[0] for line in lines if line))
    for factor in factors:
        steep = rate != 0 and factor.is_Pow and not _gentle(factor.exp)
        if (
            steep
            and variable not in structure.free(factor.exp)
            and (line := structure.linear(factor.base, variable))
        ):
            yield factor.base, factor.exp * line[0] / rate
