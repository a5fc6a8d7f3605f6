"""Statements in the language of MATLAB and Octave."""

from __future__ import annotations

import textwrap
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from sojourn_codegen.errors import CodegenError
from sojourn_codegen.kernels.bodies import Apply
from sojourn_codegen.kernels.classes import SameClasses
from sojourn_codegen.kernels.composition import Composition
from sojourn_codegen.kernels.ode import Kolmogorov
from sojourn_codegen.kernels.powers import Power
from sojourn_codegen.kernels.ranges import Crossings, Quadrature, Series
from sojourn_codegen.kernels.recurrence import Triangular
from sojourn_codegen.kernels.renewal import LaterRenewals
from sojourn_codegen.kernels.roots import Roots
from sojourn_codegen.kernels.scan import Loop
from sojourn_codegen.kernels.transient import Conditional, Transient
from sojourn_codegen.program.graph import Body, Call, Threshold, Value
from sojourn_codegen.program.legend import Legend
from sojourn_codegen.program.operations import SIGN
from sojourn_codegen.program.outline import Part
from sojourn_codegen.program.schedule import Invocation, schedule
from sojourn_codegen.targets.heading import purpose, sampling
from sojourn_codegen.targets.listing import WIDTH, Listing, broken, indented

_BUILT_IN = "exp sin cos tan atan sinh cosh tanh asinh abs sign floor ceil erf erfc erfcx gamma"
_MAY_BE_COMPLEX = "sqrt log log1p asin acos acosh atanh"
_SIGNS = {"add": "+", "sub": "-", "mul": ".*", "div": "./", "lt": "<", "le": "<=", "eq": "==", "ne": "~="}

TEMPLATES = {
    **{op: f"{{0}} {sign} {{1}}" for op, sign in {**_SIGNS, "and": "&", "or": "|"}.items()},
    **{op: f"{op}({{0}})" for op in _BUILT_IN.split()},
    **{op: f"sj_real({op}({{0}}))" for op in _MAY_BE_COMPLEX.split()},
    **{op: f"sj_{op}({{0}})" for op in ("expm1", "dawson", "loggamma", "digamma")},
    **{
        op: f"sj_{op}({{0}}, {{1}})"
        for op in ("gate", "min", "max", "lambertw", "lowergammax", "uppergammax")
    },
    "neg": "-{0}",
    "not": "not({0})",
    "pow": "sj_power({0}, {1})",
    "atan2": "atan2({0}, {1})",
    "cap": "min({0}, {1})",
    "select": "sj_select({0}, {1}, {2})",
    "snap": "sj_select(abs({0}) < {1}, 0, {0})",
    "gamma_p": "exp(sj_log_gamma_tail({0}, {1}, 0))",
    "gamma_q": "exp(sj_log_gamma_tail({0}, {1}, 1))",
    "log_gamma_tail": "sj_log_gamma_tail({0}, {1}, {2})",
}


def continued(statement: str) -> list[str]:
    """Break a long statement after its commas. Quoted text in it must hold none."""
    lines = [""]
    for part in statement.split(", "):
        if lines[-1] and len(lines[-1]) + len(part) >= WIDTH - 16:
            lines[-1:] = [f"{lines[-1]}...", "    "]
        lines[-1] += f"{part}, "
    return [*lines[:-1], lines[-1].removesuffix(", ")]


def _row(numbers: Iterable[int], first: int = 1) -> str:
    """Return a row of numbers. By default they are indices, which count from one."""
    listed = ", ".join(str(number + first) for number in numbers)
    return f"[{listed}]" if listed else "zeros(1, 0)"


def comment(text: str) -> list[str]:
    """Return the lines of a comment, for text that is on one line."""
    return [f"% {line}" for line in textwrap.wrap(text, WIDTH - 16)]


