"""A program as the formulas of cells. An error value plays the part of NaN."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

from sojourn_codegen.kernels.bodies import Apply
from sojourn_codegen.kernels.classes import SameClasses
from sojourn_codegen.kernels.composition import Composition
from sojourn_codegen.kernels.ode import Kolmogorov
from sojourn_codegen.kernels.powers import Power
from sojourn_codegen.kernels.ranges import Crossings, Quadrature, Ranged
from sojourn_codegen.kernels.roots import Roots
from sojourn_codegen.kernels.scan import Loop
from sojourn_codegen.kernels.transient import Transient
from sojourn_codegen.program.graph import Call, Value
from sojourn_codegen.program.kernel import Fallback
from sojourn_codegen.program.legend import Legend
from sojourn_codegen.program.operations import SIGN
from sojourn_codegen.program.schedule import Invocation, Step, produced, schedule
from sojourn_codegen.targets.listing import Listing
from sojourn_codegen.targets.spreadsheet import composition, matrices, ranges
from sojourn_codegen.targets.spreadsheet.functions import COMPOSED, MISSING, PLAIN
from sojourn_codegen.targets.spreadsheet.grid import NODE, ROW, Grid, Unfit

_NAMES = {
    Apply: "the derivative of an integral in its ends",
    Crossings: "the search for where a condition changes",
    Kolmogorov: "a differential equation",
    Loop: "a loop over a size",
    Roots: "the roots of a polynomial",
}


class CellListing(Listing):
    """Puts the values of one program in cells.

    `gaps` names what had to be left as #N/A, and `lost` holds the values that need such a thing always.
    """

    infinity = nan = "NA()"

    def __init__(self, given: Mapping[Value, str], grid: Grid, legend: Legend) -> None:
        super().__init__(given, (), legend if legend.verbatim else None)
        self.grid, self.names, self._legend = grid, legend.names, legend
        self.gaps: dict[str, None] = {}
        self.lost: dict[Value, str] = {}
        self._placed: dict[Value, str] = {}

    def formulas(self, results: Sequence[Value], given: Iterable[Value] = ()) -> list[str]:
        """Return a formula for each result, or raise `Unfit` if one has no value for any input."""
        steps = schedule(results, given)
        repeated = [arg for step in steps if _repeats(step) for arg in step.args]
        self.run(steps, results, repeated)
        for step in steps:
            self._inherit(step)
        for value in results:
            if value in self.lost:
                raise Unfit(self.lost[value])
        return ['"inf"' if value.constant == math.inf else self.ref(value) for value in results]

    def template(self, op: str) -> str:
        return PLAIN.get(op) or COMPOSED.get(op) or "NA()"

    def assign(self, value: Value, name: str, text: str) -> None:
        self._placed[value] = self._cell(value, text)

    def define(self, value: Value, text: str) -> None:
        super().define(value, self._placed.pop(value, text))

    def invoke(self, step: Invocation) -> None:
        call, missing, before = step.call, "", self.grid.copy()
        try:
            texts = self._kernel(call)
        except Unfit as error:
            missing, texts = str(error), ["NA()"] * call.count
            self.gaps[missing] = None
            self.grid.restore(before)
        if isinstance(call.kernel, Fallback) and call.operands[1].constant != 0:
            estimate, trusted = map(self.ref, call.operands[:2])
            missing, texts = "", [f"IF(IFERROR({trusted},FALSE),{estimate},{texts[0]})"]
        elif missing and isinstance(call.kernel, Quadrature):
            low, high = (self.ref(end, SIGN) for end in call.operands[:2])
            texts = [f"IF({low}={high},0,NA())"] * call.count
            # An integral that stands in for a closed form where that cancels is empty elsewhere.
            missing = "" if any(map(_is_switch, call.operands[:2])) else missing
        for value, text in zip(step.results, texts, strict=True):
            if value:
                self.define(value, self._cell(value, text))
                self.lost |= {value: missing} if missing else {}

    def _cell(self, value: Value, text: str) -> str:
        return str(self.grid.cell(text, self.names.get(value, "")))

    def _operation(self, value: Value) -> tuple[str, int]:
        # No cell holds infinity: what would be infinite is an error.
        if value.op == "lt" and value.args[1].constant == math.inf:
            return f"ISNUMBER({self.ref(value.args[0])})", SIGN + 1
        if value.op == "select" and value in self._legend.notes and value.args[2].constant == math.inf:
            return f'IF({self.ref(value.args[0])},{self.ref(value.args[1])},"inf")', SIGN + 1
        if value.op == "eq" and math.inf in (arg.constant for arg in value.args):
            return "FALSE", SIGN + 1
        if value.op != "copy" and self.template(value.op) == "NA()":
            missing = self.lost[value] = MISSING.get(value.op, f"the function {value.op}")
            self.gaps[missing] = None
        return super()._operation(value)

    def _inherit(self, step: Step) -> None:
        """Mark the results of a step as lost if they cannot do without a value that is."""
        needed = step.args
        if isinstance(step, Invocation):
            needed = step.call.operands[2:] if isinstance(step.call.kernel, Fallback) else step.call.operands
        elif step.op == "select" and not all(arg in self.lost for arg in needed[1:]):
            needed = needed[:1]
        for arg in needed:
            if arg in self.lost:
                self.lost |= dict.fromkeys(produced(step), self.lost[arg])

    def _operand(self, value: Value) -> str:
        return self.ref(value, SIGN + 1).removesuffix(".0")

    def _ranged(self, call: Call) -> list[str]:
        (body,), (low, high, *cuts) = call.bodies, call.operands
        if low.constant in (math.inf, -math.inf) or high.constant == -math.inf:
            raise Unfit("a range without a beginning")
        outside = {value: self._operand(value) for value in body.captured}

        def sample(*variables: str) -> list[str]:
            inner = CellListing(
                outside | dict(zip(body.variables, variables, strict=True)), self.grid, self._legend
            )
            inner.lost = {value: self.lost[value] for value in outside if value in self.lost}
            texts = inner.formulas(body.results, inner.texts)
            self.gaps |= inner.gaps
            return [str(self.grid.cell(text)) for text in texts]

        method = ranges.integral if isinstance(call.kernel, Quadrature) else ranges.series
        end = None if high.constant == math.inf else self._operand(high)
        return method(self.grid, sample, self._operand(low), end, [*map(self._operand, cuts)])

    def _kernel(self, call: Call) -> list[str]:
        kernel = call.kernel
        given_texts = "".join(
            map(self.ref, (*call.operands, *(x for body in call.bodies for x in body.captured)))
        )
        if isinstance(kernel, Power | Transient | Ranged | Composition) and NODE in given_texts:
            raise Unfit("an integral, a sum or a matrix function inside another")
        if isinstance(kernel, Ranged):
            if ROW in given_texts:
                raise Unfit("an integral or a sum that changes with time")
            return self._ranged(call)
        if isinstance(kernel, Composition):
            interval, ticks, rest, *values = call.operands
            if kernel.toward >= 0:
                raise Unfit("the derivative of an average over inspections")
            if ROW in given_texts or ticks.constant is None or rest.constant != 0:
                raise Unfit("an average over inspections up to a time that may change")
            texts, count = [*map(self._operand, values)], int(ticks.constant)
            return [composition.over_cycle(self.grid, kernel.plan, self._operand(interval), count, texts)]
        if isinstance(kernel, Power):
            exponent, *entries = map(self._operand, call.operands)
            return matrices.power(
                self.grid,
                kernel.blocks,
                dict(zip(kernel.cells, entries, strict=True)),
                exponent,
                kernel.picks,
            )
        if isinstance(kernel, SameClasses):
            raise Unfit("the derivative of the long run in a rate of zero")
        if not isinstance(kernel, Transient):
            far = "a ratio of probabilities below 1e-250"
            raise Unfit(
                far if isinstance(kernel, Fallback) else _NAMES.get(type(kernel), "a renewal equation")
            )
        given = kernel.split(call.operands)
        if given.trusted.constant == 1:
            return ["NA()"]
        if kernel.layers > 1:
            raise Unfit("the derivative of a matrix exponential")
        rates: dict[tuple[int, int], str] = {}
        for i, j, rate in zip(kernel.rows, kernel.columns, map(self._operand, given.rates), strict=True):
            rates[i, j] = f"{rates[i, j]}+{rate}" if (i, j) in rates else rate
        chain = matrices.Chain(
            rates, [*map(self._operand, given.start)], [*map(self._operand, given.weights)]
        )
        time = None if given.time.constant == math.inf else self._operand(given.time)
        return [matrices.transient(self.grid, chain, time, kernel.span)]


def _is_switch(end: Value) -> bool:
    """Return whether the end of a range is a choice, other than the one that skips a range of no width."""
    return end.op == "select" and end.args[0].op != "eq"


def _repeats(step: Step) -> bool:
    return isinstance(step, Value) and step.op in COMPOSED
