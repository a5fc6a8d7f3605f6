"""Searches for the least change that makes a wrong claim right."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np
from flint import acb, arb

from sojourn.core.syntax import Name, Number, Power, Product, Sum, Syntax, children
from sojourn.studies.claims.closed import ClosedForm
from sojourn.studies.claims.edits import Edit, Editor, as_number
from sojourn.studies.claims.landmarks import survey
from sojourn.studies.claims.printed import as_decimal, is_slip, like, stands_for, tidy_number
from sojourn.studies.claims.rounding import Numbers, fitted, loose_numbers, snapped, with_numbers
from sojourn.studies.claims.sample import Sample, Values
from sojourn.studies.claims.subject import Point
from sojourn.studies.claims.trees import Path, is_constant, node_at, rebuilt, replaced, walk
from sojourn.studies.claims.verdict import Suspect

_DEAR_TRIALS = 300
"""The most edits to try inside integrals, sums and the like, each of which costs a quadrature."""
_REFITS = 6


@dataclass(frozen=True)
class Repair:
    """What to change, the printed claim once it is changed, and other changes that would do as well.

    `is_slip` says that one digit, sign or symbol was to blame.
    """

    suspects: tuple[Suspect, ...]
    corrected: Syntax
    is_slip: bool = False
    others: tuple[Suspect, ...] = ()


class Search:
    """The repairs of one claim. `base` is the claim with the true constant for each rounded one.

    `faults` are the points, outside the sample, at which a form of it that was tried has failed.
    """

    def __init__(self, sample: Sample, tree: Syntax, closed: ClosedForm) -> None:
        self.sample, self.tree, self.closed = sample, tree, closed
        self.decimals, self.wholes = loose_numbers(tree)
        self.loose = self.decimals | self.wholes
        self.editor = Editor(tree, [*sample.subject.parameters, *sample.subject.variables])
        self.base = snapped(sample, tree, self.loose, closed.constants) if self.loose else tree
        self._probe = Sample(sample.subject, sample.points[:2])
        self._trials = 0
        self.faults: list[Point] = []

    @cached_property
    def numbers(self) -> Numbers | None:
        """The values of the printed numbers for which the claim is right as it stands, if there are any."""
        if not self.loose:
            return None
        found = fitted(self.sample, self.base, self.decimals)
        if found is None and self.wholes:
            found = fitted(self.sample, self.base, self.loose)
        return found if found is not None and self._holds(with_numbers(self.base, found)) else None

    def _holds(self, tree: Syntax) -> bool:
        """Return whether a tree that suits the sample has not just moved its fault to another place."""
        found = survey(self.sample, tree, sharp=not self.loose)
        self.faults += found.wrong
        return not found.wrong

    def _only_hides(self, edit: Edit, changed: Syntax) -> bool:
        """Return whether an edit works by making a term too small to see, as from 1e-30 to 1e-60."""
        for path in edit.paths:
            for k, position in enumerate(path):
                if isinstance(above := node_at(changed, path[:k]), Sum) and len(above.terms) > 1:
                    rest = Sum(above.terms[:position] + above.terms[position + 1 :])
                    without = replaced(changed, path[:k], rest)
                    if self._probe.agrees(without) and self.sample.agrees(without):
                        subject = self.sample.subject
                        if not Sample(subject, subject.at_centre()).defined(without).differs(without):
                            return True
        return False

    @property
    def astray(self) -> Numbers:
        """Those of `numbers` for which the printed ones do not stand."""
        return {
            path: value
            for path, value in (self.numbers or {}).items()
            if not stands_for(self.loose[path], value)
        }

    def exact_slip(self) -> Repair | None:
        """Return the one digit whose change makes the claim exact, though rounding could also explain it.

        The numbers of 0.01/(0.01 + 0.6) could be those of 0.012/(0.012 + 0.6), but are likelier a slip.
        """
        edits = (
            self.editor.number((path,), value)
            for path, value in self._constant_needs(self.tree)
            if path in self.decimals
            and not stands_for(text := self.decimals[path], value)
            and is_slip(text, value)
            and Decimal(like(text, value)) == value.quantize(Decimal(10) ** (value.adjusted() - 15))
            and abs(value / (Decimal(text) or 1) - 1) > Decimal("0.1")
        )
        return self._first(edits, self.tree, slip=True)

    def repair(self) -> Repair | None:
        """Return the likeliest repair."""
        editor, base = self.editor, self.base
        if not all(self.sample.is_plain(node) for _, node in walk(self.tree)):
            # Edits inside an integral may use up the time, so those outside it come first.
            cheap = (edit for edit in (*editor.signs(), *editor.symbols()) if not self._is_dear(edit))
            if found := self._first(cheap, base, slip=True):
                return found
        for edits in (
            editor.signs,
            self._slipped,
            lambda: editor.digits(self._pool, set(self.loose)),
            editor.symbols,
        ):
            if found := self._first(edits(), base, slip=True):
                return found
        for edits in (editor.surplus, self._whole_numbers, editor.lost_numbers, self._missing):
            if found := self._first(edits(), base):
                return found
        if len(self.astray) == 1:
            return self._renumbered()
        if found := self._first(self._other_numbers(), base) or self._first(self._factors(), base):
            return found
        return self._dropped_modes() or (self._renumbered() if self.astray else self._refitted())

    def slip_towards(self, accept: Callable[[Syntax], bool]) -> Repair | None:
        """Return the change of one sign or digit after which the claim passes some other test."""
        for edit in (*self.editor.signs(), *self.editor.digits((), set())):
            if self._affordable(edit) and accept(changed := edit.applied(self.tree)):
                return Repair((edit.suspect(),), changed, is_slip=True)
        return None

    @property
    def _pool(self) -> list[Decimal]:
        return self.closed.constants if self.loose else []

    def _first(self, edits: Iterable[Edit], base: Syntax, slip: bool = False) -> Repair | None:
        self._probe.values(base, keep=True)
        self.sample.values(base, keep=True)
        found = []
        for edit in filter(self._affordable, edits):
            changed = edit.applied(base)
            suits = self._probe.agrees(changed) and self.sample.agrees(changed)
            if suits and not self._only_hides(edit, changed) and self._holds(changed):
                found.append(edit)
        if not found:
            return None
        first, *others = dict.fromkeys(edit.suspect() for edit in found)
        distinct = {
            (s.printed, s.should_be): s
            for s in others
            if (s.printed, s.should_be) != (first.printed, first.should_be)
        }
        return Repair(
            (first,), found[0].applied(self.tree, printed=True), slip, tuple(distinct.values())[: 3 * slip]
        )

    def _is_dear(self, edit: Edit) -> bool:
        above = (node_at(self.tree, path[:k]) for path in edit.paths for k in range(len(path)))
        return not all(map(self.sample.is_plain, above))

    def _affordable(self, edit: Edit) -> bool:
        dear = self._is_dear(edit)
        self._trials += dear
        return not dear or self._trials <= _DEAR_TRIALS

    @cached_property
    def _needs(self) -> dict[Path, Values]:
        return dict(self.sample.needs(self.base))

    def _constant_needs(self, tree: Syntax) -> Iterator[tuple[Path, Decimal]]:
        """Yield the parts without symbols that one positive value would put right."""
        for path, wanted in self._needs.items() if tree is self.base else self.sample.needs(tree):
            if is_constant(node_at(tree, path)) and (value := _constant(wanted)) is not None and value > 0:
                yield path, value

    def _wanted_numbers(self) -> Iterator[tuple[Path, str, Decimal]]:
        for path, value in self._constant_needs(self.base):
            if isinstance(node := node_at(self.tree, path), Number) and not self._is_rounding(path, value):
                yield path, node.text, value

    def _is_rounding(self, path: Path, value: Decimal) -> bool:
        return path in self.loose and stands_for(self.loose[path], value)

    def _slipped(self) -> Iterator[Edit]:
        # Of two slips that would do, the likelier leaves the smaller numbers: 1/8 was 1/2, and not 4/8.
        for path, text, value in sorted(self._wanted_numbers(), key=lambda x: x[2] / (Decimal(x[1]) or 1)):
            if is_slip(text, value) and (path in self.loose or _is_whole(value)):
                yield self.editor.number((path,), value)

    def _whole_numbers(self) -> Iterator[Edit]:
        for path, _, value in self._wanted_numbers():
            if path in self.decimals or (_is_whole(value) and not is_constant(self.tree)):
                yield self.editor.number((path,), value)

    def _other_numbers(self) -> Iterator[Edit]:
        wanted = dict(self._constant_needs(self.base))
        for path in self.editor.constants():
            if path in wanted:
                yield self.editor.part((path,), Number(str(wanted[path])), tidy_number(wanted[path])[0])
        for paths, node in self.editor.sites:
            for value in self._pool if isinstance(node, Number) and paths[0] in self.loose else ():
                yield self.editor.number(paths, value)

    def _missing(self) -> Iterator[Edit]:
        """Yield terms of the true formula, and then products of symbols, where they would fill the gap."""
        terms = self.closed.terms(rounded=bool(self.decimals))
        sizes = [(term, self._probe.values(term, keep=True)[0]) for _, term in terms]
        gaps = {
            path: [y - x for y, x in zip(wanted, self._now(path), strict=True)]
            for path, wanted in self._needs.items()
        }
        order = sorted(gaps, key=lambda path: bool(path) and not isinstance(node_at(self.tree, path), Sum))
        for path in order:
            for term, size in sizes:
                for sign in (1, -1):
                    if abs(gaps[path][0] - sign * size).abs_lower() <= abs(size) * 1e-12:
                        yield self.editor.term((path,), sign, term, self._short(term))
        for paths, _ in self.editor.sites:
            if len(paths) > 1:
                yield from (
                    self.editor.term(paths, sign, term, self._short(term))
                    for term, _ in sizes
                    for sign in (1, -1)
                )
        for path in order:
            if not is_constant(self.tree) and (found := self._monomial(gaps[path])):
                yield self.editor.term((path,), *found)

    def _factors(self) -> Iterator[Edit]:
        for path, wanted in self._needs.items():
            found = self._monomial([y / x for y, x in zip(wanted, self._now(path), strict=True)])
            if found and found[0] > 0:
                yield self.editor.factor((path,), *found[1:])

    def _now(self, path: Path) -> Values:
        return self.sample.values(node_at(self.base, path))

    def _monomial(self, values: Values) -> tuple[int, Syntax, Syntax] | None:
        """Return the sign, the exact and the short form of a product of powers that has these values."""
        usable = [k for k, x in enumerate(values) if x.is_finite() and x.rel_accuracy_bits() > 40 and x != 0]
        names = self.editor.names
        if len(usable) < len(names) + 2 or any(
            self.sample.points[k][name] == 0 for k in usable for name in names
        ):
            return None
        logs = [[1.0, *(math.log(abs(self.sample.points[k][name])) for name in names)] for k in usable]
        sizes = [float(abs(values[k]).log()) for k in usable]
        powers = np.linalg.lstsq(np.array(logs), np.array(sizes), rcond=None)[0][1:]
        if not np.allclose(powers, powers.round(), rtol=0, atol=1e-6) or np.abs(powers).max(initial=0) > 30:
            return None
        factors = [
            (
                1 if power > 0 else -1,
                Name(name) if abs(power) == 1 else Power(Name(name), Number(str(abs(power)))),
            )
            for name, power in zip(names, powers.round().astype(int).tolist(), strict=True)
            if power
        ]
        factors.sort(key=lambda factor: -factor[0])
        rest = self.sample.values(Product(((1, Number("1")), *factors)))
        number = _constant([value / part for value, part in zip(values, rest, strict=True)])
        if not number:
            return None
        short, _ = tidy_number(number.copy_abs())
        shown = Product(tuple([(1, short)] * (short != Number("1") or not factors) + factors))
        return 1 if number > 0 else -1, Product(((1, Number(str(number.copy_abs()))), *factors)), shown

    def _short(self, term: Syntax) -> Syntax:
        """Return a term of the true formula with about as many figures as the claim has."""
        if isinstance(term, Number) and not term.text.isdigit():
            figures = max(
                (len(Decimal(text).as_tuple().digits) for text in self.decimals.values()), default=6
            )
            return Number(f"{float(term.text):.{min(max(figures, 3), 15)}g}")
        return rebuilt(term, [self._short(child) for child in children(term)])

    def _dropped_modes(self) -> Repair | None:
        """Return the terms of the true formula that have a constant for which no printed number stands."""
        used = {Decimal(node.text) for _, node in walk(self.base) if isinstance(node, Number)}
        tree, shown, suspects = self.base, self.tree, []
        for sign, mode in self.closed.modes if self.decimals else ():
            own = {Decimal(node.text) for _, node in walk(mode) if isinstance(node, Number)}
            if not all(any(abs(x - y) <= x * Decimal("1e-30") for y in used) for x in own):
                edit = self.editor.term(((),), sign, mode, self._short(mode))
                tree, shown = edit.applied(tree), edit.applied(shown, printed=True)
                suspects.append(edit.suspect())
        return Repair(tuple(suspects), shown) if suspects and self.sample.agrees(tree) else None

    def _refitted(self) -> Repair | None:
        """Return an edit that needs the decimals fitted again, as the claim is arranged its own way."""
        if not self.decimals:
            return None
        few = Sample(self.sample.subject, self.sample.points[:8])
        few.values(self.base, keep=True)
        editor = self.editor
        edits = filter(self._affordable, (*editor.signs(), *editor.digits((), set()), *editor.symbols()))
        for edit in sorted(edits, key=lambda edit: few.misfit(edit.applied(self.base)))[:_REFITS]:
            printed = edit.applied(self.tree, printed=True)
            loose, _ = loose_numbers(printed)
            numbers = fitted(self.sample, snapped(self.sample, printed, loose, self._pool), loose)
            if numbers is None or not all(stands_for(loose[path], value) for path, value in numbers.items()):
                continue
            if self._holds(with_numbers(printed, numbers)):
                return Repair((edit.suspect(),), printed, is_slip=True)
        return None

    def _renumbered(self) -> Repair:
        """Return the printed numbers that differ from the fitted ones by more than rounding."""
        tree, suspects = self.tree, []
        for path, value in self.astray.items():
            text = self.loose[path]
            right = like(text, value)
            if value < 0:
                tree = replaced(tree, path, Sum(((-1, Number(right)),)))
                said = (
                    f"the sign of {text} should be the opposite"
                    if stands_for(text, -value)
                    else f"{text} should be {right}, with the opposite sign"
                )
                suspects.append(Suspect(as_number(text), -float(right), said + self.editor.where((path,))))
            else:
                edit = self.editor.number((path,), value)
                tree = edit.applied(tree, printed=True)
                suspects.append(edit.suspect())
        return Repair(tuple(dict.fromkeys(suspects)), tree, is_slip=len(suspects) == 1)


def _constant(values: Values) -> Decimal | None:
    """Return the one real number that all the balls hold, those that say nothing aside."""
    known = [value for value in values if value.is_finite() and value.rel_accuracy_bits() > 20]
    if not known:
        return None
    best = max(known, key=acb.rel_accuracy_bits)
    close = sum((value - best.real).abs_lower() <= abs(best) * 1e-9 for value in known)
    size = abs(best).mid()
    return as_decimal(best.real) if 2 * close > len(known) and arb("1e-900") < size < arb("1e900") else None


def _is_whole(value: Decimal) -> bool:
    return abs(value - value.to_integral_value()) <= Decimal("1e-12")
