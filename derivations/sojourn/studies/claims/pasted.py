"""Undoes what typesetting, a PDF reader or a programming language adds to a formula."""

from __future__ import annotations

import re
import unicodedata

from sojourn.core.translator import FUNCTIONS
from sojourn.studies.claims.spelling import Vocabulary

_GAP = r"(?:\s|\\[,;: ]|~|\\q?quad)"
_END = r"(?=(?:[\s$.]|\\\]|\\end\s*\{\w+\*?\})*$)"
_NUMBERING = re.compile(
    rf"(?:\s\s|\t|\\q?quad|\\hfill|\\eqno|[,.]\s){_GAP}*\((?:[A-Z]\.?)?\d+(?:\.\d+)?[a-z]?\){_END}"
)
_FLAT_POWER = re.compile(
    r"(?<![A-Za-z_\\])e([-−])((?:\d+\.?\d*)?(?:[^\W\d_][^\W_]*?|\([^()]*\))??t)(?![\w(])"
)
_FLAT_TEN = re.compile(r"(\d\.\d+\s*×\s*10)([-−][1-9]\d?|[1-9]\d?)(?![\d.])")
_THOUSANDS = re.compile(
    r"(?<![\d.])\d{1,3}(?:(?:\\,|[\u2009\u202f])\d{3})+(?!\d)|(?<![\d.,])\d{1,3}(?:,\d{3}){2,}(?=[\s$.]*$)"
)
_COMMA = re.compile(r"_\s*\{[^{}]*\}|\[[^][]*\]|(?<=\d)(,|\{,\})(?=\d)")
_LISTS = re.compile(
    r"m(?:in|ax)|[gG]amma\s*(?:\\left)?\(|"
    r"(?:integral|sum|product|if|at|log|binomial|.df|sf|diff|leading|quantile|renewal)\s*\("
)
_UNITS = r"(?:h|hrs?|hours?|days?|weeks?|months?|yrs?|years?|minutes?|seconds?)"
_UNIT = re.compile(
    rf"(?<=\d|\}})\s*(?:/|per\b)?\s*(?:\\(?:text|mathrm|mbox)\s*\{{\s*(?:/|per\b)?\s*({_UNITS})\s*\}}|\b({_UNITS}))"
    r"\s*(?:\^\s*\{\s*-1\s*\}|⁻¹)?$"
)
_REMAINDER = re.compile(r"[-+]\s*(?:\\[lc]?dots|\.\.\.?|[…⋯]|(?:\\math\w+\s*\{\s*)?([Oo])\s*\}?\s*(\(.*\)))$")


def as_typed(text: str, names: Vocabulary) -> str:
    r"""Return pasted text as its author would have typed it.

    Examples
    --------
    >>> as_typed("0,83e−𝑡 + 0,17e−3𝑡   (12)", Vocabulary([]))
    '0.83e^{-t} + 0.17e^{-3t}'
    """
    text = re.sub("[\U0001d400-\U0001d7ffℎℯⅇ]", lambda found: unicodedata.normalize("NFKC", found[0]), text)
    text = re.sub("[\u200b\u2061-\u2063]", "", text).replace("∗", "*")
    text = _NUMBERING.sub("", text)
    text = _THOUSANDS.sub(lambda found: re.sub(r"\D", "", found[0]), text)
    text = _with_points(text)
    text = re.sub(r"(?<![\w.])(\d+\.?\d*)(?:\s|\\,)*(?:\\%|%(?=[\s$.]*$))", r"\1e-2", text)
    if not re.search(r"\^|\*|exp", text):
        text = _FLAT_TEN.sub(r"\1^{\2}", text if names.candidates("e") else _FLAT_POWER.sub(_raised, text))
    text = re.sub(r"\b(?:np|numpy|math|Math|sympy)\.(?=[a-z])|\.(?=[*/^])", "", text)

    def lowered(found: re.Match[str]) -> str:
        is_function = found[0].lower() in FUNCTIONS and found[0] != "Gamma" and not names.candidates(found[0])
        return found[0].lower() if is_function else found[0]

    return re.sub(r"(?<![\w\\])[A-Z][A-Za-z]+(?=[(\[])", lowered, text)


def without_tail(side: str, names: Vocabulary) -> str:
    """Return one side of an equation without its full stop, its unit of time or the remainder of a series."""
    side = side.strip().removesuffix(".").rstrip()
    unit = _UNIT.search(side)
    if unit and not names.candidates(unit[1] or unit[2]):
        side = side[: unit.start()]
    rest = _REMAINDER.search(side)
    if rest and (not rest[1] or (not names.candidates(rest[1]) and _is_one_bracket(rest[2]))):
        side = side[: rest.start()]
    return side


def _is_one_bracket(text: str) -> bool:
    depth = 0
    return all(depth := depth + (char == "(") - (char == ")") for char in text[:-1])


def _with_points(text: str) -> str:
    """Turn decimal commas into points, if one of them can be nothing else: 2,150 may be two thousand."""
    marks = [found for found in _COMMA.finditer(text) if found[1]]
    is_plain = not re.search(r"\d\.\d", text) and not _LISTS.search(text)
    marks = [found for found in marks if is_plain or found[1] != ","]
    if not any(
        re.search(r"(?<!\d)0$", text[: found.start()][-2:])
        or not re.match(r"\d{3}(?!\d)", text[found.end() :][:4])
        for found in marks
    ):
        return text
    return re.sub(
        r"(_\s*\{[^{}]*\}|P\[[^][]*\])|(?<=\d)(?:\{,\}" + "|," * is_plain + r")(?=\d)",
        lambda f: f[1] or ".",
        text,
    )


def _raised(found: re.Match[str]) -> str:
    """Restore an exponent that lost its place. With a hyphen, 2e-3t is the number 2e-3 times t."""
    is_number = found[1] == "-" and re.match(r"\d+(?![\d.])", found[2])
    return found[0] if is_number else f"e^{{-{found[2]}}}"
