"""The record of a judged claim."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

Nature = Literal["expansion", "leading term"]
"""The ways in which a formula can be an approximation."""


@dataclass(frozen=True)
class Suspect:
    """A part of a claim and what it should be, as numbers or as text. A missing term has no `printed`."""

    printed: float | str | None
    should_be: float | str | None
    text: str


@dataclass(frozen=True)
class Comparison:
    """The claimed and the true value at one point. A claim with no real value there is NaN."""

    at: dict[str, float]
    claimed: float
    true: float

    @property
    def error(self) -> float:
        """The error of the claim as a share of the true value."""
        if self.claimed == self.true:
            return 0.0
        return (self.claimed - self.true) / abs(self.true) if 0 < abs(self.true) < math.inf else math.inf

    def as_json(self) -> dict[str, Any]:
        """Return the comparison in JSON's own types."""
        values = {"claimed": self.claimed, "true": self.true, "error": self.error}
        return {"at": self.at} | {key: _json_number(value) for key, value in values.items()}

    def __str__(self) -> str:
        place = ", ".join(f"{name} = {value:.6g}" for name, value in self.at.items())
        figures = next((n for n in range(6, 17) if f"{self.claimed:.{n}g}" != f"{self.true:.{n}g}"), 6)
        gives = "has no real value" if math.isnan(self.claimed) else f"gives {self.claimed:.{figures}g}"
        size = 100 * abs(self.error)
        amount = f"{size:.2g} %" if size < 10 else f"{size:.0f} %" if size < 1000 else ""
        off = f" ({amount} too {'high' if self.error > 0 else 'low'})" if amount and size else ""
        return (
            f"{f'At {place} it' if place else 'It'} {gives}; the true value is {self.true:.{figures}g}{off}."
        )


@dataclass(frozen=True)
class Verdict:
    """What was found about one claim.

    Attributes
    ----------
    understood
        The claim as it was read, in the formula language and the model's names.
    verdict
        ``"exact"``, ``"rounded"``, ``"approximation"`` or ``"wrong"``.
    reason
        A sentence that says why.
    comparison
        For a wrong claim, the counterexample. For any other, its error at the model's values.
    broken
        What a wrong claim breaks, as (name, sentence): ``"value at 0"``, ``"range"``, ``"limit"``,
        ``"equations"`` or ``"units"``.
    suspects
        The parts whose correction, all together, makes it right; `corrected` is the formula that results.
    alternatives
        Other single changes that would do as well.
    nature, regime
        What an approximation is, and for which small parameters. Of a wrong claim they describe `corrected`,
        if that is only an approximation.
    """

    quantity: str
    claim: str
    understood: str
    verdict: Literal["exact", "rounded", "approximation", "wrong"]
    reason: str
    comparison: Comparison | None = None
    broken: tuple[tuple[str, str], ...] = ()
    suspects: tuple[Suspect, ...] = ()
    corrected: str = ""
    notes: tuple[str, ...] = ()
    alternatives: tuple[Suspect, ...] = ()
    nature: Nature | None = None
    regime: str = ""

    def __bool__(self) -> bool:
        return self.verdict != "wrong"

    def findings(self) -> list[tuple[str, str]]:
        """Return all that supports the verdict, each as a heading and a sentence."""
        found = [("suspect", suspect.text) for suspect in self.suspects]
        found += [] if self or self.suspects else [("read as", self.understood)]
        found += [("corrected", self.corrected)] if self.corrected else []
        found += [("error" if self else "counterexample", str(self.comparison))] if self.comparison else []
        return [*found, *self.broken, *(("note", note) for note in self.notes)]

    def as_json(self) -> dict[str, Any]:
        """Return the verdict in JSON's own types."""
        comparison = self.comparison.as_json() if self.comparison else None
        return {
            "quantity": self.quantity,
            "claim": self.claim,
            "understood": self.understood,
            "verdict": self.verdict,
            "reason": self.reason,
            "suspects": [{"printed": s.printed, "should_be": s.should_be} for s in self.suspects],
            "corrections": [suspect.text for suspect in self.suspects],
            "corrected": self.corrected or None,
            "counterexample": None if self else comparison,
            "error": comparison if self else None,
            "broken": dict(self.broken),
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        findings = self.findings()
        margin = max((len(heading) for heading, _ in findings), default=0)
        lines = (f"  {heading:<{margin}}  {text}" for heading, text in findings)
        return "\n".join([f"{self.quantity}: {self.verdict}. {self.reason}", *lines])


def _json_number(value: float) -> float | str | None:
    return value if math.isfinite(value) else None if math.isnan(value) else str(value)
