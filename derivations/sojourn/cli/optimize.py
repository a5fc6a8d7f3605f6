"""``sojourn optimize``."""

from __future__ import annotations

import json
from functools import partial
from typing import Any

import click

from sojourn.cli import options
from sojourn.cli.supervisor import FAILED, Outcome, supervise
from sojourn.core.errors import InputError, Place


@click.command("optimize")
@options.model_options
@click.option("--minimize", "--minimise", metavar="QUANTITY", help="What to make least.")
@click.option("--maximize", "--maximise", metavar="QUANTITY", help="What to make greatest.")
@click.option(
    "--over",
    multiple=True,
    metavar="NAME=LOW:HIGH",
    help="A decision and its range: T=0:inf, or n=1:20:integer for a count.",
)
@click.option(
    "--subject-to", multiple=True, metavar="CONDITION", help="A constraint, or none to lift the file's."
)
@options.table_options
@options.timeout_option(None)
def command(source: options.Source, timeout: float | None, **given: Any) -> None:
    """Find the best decision, and say why it is best.

    Each option overrides its key in the file's [optimize] table.
    """
    supervise(partial(_checked_work, source, **given), timeout, "Narrow the ranges or fix a decision")


def _checked_work(source: options.Source, **given: Any) -> Outcome:
    from sojourn.studies.confirm import Disagreement

    try:
        return _work(source, **given)
    except Disagreement as error:
        return Outcome(messages=[f"error: {error}"], status=FAILED)


def _work(
    source: options.Source,
    minimize: str | None,
    maximize: str | None,
    over: tuple[str, ...],
    subject_to: tuple[str, ...],
    table: options.TableOptions,
) -> Outcome:
    from sojourn.cli.tabling import deliver, workers
    from sojourn.core.table import Origin, Table
    from sojourn.formats.toml_file import read_goal
    from sojourn.reports.numbers import json_number
    from sojourn.studies.optimize import optimize, optimize_each
    from sojourn.studies.optimize.solve import completed

    keys = {"minimize": minimize, "maximize": maximize, "over": dict(map(_decision, over))}
    constraints = [text for text in subject_to if text != "none"] if subject_to else None
    used = (minimize or maximize or "1", *(f"if({text}, 1, 0)" for text in constraints or ()))
    opened = source.open(used, cases=table.cases)
    study = opened.study
    origin = Origin("the options", units=study.description.units)
    given = read_goal(Table(keys | {"subject_to": constraints}, origin))
    goal = completed(study, given, opened.values.keys() - {decision.name for decision in given.over})

    unused = [decision.name for decision in goal.over if decision.name in opened.values]
    if not (opened.listed or table.output or table.latex):
        from sojourn.reports.results import optimum_json, optimum_text

        found = optimize(study, goal, opened.cases.row(0))
        output = json.dumps(optimum_json(found), ensure_ascii=False) if table.as_json else optimum_text(found)
        said = f"Warning: --set does not fix {', '.join(unused)}: nothing would be left to vary. Use `eval`."
        return Outcome(output, messages=[said] * bool(unused and not given.over))
    with workers(table, "Optimising") as crew:
        sweep = optimize_each(study, goal, opened.cases, crew)
    numbers = {
        name: list(map(json_number, column)) for name, column in sweep.results.items() if name != "status"
    }
    at = {decision.name: numbers[decision.name] for decision in goal.over if decision.name in numbers}
    return deliver(sweep, table, {"status": sweep["status"], "at": at, "value": numbers[goal.quantity]}, None)


def _decision(text: str) -> tuple[str, dict[str, Any]]:
    """Return the name of a decision, and its range as a file would give it."""
    name, _, rest = text.partition("=")
    parts = [
        part.strip() for part in rest.strip(" []()").replace(",", ":").replace("..", ":").split(":") if rest
    ]
    integer = bool(parts) and parts[-1] in ("int", "integer")
    ends = parts[: len(parts) - integer]
    if len(ends) not in (0, 2) or not name.strip():
        cure = "Write NAME=LOW:HIGH, with :integer after it for a count."
        raise InputError(f"{text!r} is not a decision and its range.", cure, Place("--over"))
    return name.strip(), {"integer": integer} | {
        key: end for key, end in zip(("min", "max"), ends, strict=False) if end
    }
