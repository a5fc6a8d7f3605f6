"""Whether a change in a parameter joins closed classes of a chain, so that its long run may jump."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from sojourn_codegen.program.graph import Call, Graph, Value
from sojourn_codegen.program.kernel import CWriter, Fallback, Wanted, Writer, workspace


@dataclass(frozen=True)
class SameClasses(Fallback):
    """1 if the closed classes of a chain stay apart and closed when its vanished rates return, or else NaN.

    Only then is the derivative of the long run the limit of the derivative. After the estimate and whether
    that is trusted come the rates, and then what is nonzero nearby: of the rates, of the start, and of the
    weights that must not last for ever.
    """

    size: int
    sources: tuple[int, ...]
    targets: tuple[int, ...]

    def vectors(self, call: Call) -> list[Sequence[Value]]:
        """Return the rates, and the marks of the rates, of the start and of the weights."""
        moves, given = len(self.sources), call.operands[2:]
        ends = [0, moves, 2 * moves, 2 * moves + self.size, len(given)]
        return [given[low:high] for low, high in pairwise(ends)]

    def pullback(
        self, graph: Graph, call: Call, results: Sequence[Value], wanted: Wanted
    ) -> Iterable[tuple[int, Value, Value]]:
        return ()

    def _arguments(self, call: Call, out: Writer) -> str:
        out.include("classes")
        tables = map(out.table, (self.sources, self.targets))
        return ", ".join([*tables, *map(out.vector, self.vectors(call))])

    def numpy(self, call: Call, out: Writer) -> str:
        return f"_same_classes({out.ref(call.operands[1])}, {self._arguments(call, out)})"

    def c(self, call: Call, out: CWriter, results: str) -> list[str]:
        given = f"{self.size}, {len(self.sources)}, {self._arguments(call, out)}"
        return [
            workspace("sj_memory", self.size**2 + self.size),
            f"{results}[0] = {out.ref(call.operands[1])} ? 1.0 : sj_same_classes({given}, sj_memory);",
        ]


def nearby(value: Value, moves: Callable[[Value], bool]) -> Value:
    """Return a number that is zero only if `value` stays zero while its parts that `moves` names change."""
    graph, args = value.graph, value.args
    if not moves(value):
        return value
    if value.op == "mul":
        return nearby(args[0], moves) * nearby(args[1], moves)
    if value.op in ("div", "neg"):
        return nearby(args[0], moves)
    if value.op in ("add", "sub"):
        parts = [nearby(arg, moves) for arg in args]
        return graph.one if any(part.constant for part in parts) else graph.sum(map(abs, parts))
    return graph.one
