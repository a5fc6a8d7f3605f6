"""Seeded random questions, each put to `derive`, `eval`, NumPy and C, and compared with the check.

``python -m support.questions COUNT SEED``, with the tests on the path, prints the faults and a tally.
"""

import contextlib
import math
import random
import signal
import sys
import tempfile
import time
import warnings
from collections import Counter
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

import sympy

import sojourn
from sojourn.core.symbols import s, t
from sojourn.studies.check import Interpreter
from sojourn.studies.confirm import Disagreement
from sojourn.studies.result import Result
from sojourn.studies.verify import at_a_kink
from sojourn_codegen import precise
from sojourn_codegen.errors import CodegenError
from support.question_models import SUBJECTS

DEPTH = 3
WAYS = ("derive", "eval", "numpy", "c")
_DIGITS, _FLOOR = 7, 1e-9


@dataclass(frozen=True)
class Question:
    subject: str
    text: str
    symbolic: tuple
    time: str

    def __str__(self):
        return f"{self.subject}: {self.text}  t={self.time} symbolic={','.join(self.symbolic)}"


class _Writer:
    """Writes one question. The check samples each operator, so their costs multiply and have a budget."""

    def __init__(self, subject, rng):
        self.subject, self.rng, self.cost = subject, rng, 0

    def write(self):
        rng, subject = self.rng, self.subject
        timed = bool(subject.timed) and rng.random() < 0.85
        text = rng.choice(subject.timed if timed else subject.constant)
        for _ in range(rng.choice((1, 2, DEPTH, DEPTH, DEPTH, DEPTH))):
            if rng.random() < 0.3:
                text = self._arithmetic(text, timed)
            options = [x for x in self._operators(text, timed) if self.cost + x[2] <= subject.budget]
            if not options:
                break
            text, timed, cost = rng.choice(options)
            self.cost += cost
        return text

    def _arithmetic(self, x, timed):
        subject, pick = self.subject, self.rng.choice
        other, p = pick(subject.timed if timed else subject.constant), pick(subject.varied)
        forms = [f"({x})^2", f"(1 - {x})", f"({x} + {p}*{other})", f"{x}*{other}", f"{x}/(1 + {other})"]
        if timed:
            forms += [f"exp(-{p}*t)*{x}", f"if(t < 2*{p} + 0.013, {x}, {other})", f"{x}/(1 + t)"]
        return pick(forms)

    def _operators(self, x, timed):
        """Return each way to go on: its text, whether that depends on t, and the cost that it adds."""
        subject, pick = self.subject, self.rng.choice
        p = pick(subject.varied)
        found = [
            (f"diff({x}, {p})", timed, 2),
            (f"diff({x}, {p})", timed, 2),
            (f"integral({x}, {p}, 0.9*{p}, 1.1*{p})", timed, 3),
        ]
        if p not in ("p",) and not subject.periodic:
            found.append((f"sum({x}, {p}, 1, 2)", timed, 0))
        if subject.small and "leading" not in x:
            found.append((f"leading({x}, {pick(subject.small)}, order={pick((1, 2))})", timed, 3))
        if not timed:
            return found + [(f"at({x}, 0.8)", False, 0)] * (not subject.timed and "laplace" not in x)
        when = pick(("0.7", "3.1", "2*t", "t + 0.35", f"1.07*{p}", pick(subject.constant[:1])))
        a, b = pick((("0.4", "2.9"), ("t", "t + 1.1"), ("0", "2*t"), ("t/2", "t"), ("3", "1")))
        found += [
            (f"at({x}, {when})", "t" in when.split("*") or when.startswith("t "), 0),
            (f"at({x}, {when})", "t" in when.split("*") or when.startswith("t "), 0),
            (f"steady({x})", False, 0),
            (f"steady({x})", False, 0),
            (f"mean({x})", True, 2),
            (f"integral({x})", True, 2),
            (f"integral({x}, t, {a}, {b})", "t" in a + b, 2),
            (f"integral({pick(('exp(-1.5*t)', 't*exp(-2*t)', '3^(-t)'))}*{x}, t, 0, inf)", False, 2),
            (f"at(laplace({x}), 1.7)", False, 2),
            (f"diff({x}, t)", True, 1),
            (f"sum(at({x}, 0.83*k)/k, k, 1, 3)", False, 0),
            (f"integral(exp(-u)*at({x}, t - u), u, 0, t)", True, 2),
        ]
        return [*found, (f"periodic({x})", True, 0) if subject.periodic else (f"at({x}, inf)", False, 0)]


def questions(count, seed):
    """Return different questions in shuffled order. Those of one subject are all put to one model."""
    rng, found = random.Random(seed), {}
    names = [name for name, subject in SUBJECTS.items() for _ in range(subject.weight)]
    while len(found) < count:
        name = rng.choice(names)
        text = _Writer(SUBJECTS[name], rng).write()
        free = [p for p in SUBJECTS[name].varied if not isinstance(_value(name, p), str)]
        symbolic = tuple(p for p in free if rng.random() < 0.3) + SUBJECTS[name].sizes
        found[name, text] = Question(name, text, symbolic, rng.choice(("0.37", "1.57", "3.23")))
    return list(found.values())


def _value(name, parameter):
    data = SUBJECTS[name].data
    return 1 if isinstance(data, str) else data["parameters"][parameter]


