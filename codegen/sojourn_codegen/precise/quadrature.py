"""Double-exponential quadrature in ball arithmetic."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import arb, ctx

from sojourn_codegen.errors import UndefinedValue
from sojourn_codegen.precise import balls
from sojourn_codegen.precise.balls import NAN, ZERO, Ball
from sojourn_codegen.precise.effort import Effort

Function = Callable[[arb], Ball]

#: The most pieces into which the range of one integral is cut because it does not converge.
MAX_PIECES = 400
# The transformed variable stops here, at a distance of exp(-35000) from a finite end.
_REACH = 10
_DIVERGES = "An integral does not converge, or not absolutely. Check its integrand near both ends."


def integrate(f: Function, low: arb, high: arb, points: Sequence[arb], effort: Effort) -> Ball:
    """Return the integral of `f`, which is smooth between the `points` and may be singular at them."""
    if not all(end.is_finite() or balls.is_infinite(end) for end in (low, high)):
        return NAN
    if high < low:
        return -integrate(f, high, low, points, effort)
    if not low < high:
        width = high - low
        sliver = width * f(low) if width.is_finite() and not width.is_zero() else ZERO
        return sliver if sliver.is_finite() else ZERO
    cuts = [low]
    if not (low.is_finite() or high.is_finite() or any(p.is_finite() for p in points)):
        points = [ZERO]
    for point in sorted((p for p in points if low < p < high), key=arb.mid):
        if point > cuts[-1]:
            cuts.append(point)
    return _adapt([_Piece(f, a, b, effort) for a, b in itertools.pairwise([*cuts, high])], effort)


def _adapt(pieces: list[_Piece], effort: Effort) -> Ball:
    """Refine the worst piece, or cut it where finer steps no longer pay, until the sum is good."""
    finest = max(7, effort.bits.bit_length())
    limit = len(pieces) + MAX_PIECES
    while len(pieces) < limit:
        total = sum((piece.value for piece in pieces), ZERO)
        if not total.is_finite():
            return NAN
        allowed = (effort.tolerance * sum((piece.size for piece in pieces), ZERO) + abs(total).rad()).mid()
        errors = [piece.error for piece in pieces]
        if (error := sum(errors, ZERO).mid()) <= allowed:
            return balls.blur(total, error + allowed)
        rough = [piece for piece in pieces if piece.error * (2 * len(pieces)) > allowed]
        worst = max(rough, key=lambda piece: piece.error)
        for piece in rough:
            if piece.level < finest:
                piece.refine()
            elif piece is worst:
                pieces.remove(piece)
                pieces += piece.halves()
    raise UndefinedValue(_DIVERGES)


@functools.lru_cache(maxsize=1 << 16)
def _node(t: float, precision: int) -> tuple[arb, arb, arb, arb]:
    """Return the distance from the nearer end of [0, 1] and its weight, then the same for [0, oo)."""
    sinh, cosh = arb(t).sinh_cosh()
    far = (arb.pi() / 2 * sinh).exp()
    near = 1 / (1 + (arb.pi() * abs(sinh)).exp())
    return (
        near.mid(),
        (arb.pi() * cosh * near * (1 - near)).mid(),
        far.mid(),
        (arb.pi() / 2 * cosh * far).mid(),
    )


@dataclass(eq=False)
class _Piece:
    """The trapezoidal rule with step 2**-level in a variable t that covers (low, high)."""

    f: Function
    low: arb
    high: arb
    effort: Effort

    def __post_init__(self) -> None:
        self.bounded = self.low.is_finite() and self.high.is_finite()
        self.origin, self.sign = (self.low, 1) if self.low.is_finite() else (self.high, -1)
        self.scale = self.high - self.low if self.bounded else self._find_scale()
        self.level = 1
        self.terms = {0.0: self._term(0.0)}
        self._reach(-0.5)
        self._reach(0.5)
        self.value = sum(self.terms.values(), ZERO) / 2
        self.size = self.change = self.error = sum(map(abs, self.terms.values()), ZERO).mid()
        if self.value.is_finite():
            self.refine()
            self.refine()

    def _find_scale(self) -> arb:
        """Return the distance from the finite end at which most of the integral lies."""

        def mass(exponent: int) -> arb:
            distance = balls.power_of_two(exponent)
            value = self.f(self.origin + self.sign * distance) * distance
            return value.abs_lower() if value.is_finite() else ZERO

        best = max(sorted(range(-192, 193, 16), key=abs), key=mass)
        while 192 <= abs(best) < 1100 and mass(step := best + (16 if best > 0 else -16)) > mass(best):
            best = step
        if best >= 1100:
            raise UndefinedValue(_DIVERGES)
        for width in (8, 4, 2, 1):
            best = max((best, best - width, best + width), key=mass)
        return balls.power_of_two(best)

    def _place(self, t: float) -> tuple[arb, arb]:
        near, weight, far, far_weight = _node(t, ctx.prec)
        if not self.bounded:
            return self.origin + self.sign * self.scale * far, self.scale * far_weight
        return (self.low + self.scale * near if t < 0 else self.high - self.scale * near), self.scale * weight

    def _term(self, t: float) -> Ball:
        self.effort.spend()
        x, weight = self._place(t)
        return self.f(x) * weight

    def _reach(self, step: float) -> None:
        """Sample outwards until the terms no longer count."""
        least = 3.5 if self.bounded or step < 0 else 2.5
        largest = max(term.abs_lower() for term in self.terms.values())
        for t in itertools.count(step, step):
            term = self.terms[t] = self._term(t)
            if not term.is_finite():
                return
            largest = max(largest, term.abs_lower())
            if abs(t) >= least and term.abs_lower() <= largest * self.effort.tolerance / 16:
                return
            if abs(t) >= _REACH:
                raise UndefinedValue(_DIVERGES)

    def refine(self) -> None:
        step = 0.5**self.level
        self.level += 1
        floor = self.size * self.effort.tolerance / 1024
        live = [t for t, term in self.terms.items() if not term.abs_upper() < floor] or [0.0]
        first = max(min(live) - step, min(self.terms))
        last = min(max(live) + step, max(self.terms))
        if self.level <= 3:
            first, last = min(self.terms), max(self.terms)
        for k in range(round((last - first) / step)):
            t = first + (k + 0.5) * step
            self.terms[t] = self._term(t)
        value = sum(self.terms.values(), ZERO) * (step / 2)
        self.size = (sum(map(abs, self.terms.values()), ZERO) * (step / 2)).mid()
        change = abs(value.mid() - self.value.mid()).mid()
        # The next change is taken to fall at least as this one did, which holds at a kink too.
        self.error = (4 * change * change / self.change).mid() if change < self.change / 4 else change
        self.value, self.change = value, change

    def halves(self) -> list[_Piece]:
        """Return two pieces that meet at the centre of mass, kept off the ends so that both shrink."""
        weights = {t: term.abs_upper() for t, term in self.terms.items()}
        centre = float(sum((t * w for t, w in weights.items()), ZERO) / sum(weights.values(), ZERO))
        middle = self._place(round(8 * centre) / 8)[0]
        return [_Piece(self.f, self.low, middle, self.effort), _Piece(self.f, middle, self.high, self.effort)]
