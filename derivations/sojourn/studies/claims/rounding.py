"""Finds the true numbers behind the printed ones, by fitting them until the claim is an identity.

A whole number is exact in a formula without decimals, in a fraction, under a root and as the power of a
symbol. Elsewhere it may be rounded, as the 1 is in ``1 - 0.2e^{-t}``. The last zeros of a lone 252000 may
just hold places, and a lone exponential may stand for 1.00 times it. A claim need not be arranged as
the derived form is.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from flint import arb, arb_mat

from sojourn.core.deadline import checkpoint
from sojourn.core.syntax import Call, Number, Power, Product, Sum, Syntax, children
from sojourn.studies.claims.printed import as_decimal, stands_for, unit
from sojourn.studies.claims.sample import Sample
from sojourn.studies.claims.trees import Path, is_constant, node_at, replaced, walk

Numbers = dict[Path, Decimal]
"""A value for some of the numbers in a tree. It is negative if the printed sign is wrong."""

_STEPS = 40


def loose_numbers(tree: Syntax) -> tuple[dict[Path, str], dict[Path, str]]:
    """Return the decimals of a claim, and the whole numbers that may be rounded ones too.

    A whole number is exact in a formula without decimals, in a fraction, under a root and as a power.
    """
    numbers = {path: node.text for path, node in walk(tree) if isinstance(node, Number)}
    decimals = {path: text for path, text in numbers.items() if not text.isdigit()}
    if not decimals and not isinstance(
        tree.terms[0][1] if isinstance(tree, Sum) and len(tree.terms) == 1 else tree, Number
    ):
        return {}, {}
    return decimals, {
        path: numbers[path] for path in _coefficients(tree) if numbers[path].lstrip("0").isdigit()
    }


def with_implied_digits(tree: Syntax) -> Syntax | None:
    """Return a claim with the rounding that its writer may have meant, if it hides any.

    The last zeros of 2090000 may only hold places, and ``e^{-0.0478t}`` may have the coefficient 1.00.
    """
    if isinstance(tree, Number) and tree.text.isdigit() and 3 < len(tree.text) < 99 and tree.text[-1] == "0":
        return Number(f"{Decimal(tree.text):.{max(len(tree.text.strip('0')), 2) - 1}e}".replace("+", ""))
    decimals, _ = loose_numbers(tree)
    if isinstance(tree, Power | Call) and len(decimals) == 1:
        figures = len(Decimal(next(iter(decimals.values()))).as_tuple().digits)
        return Product(((1, Number(f"1.{'0' * max(figures - 1, 2)}")), (1, tree)))
    return None


def with_fractions(tree: Syntax, simplest: bool = False) -> Syntax:
    """Return a claim with 1/6 for 0.1667, and so for each decimal that is a rounded simple fraction.

    Of several such fractions it takes the nearest, or the `simplest`: 0.17 is 3/17, or 1/6.
    """
    for path, text in loose_numbers(tree)[0].items():
        figures = len(Decimal(text).as_tuple().digits)
        if 1 < figures < 30 and Decimal(text) > 0 and abs(Decimal(text).adjusted()) < 9:
            value, step = Fraction(Decimal(text)), Fraction(unit(text))
            # With a larger denominator, some fraction is that near to any number.
            most = max(math.isqrt(int(1 / step)), int(3 / value))
            ratio = (value + step / 4).limit_denominator(most)
            if simplest:
                ratio = _simplest_between(value - step / 2, value + step)
            if ratio != value and ratio.denominator <= most and -step / 2 <= ratio - value < step:
                parts = (1, Number(str(ratio.numerator))), (-1, Number(str(ratio.denominator)))
                tree = replaced(tree, path, Product(parts))
    return tree


def _simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """Return the fraction of the least denominator strictly between two numbers, by continued fractions."""
    whole = math.floor(low)
    if whole + 1 < high:
        return Fraction(whole + 1)
    if low == whole:
        return whole + Fraction(1, math.floor(1 / (high - whole)) + 1)
    return whole + 1 / _simplest_between(1 / (high - whole), 1 / (low - whole))


def _coefficients(tree: Syntax, path: Path = ()) -> Iterator[Path]:
    if isinstance(tree, Number):
        yield path
    fraction = isinstance(tree, Product) and any(p < 0 and is_constant(factor) for p, factor in tree.factors)
    for k, child in enumerate(children(tree)):
        exact = (
            fraction
            or isinstance(tree, Call)
            or (isinstance(tree, Power) and not is_constant(children(tree)[0]))
        )
        if not (exact and is_constant(child)):
            yield from _coefficients(child, (*path, k))


def with_numbers(tree: Syntax, numbers: Mapping[Path, Decimal]) -> Syntax:
    """Return the tree with other numbers in the same places."""
    for path, value in numbers.items():
        tree = replaced(tree, path, Number(str(value)))
    return tree


def snapped(sample: Sample, tree: Syntax, printed: Mapping[Path, str], pool: Sequence[Decimal]) -> Syntax:
    """Return the tree with each printed number as the constant of the true formula that it stands for."""
    choices = {}
    for path, text in printed.items():
        value = Decimal(text)
        # Half of all constants round to some small whole number, so nearness must say more there.
        step = value / 50 if text.isdigit() else unit(text)
        near = (x for x in pool if abs(x - value) <= step and stands_for(text, x))
        choices[path] = sorted(near, key=lambda x: abs(x - value))[:4] or [value]
        if value in choices[path] and (text.isdigit() or not text.endswith("0")):
            choices[path] = [value]  # A short number that the true formula has as well is not a rounded one.
    tree = with_numbers(tree, {path: own[0] for path, own in choices.items()})
    few = Sample(sample.subject, sample.points[:6])
    for path, own in choices.items():
        if len(own) > 1:
            few.values(tree, keep=True)
            tree = min((with_numbers(tree, {path: x}) for x in own), key=few.misfit)
    return tree


def fitted(sample: Sample, tree: Syntax, printed: Mapping[Path, str]) -> Numbers | None:
    """Return values for the `printed` numbers that make the tree right, starting from those that it has.

    Where many values would do, as in a ratio of two decimals, they are kept to what was printed if possible.
    """
    best = _gauss_newton(sample, tree, printed)
    held: Numbers = {}
    found = best
    while found is not None and (astray := [p for p in found if not stands_for(printed[p], found[p])]):
        path = max(astray, key=lambda p: abs(found[p] - Decimal(printed[p])) / unit(printed[p]))  # type: ignore[index]
        edge = Decimal("0.999") if found[path] > Decimal(printed[path]) else Decimal("-0.499")
        held[path] = Decimal(printed[path]) + edge * unit(printed[path])
        rest = {p: text for p, text in printed.items() if p not in held}
        found = _gauss_newton(sample, with_numbers(tree, found | held), rest, patience=1)
    return best if found is None else found | held


def _gauss_newton(
    sample: Sample, tree: Syntax, printed: Mapping[Path, str], patience: int = 4
) -> Numbers | None:
    units = {path: arb(str(unit(text))) for path, text in printed.items()}
    values = {path: arb(node_at(tree, path).text) for path in printed}  # type: ignore[union-attr]
    least, idle = float("inf"), 0
    for _ in range(_STEPS):
        numbers = {path: as_decimal(value) for path, value in values.items()}
        tree = with_numbers(tree, numbers)
        work = Sample(sample.subject, sample.points)
        work.values(tree, keep=True)
        if work.agrees(tree, fitted=True):
            return numbers
        misfit = work.misfit(tree)
        least, idle = min(least, misfit), 0 if misfit < 0.8 * least else idle + 1
        steps = _step(work, tree, values, units) if values and idle <= patience else None
        if steps is None:
            return None
        for path, step in zip(values, steps, strict=True):
            # A term too small to be seen yet must not throw its own numbers far away.
            reach = 2 * units[path] + abs(values[path]) / 2
            values[path] = (
                values[path] + max(-reach.mid(), min(reach.mid(), (step * units[path]).mid()))
            ).mid()
    return None


def _slopes(
    sample: Sample, tree: Syntax, values: Mapping[Path, arb], units: Mapping[Path, arb]
) -> list[list[arb]]:
    """Return how much the claim changes at each point, for one in the last digit of each number."""
    step = arb(10) ** (-sample.subject.digits // 3)
    now, columns = sample.values(tree, keep=True), []
    for path, value in values.items():
        checkpoint()
        moved = sample.values(with_numbers(tree, {path: as_decimal(value + step * units[path])}))
        columns.append(
            [((after - before).real / step).mid() for after, before in zip(moved, now, strict=True)]
        )
    return columns


def _step(
    sample: Sample, tree: Syntax, values: Mapping[Path, arb], units: Mapping[Path, arb]
) -> list[arb] | None:
    """Return the shortest step, in last digits, that removes the error to first order."""
    errors = [
        (true - value).real.mid() for true, value in zip(sample.truth, sample.values(tree), strict=True)
    ]
    rows = [
        [(x / weight).mid() for x, weight in zip(column, sample.weights, strict=True)]
        for column in (*_slopes(sample, tree, values, units), errors)
    ]
    if not all(x.is_finite() for row in rows for x in row):
        return None
    jacobian = arb_mat(rows[:-1])
    normal = (jacobian * jacobian.transpose()).mid()
    floor = arb(10) ** (-sample.subject.digits * 2)
    for k in range(len(values)):
        normal[k, k] = (normal[k, k] * (1 + arb(10) ** (-sample.subject.digits // 2)) + floor).mid()
    solution = normal.solve(jacobian * arb_mat([rows[-1]]).transpose(), nonstop=True, algorithm="approx")
    return solution.entries() if all(x.is_finite() for x in solution.entries()) else None


def leeway(sample: Sample, tree: Syntax) -> list[list[arb]]:
    """Return how far the rounding of each of its decimals can move a claim at each point."""
    decimals, _ = loose_numbers(tree)
    values = {path: arb(text) for path, text in decimals.items()}
    return _slopes(sample, tree, values, {path: arb(str(unit(text))) for path, text in decimals.items()})