@dataclass
class Shared:
    """The words that no variable may hide, and the local functions of a file with their names."""

    reserved: Container[str]
    names: dict[Body | Part | Threshold, str] = field(default_factory=dict)
    functions: list[str] = field(default_factory=list)

    def add(self, owner: Body | Part | Threshold, name: str, head: str, lines: Sequence[str]) -> None:
        """Write the local function of a body, a part or a constant. In `head`, ``@`` is its name."""
        self.names[owner] = name
        self.functions.append(
            "\n".join([*continued(f"function {head.replace('@', name)}"), *indented(lines), "end"])
        )

    def numbered(self, stem: str) -> str:
        """Return the next name with this stem."""
        return f"{stem}_{1 + sum(name.startswith(stem) for name in self.names.values())}"


class MatlabListing(Listing):
    """The statements of one function."""

    infinity, nan = "Inf", "NaN"

    def __init__(self, shared: Shared, given: Mapping[Value, str], legend: Legend) -> None:
        super().__init__(given, (), legend)
        self.shared, self.reserved = shared, shared.reserved

    def comment(self, text: str) -> list[str]:
        return comment(text)

    def threshold(self, threshold: Threshold) -> str:
        if threshold not in self.shared.names:
            lines = [*comment(threshold.about), f"value = {threshold.number!r};"]
            self.shared.add(threshold, f"sj_{threshold.name.lower()}", "value = @()", lines)
        return f"{self.shared.names[threshold]}()"

    def use_part(self, node: Value, fields: Mapping[int, Value]) -> None:
        text, part = self.part_call(node), node.data
        if part.record:
            self.define(node, self.claim(self.shared.names[part].removeprefix("sj_")))
            left = self.ref(node)
        else:
            for k, value in fields.items():
                self.define(
                    value, self.claim(self.legend.names.get(value, part.fields[k]) if self.legend else "")
                )
            left = (
                f"[{', '.join(self.ref(fields[k]) if k in fields else '~' for k in range(len(part.fields)))}]"
            )
        self.lines += continued(f"{left} = {text};")

    def part_call(self, node: Value) -> str:
        part = node.data
        if part not in self.shared.names:
            inner = MatlabListing(self.shared, {}, part.legend)
            formals = inner.take(part.inputs, map(self.wish, node.args))
            inner.run_part(part)
            results = f"[{', '.join(part.fields)}]"
            if part.record or not part.fields:
                pairs = ", ".join(f"'{name}', {name}" for name in part.fields)
                results = "results"
                inner.lines += continued(
                    f"results = {f'struct({pairs})' if pairs else inner.ref(part.outputs[0])};"
                )
            head = f"{results} = @({', '.join(formals)})"
            self.shared.add(
                part, self.shared.numbered("sj_common"), head, [*comment(purpose(part)), *inner.lines]
            )
        return f"{self.shared.names[part]}({', '.join(map(self.ref, node.args))})"

    def _number(self, value: Value) -> tuple[str, int]:
        text, binding = super()._number(value)
        return text.removesuffix(".0"), binding

    def _operation(self, value: Value) -> tuple[str, int]:
        if value.op == "pow" and self.legend and self.legend.verbatim:
            return f"{self.ref(value.args[0], SIGN + 1)} .^ {self.ref(value.args[1], SIGN + 1)}", SIGN
        return super()._operation(value)

    def template(self, op: str) -> str:
        if op not in TEMPLATES:
            raise CodegenError(f"MATLAB code has no function {op}. Generate .py or .c.")
        return TEMPLATES[op]

    def assign(self, value: Value, name: str, text: str) -> None:
        first, *rest = " ...\n".join(broken(f"{name} = {text};", WIDTH - 20)).splitlines()
        self.lines += [first, *indented(rest)]

    def invoke(self, step: Invocation) -> None:
        names = [self.fresh(value) if value else "~" for value in step.results]
        left = names[0] if len(names) == 1 else f"[{', '.join(names)}]"
        if isinstance(step.call.kernel, Apply):
            found = self.fresh()
            arguments = ", ".join(map(self.ref, step.args))
            self.lines += continued(f"{found} = {self._function(step.call)[1:]}({arguments});")
            self.lines += continued(f"{left} = {found}{{:}};")
        else:
            self.lines += continued(f"{left} = {self._kernel(step.call)};")
        for value, name in zip(step.results, names, strict=True):
            if value:
                self.define(value, name)

    def cell(self, values: Iterable[Value]) -> str:
        """Return a cell array of values."""
        return f"{{{', '.join(map(self.ref, values))}}}"

    def _kernel(self, call: Call) -> str:
        operands, captured = call.operands, [value for body in call.bodies for value in body.captured]
        match call.kernel:
            case Transient(size, _, rows, columns, span) as kernel:
                fixed = [size, _row(rows), _row(columns), int(span)]
                return self._mend("transient", call, fixed, operands[2:3], *kernel.split(operands)[3:])
            case Conditional(_, rows, columns) as kernel:
                return self._mend(
                    "conditional", call, [_row(rows), _row(columns)], operands[2:3], *kernel.vectors(call)
                )
            case SameClasses(_, sources, targets) as kernel:
                return self._mend("same_classes", call, [_row(sources), _row(targets)], *kernel.vectors(call))
            case Composition(plan, toward):
                return self._each("composed_integral", [_row(plan.flat(), 0), toward + 1], operands)
            case Roots():
                return self._each("roots", [], operands)
            case Power(blocks, cells, picks) as kernel:
                fixed = [_row(blocks, 0), _row(kernel.places(cells)), _row(kernel.places(picks))]
                return self._each("matrix_power", fixed, operands[:1], operands[1:])
            case Quadrature():
                lists = map(self.cell, (operands[:2], operands[2:], captured))
                return f"sj_integrals({self._function(call)}, {', '.join(lists)})"
            case Crossings():
                return self._each("crossings", [self._function(call), call.count], operands, captured)
            case Series(smooth):
                fixed = [self._function(call), call.count, int(smooth)]
                return self._each("add_up", fixed, operands[:2], operands[2:], captured)
            case Kolmogorov(watched, sources, targets) as kernel:
                fixed = [self._function(call), _row(sources), _row(targets), _row(watched, 0), kernel.layers]
                return self._each("kolmogorov", fixed, operands[:2], *kernel.split(operands)[2:], captured)
            case Triangular(last, links, outputs):
                fixed = [self._function(call), last, f"[{'; '.join(map(_row, links))}]", _row(outputs)]
                return self._each("recurrence", fixed, captured)
            case Loop(start, links, above, below):
                fixed = [self._function(call), _row(start, 0), f"[{'; '.join(map(_row, links))}]"]
                return self._each("scan", [*fixed, above + 1, below + 1], operands, captured)
            case LaterRenewals(outputs):
                return self._each("later_renewals", [self._function(call), _row(outputs)], operands, captured)
        raise CodegenError(f"MATLAB code has no method for {type(call.kernel).__name__}. Generate .py or .c.")

    def _arguments(self, name: str, fixed: Sequence[object], lists: Sequence[Sequence[Value]]) -> str:
        return ", ".join([f"@sj_{name}", f"{{{', '.join(map(str, fixed))}}}", *map(self.cell, lists)])

    def _each(self, name: str, fixed: Sequence[object], *lists: Sequence[Value]) -> str:
        return f"sj_each({self._arguments(name, fixed, lists)})"

    def _mend(self, name: str, call: Call, fixed: Sequence[object], *lists: Sequence[Value]) -> str:
        estimate, trusted = map(self.ref, call.operands[:2])
        return f"sj_mend({estimate}, {trusted}, {self._arguments(name, fixed, lists)})"

    def _function(self, call: Call) -> str:
        """Write the body of a call as a function that returns a cell array, and return a handle to it."""
        (body,) = call.bodies
        if body not in self.shared.names:
            assert self.legend is not None
            inner, kind = MatlabListing(self.shared, {}, self.legend), sampling(call.kernel)
            formals = inner.take(body.variables, kind.variables(body))
            formals += inner.take(body.captured, map(self.wish, body.captured))
            inner.run(schedule(body.results, inner.texts), body.results)
            lines = [*comment(kind.about), *inner.lines, *continued(f"results = {inner.cell(body.results)};")]
            self.shared.add(
                body, self.shared.numbered(f"sj_{kind.stem}"), f"results = @({', '.join(formals)})", lines
            )
        return f"@{self.shared.names[body]}"
