"""The verdict on one formula, for one model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property, partial

import mpmath
import sympy

from sojourn.core.deadline import OutOfTime, checkpoint, deadline
from sojourn.core.errors import InputError, SojournError
from sojourn.core.syntax import Product, Sum, Syntax, children
from sojourn.studies.claims.closed import ClosedForm
from sojourn.studies.claims.divergence import diverges
from sojourn.studies.claims.edits import Editor
from sojourn.studies.claims.landmarks import survey
from sojourn.studies.claims.leading import FAIR, Limit, limits
from sojourn.studies.claims.printed import unit
from sojourn.studies.claims.properties import broken_properties
from sojourn.studies.claims.repair import Repair, Search
from sojourn.studies.claims.rounding import loose_numbers
from sojourn.studies.claims.sample import Sample, real_float
from sojourn.studies.claims.subject import Point, Subject
from sojourn.studies.claims.trees import node_at, written
from sojourn.studies.claims.verdict import Comparison, Nature, Suspect, Verdict

_SEARCH_SECONDS, _ORACLE_SECONDS = 20.0, 10.0
_WORK = 20_000
"""The work that the independent solution may do to confirm a true value."""
_NATURES = {"expansion": "is the start of the expansion", "leading term": "has the true leading term"}
_AIMS = {"expansion": "the start of the expansion", "leading term": "an approximation"}
_ONE_CYCLE = "It is judged only within one cycle of the inspections, and may fail at later times."
_AT_STEPS = "It holds between the steps of a floor or a ceiling, and fails where its argument is whole."


def another_change(suspect: Suspect) -> str:
    """Return the note on a second way to mend a claim."""
    return f"Another change would do as well: {suspect.text}."


class Trial:
    """The judging of one formula. `cites` says that it uses quantities of the model, such as its MTTF."""

    def __init__(
        self, subject: Subject, formula: str, tree: Syntax, used: set[str], size: int, cites: bool
    ) -> None:
        self.subject, self.tree, self.used, self._size, self._cites = subject, tree, used, size, cites
        self.study = subject.study
        self.make = partial(Verdict, subject.text, formula, written(tree))
        self.sample = self._sample(self.subject)
        if not self.sample.points:
            cause = (
                f"{subject.text} has no value{' where the condition holds' * bool(subject.scope.conditions)}."
            )
            raise InputError(cause, "Derive it to see why.", self.study.place)
        self.closed, self._drawn = ClosedForm(self.subject), len(self.sample.points)

    def verdict(self) -> Verdict:
        found = self._verdict()
        if not found:
            return found
        point = self.sample.points[0]
        cycle = (_ONE_CYCLE,) * self.subject.in_one_cycle
        return replace(found, notes=(*found.notes, *cycle, *self._confirmed(point, _WORK // 10)))

    def again(self, first: Verdict) -> Verdict | None:
        """Return the verdict on a claim that has passed at other sizes, or None if the truth is lacking."""
        defined = self._defined(self.sample.points[:3])
        # A claim may miss single values of a rate, but not a whole size.
        if not defined.points and not self._defined(self.sample.points).points:
            return self._wrong(None) if any(true.is_finite() for true in self.sample.truth) else None
        if not any(true.is_finite() for true in defined.truth):
            return None
        if not defined.differs(self.tree):
            if first.verdict != "exact" or self.subject.is_dear:
                return first
            # Near the model's values, a fault in a high power of a small rate is below the last digit.
            far = self._defined(self.subject.far())
            faults = far.points if far.differs(self.tree) else survey(defined, self.tree).wrong
            if not faults:
                return first
            self.sample = Sample(self.subject, [*self.sample.points, *faults])
        if first.verdict == "exact":
            return self._wrong(None)
        # At a small size the truth is as short as the claim, which is no misprint for that.
        same = (x for x in self._limits if (first.nature, first.regime) == ("leading term", str(x.regime)))
        if any(x.approaches(self.tree) and (not x.is_early or self._follows_the_course()) for x in same):
            return first
        return self._verdict()

    def _verdict(self) -> Verdict:
        if self.sample.agrees(self.tree):
            # A claim that has any value at the model's own values, or far from them, must have the true one.
            far = Sample(self.subject, self.subject.far())
            defined = self._defined(far.points)
            other = defined if defined.differs(self.tree) else self._defined(self._own_points)
            faults = other.points
            if not other.differs(self.tree):
                steps = self._defined(self.subject.on_steps(self.sample.points[:2]))
                if steps.differs(self.tree):
                    self.sample = steps
                    return self._wrong(None, (_AT_STEPS,))
                found = survey(self.sample, self.tree)
                faults = found.wrong
                if not faults:
                    pairs = zip(far.points, far.truth, strict=True)
                    lacking = [x for x, true in pairs if true.is_finite() and x not in defined.points]
                    return self._unless_flawed([*lacking, *found.lacking], found.complete)
            self.sample = Sample(self.subject, [*self.sample.points, *faults])
        if region := self._region():
            return self._wrong(None, (f"It is exact where {region}. Add that as its condition.",))
        search = Search(self.sample, self.tree, self.closed)
        if search.numbers is not None and not search.astray:
            slip = search.exact_slip()
            return self._wrong(slip) if slip else self._rounded()
        if search.faults:
            self.sample = Sample(self.subject, [*self.sample.points, *search.faults])
            search = Search(self.sample, self.tree, self.closed)
        for limit in self._limits:
            if limit.expansion(self.tree):
                return self._approximation("expansion", limit)
        notes: tuple[str, ...] = ()
        try:
            with deadline(_SEARCH_SECONDS):
                repair = self._repair(search)
        except OutOfTime:
            checkpoint()
            repair, notes = None, (f"The search for suspects stopped after {_SEARCH_SECONDS:g} s.",)
        if repair and self._only_negligible_terms(repair):
            left_out = ", ".join(str(suspect.should_be) for suspect in repair.suspects)
            return self._rounded(f"It leaves out {left_out}, which is below its last digit.")
        for limit in self._limits if not (repair and repair.is_slip) and self._is_short else ():
            # At long times any transient may be dropped, so that does not excuse one that is missing.
            if (repair and limit.regime.stretch) or not limit.approaches(self.tree):
                continue
            if harm := self._harmful_part(search, limit):
                return self._wrong(harm, nature="leading term", regime=str(limit.regime))
            if not limit.is_early or self._follows_the_course():
                return self._approximation("leading term", limit)
            notes = (*notes, "It agrees with the quantity at short times only.")
            break
        for limit in self._limits[:6] if repair is None and self._size < 60 else ():
            if repair := search.slip_towards(limit.expansion):
                return self._wrong(repair, nature="expansion", regime=str(limit.regime))
        # A parameter that the claim does not name, such as a coverage of 1, may remove the leading term.
        slipped = repair is not None and repair.is_slip
        for limit in self._regimes(self.subject) if self._general and not slipped else ():
            if limit.expansion(self.tree):
                verdict = self._approximation("expansion", limit)
                return replace(verdict, notes=(*verdict.notes, self._only_as_held()))
        return self._wrong(repair, notes)

    def _only_as_held(self) -> str:
        """Return the note that a claim depends on the values of the parameters that it does not name."""
        assert self._general is not None
        held = [name for name in self._general.parameters if name not in self.subject.parameters]
        values = ", ".join(f"{name} = {float(self._general.centre[name]):g}" for name in held)
        return f"It holds for the model's {values}, and not for all values of these."

    def _sample(self, subject: Subject) -> Sample:
        decimals, wholes = loose_numbers(self.tree)
        count = (4 if subject.is_dear else 16) + len(subject.parameters) + 2 * len(decimals) + len(wholes)
        points = subject.scattered(count)
        return Sample(subject, [*points, *subject.across(points), *subject.singled_out(points[:2])])

    def _defined(self, points: list[Point]) -> Sample:
        """Return the sample of those points at which the claim has a value."""
        return Sample(self.subject, points).defined(self.tree)

    def _region(self) -> str:
        """Return the side of an edge on which the claim is exact, if it is wrong on the other side."""
        subject = self.subject
        for edge in subject.sampler.edges:
            sides = [subject.sampler.side(edge, subject.inside(point)) for point in self.sample.points]
            for side in (1, -1):
                pairs = zip(self.sample.points, sides, strict=True)
                inside = Sample(subject, (point for point, own in pairs if own == side))
                if inside.points and inside.agrees(self.tree) and -side in sides:
                    terms = sympy.Add.make_args(edge * side)
                    below = -sympy.Add(*(x for x in terms if x.could_extract_minus_sign()))
                    return f"{below} < {edge * side + below}".replace("**", "^")
        return ""

    @cached_property
    def _own_points(self) -> list[Point]:
        start = [self.subject.centre | {self.subject.time: sympy.S.Zero}] if self.subject.time else []
        return [*self.subject.at_centre(), *start]

    @cached_property
    def _general(self) -> Subject | None:
        """The quantity in all its parameters, if the claim names some of them and not all."""
        if not (self.subject.parameters or self._cites) or self.subject.formula is None:
            return None
        general = Subject(self.study, self.subject.text, self.used | self.study.symbolic("all"))
        needed = {symbol.name for symbol in general.formula.free_symbols} if general.formula else set()
        general = Subject(
            self.study, self.subject.text, self.used | needed, self.subject.claim, self.subject.scope
        )
        return general if general.parameters != self.subject.parameters else None

    def _unless_flawed(self, lacking: Sequence[Point], complete: bool) -> Verdict:
        """Return the verdict on a claim that agrees wherever it has a value. At `lacking` it has none."""
        for point in lacking:
            if diverges(self.subject, self.tree, point):
                note = "A series or an integral in it diverges there. It needs a condition."
                return self._wrong(None, (note,), at=point)
        point = self.sample.points[0]
        if (gap := self.closed.gap(self.tree, point)) is None:
            return self._exact(lacking, complete)
        decimals, _ = loose_numbers(self.tree)
        if any(len(Decimal(x).as_tuple().digits) > self.subject.digits // 2 for x in decimals.values()):
            return self._rounded()
        edits = Editor(self.tree, []).surplus()
        rests = ((edit, edit.applied(self.tree)) for edit in edits)
        repairs = (
            Repair((edit.suspect(),), x)
            for edit, x in rests
            if self.sample.agrees(x) and self.closed.equals(x)
        )
        size = mpmath.nstr(gap, 2) if abs(mpmath.mag(gap)) < 10**6 else "a tiny amount"
        note = f"By algebra it is off by {size} there, which these digits do not show."
        return self._wrong(next(repairs, None), (note,), at=point)

    def _exact(self, lacking: Sequence[Point], complete: bool) -> Verdict:
        count = len(self.sample.points)
        where = f" at {count} random points" if count > 1 else ""
        how = (
            "by algebra"
            if self.closed.equals(self.tree)
            else f"to {self.subject.digits * 4 // 5} digits{where}"
        )
        notes = []
        if not complete and not self.closed.equals(self.tree):
            notes.append("Warning: it could not be tried at all of its own breakpoints and peaks.")
        if self._general and not Sample(self._general, self._general.scattered(3)).agrees(self.tree):
            notes.append(self._only_as_held())
        if lacking and self.subject.claim:
            values = ", ".join(f"{name} = {float(x):g}" for name, x in lacking[0].items())
            notes.append(
                f"Warning: no value of it was found at {values}, where the quantity has one. "
                "If a series or an integral in it diverges there, it needs a condition."
            )
        at_own = Sample(self.subject, self.subject.at_centre()[:1])
        if any(math.isnan(found.claimed) for found in at_own.comparisons(self.tree)):
            notes.append("At the model's own values it is 0/0 or the like, and must be taken as a limit.")
        return self.make("exact", f"It is identical to the derived formula, {how}.", notes=tuple(notes))

    def _rounded(self, *notes: str) -> Verdict:
        reason = "Every printed number is the true one, rounded or cut at its last digit."
        return self.make(
            "rounded", reason, self._worst(self._own_points), notes=(*notes, *self._cancellation())
        )

    def _cancellation(self) -> tuple[str, ...]:
        """Warn of a sum that is rightly rounded and yet useless, as those for rare events are."""
        sample = Sample(self.subject, self.subject.at_centre()[4:0:-1] if isinstance(self.tree, Sum) else [])
        terms = [sample.values(term) for term in children(self.tree)]
        for found, *values in zip(sample.comparisons(self.tree), *terms, strict=True):
            if abs(found.error) > 0.05 and max(abs(real_float(x)) for x in values) > 20 * abs(found.true):
                return (f"Its terms cancel, so it needs more digits. {found}",)
        return ()

    def _approximation(self, nature: Nature, limit: Limit) -> Verdict:
        open_ = [name for name in self.subject.parameters if self.study.parameters.get(name) is None]
        notes = [f"The model gives no value to {', '.join(open_)}, so the error is an example."] * bool(open_)
        if abs(self._error.error) > 0.1 and not open_:
            notes.append("It is a poor approximation at these values.")
        reason = f"It {_NATURES[nature]} for {limit.regime}."
        return self.make(
            "approximation", reason, self._error, notes=tuple(notes), nature=nature, regime=str(limit.regime)
        )

    def _wrong(
        self,
        repair: Repair | None,
        notes: tuple[str, ...] = (),
        nature: Nature | None = None,
        regime: str = "",
        at: Point | None = None,
    ) -> Verdict:
        point, example = (
            self._counterexample()
            if at is None
            else (at, Sample(self.subject, [at]).comparisons(self.tree)[0])
        )
        verdict = self.make(
            "wrong",
            f"It is not the {self.subject.result.summary}.",
            example,
            broken_properties(self.subject, self.tree),
            notes=(*notes, *self._confirmed(point, _WORK)),
        )
        if repair is None:
            return verdict
        count = "One change makes" if len(repair.suspects) == 1 else f"{len(repair.suspects)} changes make"
        aim = f"{_AIMS[nature]} for {regime}" if nature else "right"
        return replace(
            verdict,
            reason=f"{count} it {aim}.",
            suspects=repair.suspects,
            corrected=written(repair.corrected),
            notes=(*map(another_change, repair.others), *verdict.notes),
            alternatives=repair.others,
            nature=nature,
            regime=regime,
        )

    def _repair(self, search: Search) -> Repair | None:
        """Prefer a repair that holds for all parameters: a missing mu is not a missing 0.5."""
        repair = search.repair()
        if self._general and not (repair and repair.is_slip):
            # The points that the claim's landmarks have added may be the only ones at which it fails.
            added = ({**self._general.centre, **point} for point in self.sample.points[self._drawn :])
            sample = Sample(self._general, [*self._sample(self._general).points, *added])
            return Search(sample, self.tree, ClosedForm(self._general)).repair() or repair
        return repair

    @cached_property
    def _limits(self) -> list[Limit]:
        return self._regimes(self._general or self.subject)

    def _regimes(self, subject: Subject) -> list[Limit]:
        if subject.formula is None:
            return []
        first, *others = self.sample.values(self.tree)
        if all(first.overlaps(value) for value in others):
            return []  # A constant says nothing of the rates.
        found, error = self._error, abs(self._error.error)
        if subject.result.is_probability and 0.5 < found.true < 1:
            # Near 1 any two probabilities are close, so it is their complements that must be.
            error = abs(found.claimed - found.true) / (1 - found.true)
        return list(limits(subject, self.used, error))

    @cached_property
    def _error(self) -> Comparison:
        """The error at the model's values, at a time that is typical of it."""
        points = self.subject.at_centre()
        return Sample(self.subject, [*points[4:5], *points, *self.sample.points[:1]]).comparisons(self.tree)[
            0
        ]

    @cached_property
    def _is_short(self) -> bool:
        """Whether the claim is much simpler than the truth. One that is as long is a misprint."""
        return 2 * self._size < ClosedForm(self._general or self.subject).size

    def _harmful_part(self, search: Search, limit: Limit) -> Repair | None:
        """Return the mending of a term that only spoils the leading one."""
        home = Sample(self.subject, self.subject.at_centre()[4:5] or self.subject.at_centre())
        for edit in search.editor.surplus() if home.points else ():
            rest = edit.applied(self.tree)
            if not isinstance(node_at(self.tree, edit.paths[0]), Sum) or not limit.approaches(rest):
                continue
            bar = home.misfit(rest)
            if home.misfit(self.tree) > 1.5 * bar and not limit.prefers(self.tree, rest):
                break
        else:
            return None
        slip = search.slip_towards(lambda tree: home.misfit(tree) < bar / 4 and limit.approaches(tree))
        return slip or Repair((edit.suspect(),), rest)

    def _follows_the_course(self) -> bool:
        """Return whether the claim stays near the quantity at all times, until it outgrows it altogether."""
        found = Sample(self.subject, self._own_points).comparisons(self.tree)
        top = max((abs(x.true) for x in found), default=0.0)
        return not any(0 <= x.claimed <= top and abs(x.claimed - x.true) > FAIR * top for x in found)

    def _only_negligible_terms(self, repair: Repair) -> bool:
        """Return whether all that a claim in decimals lacks is too small to show in its coefficients."""
        if not isinstance(repair.corrected, Sum) or any(
            suspect.printed is not None for suspect in repair.suspects
        ):
            return False
        kept = self.tree.terms if isinstance(self.tree, Sum) else ((1, self.tree),)
        decimals, _ = loose_numbers(self.tree)
        units = [
            unit(text)
            for path, text in decimals.items()
            if all(isinstance(node_at(self.tree, path[:k]), Sum | Product) for k in range(len(path)))
        ]
        if not units or repair.corrected.terms[: len(kept)] != kept or self.subject.parameters:
            return False
        sample = Sample(self.subject, self._own_points)
        sizes = (abs(x) for _, term in repair.corrected.terms[len(kept) :] for x in sample.values(term))
        return all(size < float(min(units)) / 2 for size in sizes)

    def _worst(self, points: list[Point]) -> Comparison | None:
        sample = Sample(self.subject, points)
        found = [x for x in sample.comparisons(self.tree) if not math.isnan(x.claimed)]
        return max(found, key=lambda x: abs(x.claimed - x.true), default=None)

    def _counterexample(self) -> tuple[Point, Comparison]:
        """Return the plainest point at which the claim fails: the model's own values if it fails there."""
        rows: list[tuple[tuple[bool, float], Point, Comparison]] = []
        for own, points in ((True, self._own_points), (False, self.sample.points), (False, None)):
            if points is None and any(row[0][1] > 1e-12 for row in rows):
                break
            # An error that six digits do not show may be plain far from the model's values.
            sample = self._defined(self.subject.far()) if points is None else Sample(self.subject, points)
            for point, found, weight in zip(
                sample.points, sample.comparisons(self.tree), sample.weights, strict=True
            ):
                gap = abs(found.claimed - found.true) / (float(weight) or 1) if found.error else 0.0
                gap = 1e-9 * (not own) if math.isnan(gap) else gap
                rows.append(((own and gap > 1e-9, gap if gap < 100 else 1 / gap + 1e-8), point, found))
        (_, gap), point, found = max(rows, key=lambda row: row[0])
        return (point, found) if gap > 1e-12 else self._faint_counterexample() or (point, found)

    def _faint_counterexample(self) -> tuple[Point, Comparison] | None:
        """Return a point at which a claim does fail, if its error is too small to show at the usual ones."""
        failing = [x for x in self.sample.points if Sample(self.subject, [x]).differs(self.tree)]
        sample = Sample(self.subject, [*failing, *survey(self.sample, self.tree).wrong])
        pairs = zip(sample.points, sample.comparisons(self.tree), strict=True)
        known = (pair for pair in pairs if not math.isnan(pair[1].error))
        return max(known, key=lambda pair: abs(pair[1].error), default=None)

    def _confirmed(self, point: Point, budget: int) -> tuple[str, ...]:
        """Judge no claim on the word of the derivation alone."""
        try:
            with deadline(_ORACLE_SECONDS):
                value, method = self.subject.second_opinion(point, budget)
        except SojournError as error:
            checkpoint()
            return (f"The true value was not confirmed by a second method: {error.cause}",)
        true = real_float(self.subject.value(point))
        if not value.admits(true, 6) and not abs(float(value) - true) <= 1e-14 and float(value) != true:
            cause = f"no verdict: the derivation gives {true:.9g}, and {method} {float(value):.9g}."
            raise SojournError(
                cause, "This is a fault in Sojourn. Please report it with the model.", self.study.place
            )
        return ()
