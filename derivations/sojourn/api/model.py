"""A model as users see it. Each method hands over to a service, which is imported when it is needed."""

from __future__ import annotations

import copy
import keyword
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import sympy

from sojourn.api.quantity import Quantity, compiled
from sojourn.core.deadline import DEFAULT_TIMEOUT, deadline
from sojourn.core.description import Description
from sojourn.core.errors import InputError, Place, SojournError
from sojourn.core.files import write_files
from sojourn.core.language import plain_name
from sojourn.core.laws.general import open_laws
from sojourn.core.spec import Goal
from sojourn.core.symbols import parameter
from sojourn.core.table import Origin, Table
from sojourn.formats.load import States, load_description
from sojourn.formats.parameters import doubts_on_values
from sojourn.formats.toml_file import describe, read_goal
from sojourn.reports import REPORT_TIMEOUT
from sojourn.studies.cases import Cases, Sweep, read_number, read_value
from sojourn.studies.open_laws import with_laws
from sojourn.studies.result import Result
from sojourn.studies.study import Study, Symbolic
from sojourn.studies.workers import Workers

if TYPE_CHECKING:
    from sojourn.studies.optimize import Optimum
    from sojourn.studies.sensitivity import Sensitivity
    from sojourn.studies.simulate import Estimate
    from sojourn.studies.uncertainty import Uncertainty

CaseTable = Mapping[str, Any] | Sequence[Mapping[str, Any]] | str | os.PathLike[str]
"""A list of values for each name, which makes a grid; a list of cases; or a file of cases."""