@cache
def model_of(name):
    data = SUBJECTS[name].data
    if not isinstance(data, str):
        return sojourn.Model(data)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "fans.prism")).write_text(data)
        return sojourn.load(path, down="down")


@cache
def _interpreter(name):
    return Interpreter(model_of(name)._study.description)


class _Slow(BaseException):
    pass


@contextlib.contextmanager
def _limited(seconds):
    """Limit the processor time of a block, where the platform can."""
    if not hasattr(signal, "setitimer"):
        yield
        return

    def stop(*_):
        raise _Slow

    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds, 0.5)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


@lru_cache(maxsize=1)
def _result(question):
    return Result(model_of(question.subject)._study, question.text, question.symbolic)


def _answer(way, question):
    model, time = model_of(question.subject), sympy.Rational(question.time)
    timed = t in model._study.query(question.text).tree.free_symbols
    if way == "eval":
        return model.evaluate(question.text, **({"t": time} if timed else {}))
    result = _result(question)
    if way != "derive":
        return float(result.call({"t": float(time)}, way))
    point = {result.study.symbol(name): value for name, value in result.study.values.items()} | {t: time}
    formula = result.formula
    for condition in result.conditions:
        holds = sympy.Piecewise((1, condition), (0, True))
        if not precise.evaluate(type(formula)(holds, formula.where), point, 5):
            return math.nan
    return float(precise.evaluate(formula, point, 10))


@dataclass
class Outcome:
    """A number, or the reason why there is none, for the check and for each way."""

    question: Question
    found: dict = field(default_factory=dict)
    seconds: dict = field(default_factory=dict)

    @property
    def numbers(self):
        return {way: x for way in WAYS if isinstance(x := self.found.get(way), float)}

    @property
    def verdict(self):
        check, numbers = self.found["check"], list(self.numbers.values())
        reasons = [x for x in self.found.values() if isinstance(x, str)]
        if any(reason.startswith("crash") for reason in reasons):
            return "crashed"
        if any(reason.startswith("failed check") for reason in reasons):
            return "wrong"
        if not numbers:
            return "too slow" if "slow" in (self.found["eval"], self.found["numpy"]) else "refused"
        if isinstance(check, str):
            alike = all(math.isclose(x, numbers[0], rel_tol=10**-_DIGITS, abs_tol=_FLOOR) for x in numbers)
            return "answered, unchecked" if alike and not check.startswith("refused") else "wrong"
        right = all(check.admits(x, _DIGITS) or abs(x - float(check)) < _FLOOR for x in numbers)
        return (
            "wrong"
            if not right
            else "answered"
            if check.error <= 1e-4 * abs(check.value) + _FLOOR
            else "answered, unchecked"
        )

    def __str__(self):
        shown = {
            way: x if isinstance(x, str | float) else f"{float(x)!r} ± {float(x.error):.1g}"
            for way, x in self.found.items()
        }
        return f"{self.verdict}: {self.question}" + "".join(f"\n    {way}: {x}" for way, x in shown.items())


def ask(question, seconds=20.0, ways=WAYS):
    """Return what each way and the check make of a question, within a processor time for each."""

    def check():
        tree = model_of(question.subject)._study.query(question.text).tree
        reader, point = _interpreter(question.subject), {t: sympy.Rational(question.time), s: 1}
        found = reader.value(tree, point, 9)
        others = [x for x in outcome.numbers.values() if not found.admits(x, _DIGITS)]
        if others and all(at_a_kink(reader, tree, point, found, x) for x in others):
            return reader.two_sided.value(tree, point, 9)
        return found

    outcome = Outcome(question)
    for way in (*ways, "check"):
        # No timer stops C, which may take a thousand times as long as NumPy for nested integrals.
        is_long = outcome.seconds.get("numpy", 0) > seconds / 2
        if (way == "c" and is_long) or (way == "check" and not outcome.numbers):
            outcome.found[way] = "not asked"
            continue
        start = time.process_time()
        try:
            with _limited(seconds), warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                value = check() if way == "check" else _answer(way, question)
            outcome.found[way] = "refused: NaN" if value != value else value
        except _Slow:
            outcome.found[way] = "slow"
            _interpreter.cache_clear()
        except sojourn.LimitError as error:
            outcome.found[way] = f"{'undecided' if way == 'check' else 'refused'}: {error.cause}"
        except (sojourn.SojournError, CodegenError) as error:
            failed = isinstance(error, Disagreement)
            outcome.found[way] = f"{'failed check' if failed else 'refused'}: {str(error).splitlines()[0]}"
        except Exception as error:
            outcome.found[way] = f"crash: {error!r}"
        outcome.seconds[way] = time.process_time() - start
    return outcome


def main(count, seed, seconds=3, first=0):
    tally, answers, spent = Counter(), Counter(), Counter()
    for question in questions(count, seed)[first:]:
        outcome = ask(question, seconds)
        tally[outcome.verdict] += 1
        answers.update(list(outcome.numbers))
        spent.update(outcome.seconds)
        if outcome.verdict != "answered":
            sys.stdout.write(f"{outcome}\n")
            sys.stdout.flush()
    sys.stdout.write(
        f"{dict(tally)}\nanswers: {dict(answers)}\nseconds: { {k: round(x) for k, x in spent.items()} }\n"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