class Model:
    """A reliability or maintenance model. It never changes: `with_values` gives another.

    Parameters
    ----------
    keys
        What a model file holds, as a dict. Formulas may be text, numbers or SymPy expressions.

    Examples
    --------
    >>> unit = Model({"kind": "chain", "up": ["ok"], "rates": {"ok -> failed": "lam", "failed -> ok": "mu"}})
    >>> unit.derive("steady(availability)")
    A(oo) = mu/(lam + mu)
    """

    def __init__(self, keys: Mapping[str, Any]) -> None:
        if not isinstance(keys, Mapping):
            raise InputError("a Model is made from a dict of keys.", "Open a file with sojourn.load(path).")
        self._study = Study(describe(keys))
        _warn(self._study.description.warnings)
        self._own = {plain_name(symbol.name): symbol for symbol in _symbols_in(keys)}

    @property
    def title(self) -> str:
        """The model's title, or else the name of its file."""
        return self._study.description.title or self._study.description.name

    @property
    def symbols(self) -> dict[str, sympy.Symbol]:
        """The SymPy symbol of each parameter, and of t and s, by name. Those that you passed in are kept."""
        study = self._study
        symbols = {x.name: x for x in (study.time, *study.symbols.values(), study.frequency)}
        return {name: self._own.get(name, symbol) for name, symbol in symbols.items()}

    @property
    def parameters(self) -> dict[str, sympy.Expr | None]:
        """The exact value of each parameter, or None where it has none."""
        study = self._study
        unset = {name for name in study.spec.variables() if study.parameters.get(name) is None}
        hidden = unset - {decision.name for decision in getattr(study.goal(), "over", ())}
        return {n: value if value.is_number else None for n, value in study.values.items() if n not in hidden}

    @property
    def quantities(self) -> list[str]:
        """The names of the quantities that the model offers."""
        return list(dict.fromkeys([*self._study.translator.measures, *self._study.defined()]))

    def with_values(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Self:
        """Return the model with other values for some parameters, or with laws for those left open."""
        own, study = self._named({**(values or {}), **named}), self._study
        if laws := {name: str(own.pop(name)) for name in open_laws(study.spec) if name in own}:
            study = Study(with_laws(study.description, laws))
        _warn(doubts_on_values(study.description, own))
        given = {name: read_value(x) for name, x in own.items()}
        for name in given:
            if self._study.variable(name) is not None:
                raise InputError(
                    f"{name} is not a parameter.", f"Pass it to evaluate(), or ask for at(X, {name})."
                )
        study.admit(given)
        other = copy.copy(self)
        other._study = study.with_values(given)
        return other

    def chain(self) -> Model:
        """Return the Markov chain of the same process, such as the joint chain of a system's components."""
        study = self._study
        if study.kind.as_chain is None:
            raise InputError(f"a model of the kind {study.spec.kind} is no Markov chain.", place=study.place)
        study.require(study.shaping)
        shape = {parameter(name): study.values[name] for name in study.shaping}
        bound = study.spec.bind(shape)
        if fixed := study.in_gaps(bound):
            shape |= {parameter(name): study.values[name] for name in fixed}
            bound = study.spec.bind(shape)
        parameters = {name: value for name, value in study.parameters.items() if parameter(name) not in shape}
        parameters = {name: value and value.xreplace(shape) for name, value in parameters.items()}
        spec = study.kind.as_chain(bound)
        own = study.description
        notes = {name: note for name, note in own.annotations.items() if name in parameters}
        chain = Description(
            spec, parameters, title=self.title, source=own.source, units=own.units, annotations=notes
        )
        return _model_of(chain, self._own)

    def derive(
        self,
        quantity: str,
        symbolic: Symbolic = (),
        *,
        form: Literal["short", "expanded"] = "short",
        timeout: float | None = DEFAULT_TIMEOUT,
    ) -> Quantity:
        """Return the closed form of a quantity, with the parameters in `symbolic` (or ``"all"``) as symbols.

        The `form` "expanded" is one fraction, or one term for each exponential, in place of the shortest.
        The formula is not checked until `Quantity.verify` is called.

        Raises
        ------
        NoClosedForm
            If it is out of reach. `evaluate` and `compile` need none.
        """
        with deadline(timeout):
            result = Result(self._study, _text(quantity), symbolic, form)
        return Quantity(result, self._own, timeout)

    def compile(
        self,
        quantity: str,
        symbolic: Symbolic = (),
        *,
        gradient: bool = False,
        backend: Literal["auto", "numpy", "c"] = "auto",
        timeout: float | None = DEFAULT_TIMEOUT,
    ) -> Callable[..., Any]:
        """Return the function of `Quantity.compile`, whether or not there is a closed form. No check runs."""
        with deadline(timeout):
            return compiled(Result(self._study, _text(quantity), symbolic), gradient, backend)

    def evaluate(self, quantity: str, /, *, check: Any = None, **values: Any) -> Any:
        """Return a quantity as a float, or as an array if some values, such as `t`, are arrays.

        On a small model the first value of each quantity is compared with an independent solution, and a
        disagreement raises `SojournError`. ``check=True`` asks for that on any model, and warns if it could
        not be done. ``check=False`` leaves it out. Any other value is that of a parameter named ``check``.
        """
        from sojourn.studies.evaluate import evaluate

        if not isinstance(check, bool | None):
            values, check = values | {"check": check}, None
        cases, shape = Cases.broadcast(self._named(values))
        table = evaluate(self._study, [_text(quantity)], cases, check=check)
        for row, cause in table.errors.items():
            raise InputError(cause, f"That is case {row + 1}. sweep() gives the others in spite of it.")
        _warn(note for note in table.notes if note.startswith("Warning"))
        return table[quantity].reshape(shape) if shape else float(table[quantity][0])

    def sweep(
        self,
        quantities: str | Sequence[str],
        cases: CaseTable,
        *,
        executor: Executor | None = None,
        check: bool | None = None,
    ) -> Sweep:
        """Return a table of the quantities in many cases. One that fails has its message in `errors`.

        `check` is as for `evaluate`, and `notes` say how it went.
        """
        from sojourn.studies.evaluate import evaluate

        return evaluate(self._study, _texts(quantities), _cases(cases, self._study), Workers(executor), check)

    def simulate(
        self,
        quantity: str,
        /,
        *,
        runs: int = 100_000,
        seed: int = 0,
        executor: Executor | None = None,
        **values: Any,
    ) -> Estimate | list[Estimate]:
        """Play the process, and return an `estimate` with its `stderr`, or a list for lists of values."""
        from sojourn.studies.simulate import simulate

        cases, shape = Cases.broadcast(self._named(values))
        table = simulate(self._study, [_text(quantity)], cases, int(runs), seed, Workers(executor))
        for cause in table.errors.values():
            raise InputError(cause)
        return table[quantity] if shape else table[quantity][0]

    def sensitivity(
        self,
        quantity: str,
        /,
        *,
        chart: str | os.PathLike[str] | None = None,
        check: bool | None = None,
        executor: Executor | None = None,
        **values: Any,
    ) -> Sensitivity:
        """Return the `value`, and for each of the `parameters` its `derivative` and its `elasticity`.

        The largest elasticity comes first. `chart` names a file for the tornado chart, and `check` is as for
        `evaluate`.

        Examples
        --------
        >>> found = load("dong").sensitivity("steady(unavailability)")
        >>> next(iter(found.parameters)), round(found.parameters["mu"].elasticity, 4)
        ('mu', -0.8462)
        """
        from sojourn.reports import influence
        from sojourn.reports.notebook import displayable
        from sojourn.studies.sensitivity import sensitivity

        study, point = self._settled(quantity, values)
        found = sensitivity(study, quantity, point, Workers(executor), check)
        _warn(note for note in found.notes if note.startswith("Warning"))
        _draw(chart, study, lambda: influence.tornado_of(study, found))
        return displayable(found)

    def uncertainty(
        self,
        quantity: str,
        /,
        *,
        uncertain: Mapping[Any, str] | None = None,
        limit: float | str | None = None,
        runs: int | None = None,
        seed: int = 0,
        chart: str | os.PathLike[str] | None = None,
        check: bool | None = None,
        executor: Executor | None = None,
        **values: Any,
    ) -> Uncertainty:
        """Return the `mean`, the `quantiles`, the `sobol` indices and `exceeds_limit`, with standard errors.

        `uncertain` gives parameters laws, beside or in place of the model's. `chart` names a file for the
        distribution. A sample outside a parameter's domain raises `InputError`.
        """
        from sojourn.reports import influence
        from sojourn.reports.notebook import displayable
        from sojourn.studies.propagation import with_uncertain
        from sojourn.studies.uncertainty import read_limit, uncertainty

        study, point = self._settled(quantity, values)
        study = with_uncertain(study, uncertain or {})
        bound = read_limit(study, quantity, limit, Place("limit"))
        found = uncertainty(study, quantity, point, runs, seed, bound, Workers(executor), check)
        _warn(note for note in found.notes if note.startswith("Warning"))
        _draw(chart, study, lambda: influence.distribution_chart(study, found))
        return displayable(found)

    def optimize(
        self,
        *,
        minimize: str | None = None,
        maximize: str | None = None,
        over: Mapping[str, Any] | Sequence[str] | str | None = None,
        subject_to: Sequence[str] | str | None = None,
    ) -> Optimum:
        """Return the best decision with its reasons. The arguments override the keys of [optimize]."""
        from sojourn.reports.notebook import displayable
        from sojourn.studies.optimize import optimize

        return displayable(optimize(self._study, _goal(self._study, minimize, maximize, over, subject_to)))

    def optimize_each(
        self,
        cases: CaseTable,
        *,
        minimize: str | None = None,
        maximize: str | None = None,
        over: Mapping[str, Any] | Sequence[str] | str | None = None,
        subject_to: Sequence[str] | str | None = None,
        executor: Executor | None = None,
    ) -> Sweep:
        """Return a table of the optimum in many cases: the decisions, the quantity and the ``status``."""
        from sojourn.studies.optimize import optimize_each

        goal = _goal(self._study, minimize, maximize, over, subject_to)
        return optimize_each(self._study, goal, _cases(cases, self._study), Workers(executor))

    def generate(
        self,
        path: str | os.PathLike[str],
        quantities: str | Sequence[str] = (),
        *,
        symbolic: Symbolic = "all",
        gradient: bool = False,
        plain: bool = False,
        prefix: str = "",
        timeout: float | None = DEFAULT_TIMEOUT,
    ) -> None:
        """Write stand-alone code, in the language that the suffix names: .py, .c, .m or .xlsx.

        With `plain` a function is the formula as printed, with no guard. `prefix` goes before each name.
        """
        from sojourn.reports.results import shown
        from sojourn.reports.spelling import spelt
        from sojourn.studies.generate import generate

        path = Path(path)
        with deadline(timeout):
            code = generate(
                self._study,
                _texts(quantities),
                path.name,
                shown,
                symbolic,
                gradient,
                spell=spelt,
                plain=plain,
                prefix=prefix,
            )
        if code.failures:
            raise SojournError("the code failed its check, so nothing was written.", "\n".join(code.failures))
        write_files({path.with_name(name): content for name, content in code.files.items()})
        _warn(code.warnings)

    def report(
        self,
        path: str | os.PathLike[str],
        quantities: str | Sequence[str] = (),
        *,
        symbolic: Symbolic = "all",
        fragment: bool = False,
        timeout: float | None = REPORT_TIMEOUT,
    ) -> None:
        """Write the derivation out, in the format that the suffix names: .tex, .pdf, .html or .md."""
        from sojourn.reports.write import write_report

        _warn(write_report(self._study, Path(path), _texts(quantities), symbolic, fragment, timeout=timeout))

    def convert(self, path: str | os.PathLike[str], *, symbolic: Symbolic = "all") -> None:
        """Write the model's chain, in the format that the suffix names: .toml, .csv or .sm."""
        from sojourn.studies.convert import convert

        text, notes = convert(self._study, Path(path), symbolic)
        write_files({Path(path): text})
        _warn(notes)

    def plot(
        self,
        *quantities: str,
        over: str | None = None,
        log: bool | None = None,
        band: Any = True,
        **values: Any,
    ) -> Any:
        """Return a matplotlib figure of the quantities over time, or over a parameter given as a list.

        Uncertain parameters give each curve a `band`, unless that is False. A value that is no truth value
        is that of a parameter named ``band``.
        """
        from sojourn.reports.plot import figure

        if not isinstance(band, bool):
            values, band = values | {"band": band}, True
        grids = {
            name: [read_number(x) for x in np.ravel(grid).tolist()]
            for name, grid in self._named(values).items()
        }
        return figure(self._study, _texts(quantities), grids, over=over, log=log, band=band)

    def _settled(self, quantity: str, values: Mapping[str, Any]) -> tuple[Study, Cases]:
        from sojourn.studies.sensitivity import settled

        named = self._named(values)
        self._study.admit(named, [_text(quantity)])
        return settled(self._study, named)

    def _named(self, values: Mapping[Any, Any]) -> dict[str, Any]:
        """Return values by the model's names. ``lambda_`` stands for ``lambda``, as in compiled functions."""
        known = self._study.parameters
        spelt = {f"{name}_": name for name in known if keyword.iskeyword(name) and f"{name}_" not in known}
        named = {spelt.get(name, plain_name(str(name))): value for name, value in values.items()}
        converted, unfilled = self._study.description.converted, open_laws(self._study.spec)
        return {n: x if n in unfilled else converted(n, x, Place(n)) for n, x in named.items()}

    def __repr__(self) -> str:
        return f"<{self._study.spec.kind} model {self.title!r}>"

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        from sojourn.reports.notebook import display

        return display(self._study)


def load(
    model: str | os.PathLike[str],
    values: Mapping[Any, Any] | None = None,
    *,
    up: States = None,
    down: States = None,
    initial: States = None,
) -> Model:
    """Open a model file (TOML, a table or PRISM), or a bundled paper by its name.

    `values` overrides parameters, and gives a PRISM file its constants. `up`, `down` and `initial` say what a
    table or a PRISM file does not.

    Examples
    --------
    >>> load("dong").derive("mttf")
    MTTF = 11/12
    """
    description = load_description(os.fspath(model), up, down, initial)
    _warn(description.warnings)
    return _model_of(description, {}).with_values(values)


def _model_of(description: Description, own: dict[str, sympy.Symbol]) -> Model:
    model = Model.__new__(Model)
    model._study, model._own = Study(description), own
    return model


def _symbols_in(data: object) -> Iterator[sympy.Symbol]:
    if isinstance(data, sympy.Basic):
        yield from sorted(data.free_symbols, key=str)
    elif isinstance(data, Mapping | list | tuple):
        for item in data.items() if isinstance(data, Mapping) else data:
            yield from _symbols_in(item)


def _text(quantity: object) -> str:
    if not isinstance(quantity, str):
        raise InputError(
            f"a quantity is named by text, not by {quantity!r}.", 'Write "availability" or "P[ok]".'
        )
    return quantity


def _texts(quantities: str | Sequence[str]) -> list[str]:
    return [quantities] if isinstance(quantities, str) else [_text(quantity) for quantity in quantities]


def _goal(study: Study, minimize: object, maximize: object, over: object, subject_to: object) -> Goal:
    keys = {"minimize": minimize, "maximize": maximize, "over": over, "subject_to": subject_to}
    return read_goal(Table(keys, Origin(units=study.description.units)))


def _cases(given: CaseTable, study: Study) -> Cases:
    converted = study.description.converted
    if isinstance(given, str | os.PathLike):
        from sojourn.studies.case_file import read_cases

        cases = read_cases(Path(given), study.parameters, study.spec, converted)
        for note in cases.notes:
            warnings.warn(note, stacklevel=3)
        return cases
    if not isinstance(given, Mapping):
        return Cases.of_rows([{n: converted(str(n), x) for n, x in row.items()} for row in given])
    cases = Cases()
    for name, values in given.items():
        cases = cases.times(
            Cases.listed(str(name), converted(str(name), values if np.ndim(values) else [values]))
        )
    return cases


def _draw(path: str | os.PathLike[str] | None, study: Study, chart: Callable[[], Any]) -> None:
    from sojourn.reports.maths.names import named_as_in
    from sojourn.reports.plot import picture

    if path is not None:
        with named_as_in(study.description):
            write_files({Path(path): picture(chart(), Path(path))})


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
