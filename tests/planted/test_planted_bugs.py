"""A bug in any solver must make the independent check fail."""

import contextlib
import dataclasses
import math
from operator import attrgetter
from pathlib import Path

import pytest
import sympy

import sojourn
from sojourn import Chain, System
from sojourn.core.measure import View
from sojourn.core.question import Value
from sojourn.models.rules.syntax import TRUE
from sojourn.studies.confirm import Disagreement
from sojourn.studies.verify import verify_code
from sojourn_codegen.formula import Formula
from support import sizes
from support.planting import constant, doubled, field, method, module_named, planted, slipped
from support.prism import PUMPS, load
from support.systems import BRIDGE, MENDED_MILL, fixed, lasting, unit

ROW = {("new", "worn"): 1, ("worn", "new"): 2, ("worn", "failed"): 0.5, ("failed", "new"): 3}
TESTS = {"period": 2, "moves": {"worn -> new": 0.9, "new -> failed": 0.1}}
WEIBULL = "Weibull(shape=2, scale=1.5)"
COSTS = {"preventive_cost": 1, "corrective_cost": 5}


def queue(size, **keys):
    rates = {(f"{k}", f"{k + 1}"): 1 for k in range(size - 1)}
    rates |= {(f"{k + 1}", f"{k}"): 1.01 for k in range(size - 1)}
    return Chain(rates, down=[f"{k}" for k in range(5, size)], **keys)


def grid(side):
    steps = [((i, j), (i + a, j + 1 - a)) for i in range(side) for j in range(side) for a in (0, 1)]
    steps = [(str(here), str(there)) for here, there in steps if max(there) < side]
    return Chain(dict.fromkeys(steps, 1) | {(b, a): 2 for a, b in steps}, down=["(1, 1)"])


def mending(law):
    return {"repair": {"law": law, "moves": {"worn -> new": 1, "failed -> worn": 0.8}}}


def policy(kind, **keys):
    return lambda: sojourn.Model({"kind": kind, "interval": 1, **keys})


def policy_n():
    upkeep = {"life_factor": 0.9, "repair_factor": 1.2, "repair_time": 0.3}
    return System(
        "a",
        {"a": unit(2, 1, **upkeep)},
        demand=1,
        replacement={"count": 3, "income_rate": 4, "replacement_cost": 2},
    )


def inspected_units():
    inspection = {"period": 2, "moves": {"a.off -> a.on": 1}}
    return System("sum(a)", {"a": unit(1, 0.5, copies=12)}, demand=11, inspection=inspection)


MODELS = {
    "chain": lambda: Chain(ROW, down=["failed"]),
    "long chain": lambda: queue(160),
    "grid": lambda: grid(18),
    "ageing": lambda: Chain({("new", "worn"): "2*t", ("worn", "failed"): "3*t"}, down=["failed"]),
    "ageing, with a choice": lambda: Chain({("ok", "failed"): "2*t", ("ok", "retired"): 1}, down=["failed"]),
    "ageing, repaired": lambda: Chain(ROW | {("new", "worn"): "t"}, down=["failed"]),
    "inspected": lambda: Chain(
        {("ok", "failed"): 0.5}, up=["ok"], inspection={"period": 2, "moves": {"failed -> ok": 0.9}}
    ),
    "long, inspected": lambda: queue(45, inspection={"period": 2, "moves": {"2 -> 0": 0.5}}),
    "ageing, inspected": lambda: Chain(ROW | {("new", "worn"): "t"}, down=["failed"], inspection=TESTS),
    "clocked": lambda: Chain(ROW, down=["failed"], clocks=mending("Uniform(low=0.2, high=2)")),
    "timed": lambda: Chain(ROW, down=["failed"], clocks=mending("Constant(1)")),
    "staged": lambda: Chain(ROW, down=["failed"], clocks=mending("Erlang(shape=2, rate=3)")),
    "long, clocked": lambda: queue(12, clocks={"c": {"law": WEIBULL, "moves": {"2 -> 0": 1, "3 -> 1": 1}}}),
    "mended": lambda: System(
        "max(a)",
        {"a": {"states": {"on": 1, "off": 0}, "life": WEIBULL, "repair": 0.3, "copies": 2}},
        demand=1,
    ),
    "omitted": lambda: Chain(ROW, down=["failed"], omission={"states": ["failed"], "threshold": 0.2}),
    "randomly omitted": lambda: Chain(
        ROW, down=["failed"], omission={"states": ["failed"], "threshold": "Exponential(rate=4)"}
    ),
    "long, omitted": lambda: queue(45, omission={"states": [f"{k}" for k in range(5, 45)], "threshold": 0.2}),
    "pumps": lambda: System("sum(a)", {"a": unit(1, 0.1, 2, copies=6)}, demand=4, crews=1),
    "many pumps": lambda: System("sum(a)", {"a": unit(1, 0.01, 2, copies=160)}, demand=158, crews=1),
    "many units": lambda: System("sum(a)", {"a": unit(1, 3, 0.1, copies=160)}, demand=5),
    "plant": lambda: System("min(sum(a), b)", {"a": unit(2, 1, 3, copies=2), "b": MENDED_MILL}, demand=2),
    "bridge": lambda: System(BRIDGE, {x: fixed(1, 0.9) for x in "abcde"}, demand=1),
    "lives": lambda: System("sum(a)", {"a": lasting(1, WEIBULL, copies=3)}, demand=2),
    "inspected units": inspected_units,
    "common cause": lambda: System(
        "kofn(2, a)", {"a": unit(1, 0.5, 2, copies=3, common_cause=0.1)}, demand=1
    ),
    "load series": lambda: System("sum(a)", {"a": unit(100, 1, 9, copies=7)}, demand=list(range(400, 700))),
    "policy N": policy_n,
    "prism": lambda: load(PUMPS),
    "long prism": lambda: load(PUMPS.replace("N = 2", "N = 30").replace("failed=N", "failed>2")),
    "sized rules": sizes.crews,
    "sized system": sizes.k_of_n,
    "sized prism": lambda: load(PUMPS),
    "rules": lambda: sojourn.load(Path(sojourn.__file__).parent / "examples" / "spares.toml"),
    "age": policy("age-replacement", life=WEIBULL, **COSTS),
    "discounted": policy("age-replacement", life=WEIBULL, discount_rate=0.1, **COSTS),
    "cycle": lambda: sojourn.Cycle({"X": WEIBULL}, "ceil(X)", "if(X < 1, X, 3)"),
    "delay": policy("delay-time", defect=WEIBULL, delay="Exponential(rate=2)", inspections=2, **COSTS),
    "dong": lambda: sojourn.load("dong"),
    "published": lambda: sojourn.load("zhang-meng").with_values({"n": 2, "T": 5}),
    "hidden": policy("hidden-failure", life="Exponential(rate=1)"),
    "hidden, repaired": policy("hidden-failure", life=WEIBULL, repair="Gamma(shape=2, rate=9)"),
}


def unreal(found):
    return dataclasses.replace(
        found, formula=Formula(sympy.sqrt(-1 - found.formula.expr), found.formula.where)
    )


def without_the_stop(question):
    return dataclasses.replace(question, stop=None)


def with_another_view(value):
    asked = dataclasses.replace(value.term.index, view=View.INTEGRAL)
    return Value.of(dataclasses.replace(value.term, index=asked, view=asked.view), value.point)


def bug(target, model, quantity, fault=slipped, *, at=None, route=None, marks=pytest.mark.long):
    """Return a row of the table.

    With `at` the number at that time is checked, and otherwise the closed form. A `route` is a harmless
    change to both runs, which makes a small model take the method of a large one.
    """
    return pytest.param(target, model, quantity, fault, at, route, id=f"{target} in {quantity}", marks=marks)


def number(target, model, quantity, fault=slipped, at=1.5, route=None):
    return bug(target, model, quantity, fault, at=at, route=route)


C, A, I, O = (f"markov.solve.{x}." for x in ("constant", "ageing", "inspected", "omitted"))  # noqa: E741
R = "markov.solve.regenerative."
DELAY, HIDDEN, RENEWAL = (f"policies.{x}." for x in ("delay_time", "hidden_failure", "renewal"))
BUGS = [
    bug(
        "system.lumped:Lumped._served",
        "pumps",
        "steady(availability)",
        lambda x: {k: 2 * n for k, n in x.items()},
        marks=(),
    ),
    bug("system.joint:Joint._amount", "pumps", "steady(deficiency)", doubled, marks=()),
    bug("markov.observable:weights", "ageing", "availability", doubled, marks=()),
    bug(C + "derive:ConstantSolver.total", "chain", "mttf", unreal, marks=()),
    bug(
        "rules.measures:question_of",
        "prism",
        'P=? [ F<=2 "down" ] + S=? [ true ]',
        without_the_stop,
        marks=(),
    ),
    # Rules
    bug("sizes.ladder:Ladder.on", "sized rules", "steady(j)", lambda x: x**2),
    bug("sizes.sums:Sums.until_failure", "sized rules", "mttf"),
    bug("sizes.derive:_Way.exits", "sized rules", "steady(failure_frequency)"),
    number("sizes.scans:until_failure", "sized rules", "mttf"),
    bug("rules.toml.sized:SizedRules._weight", "sized rules", "steady(j)"),
    bug("rules.sized:SizedPrism._weight", "sized prism", "S=? [ failed=1 ]"),
    bug("system.sized:SizedSystem.group", "sized system", "mttf", field("needed", lambda k: k + 1)),
    bug("system.binomial:_Composition._between", "sized system", "reliability"),
    bug("rules.toml.unfold:Unfolded._fire", "rules", "mttf", field("rates", field("values"))),
    bug("rules.toml.unfold:Unfolded._per_move", "rules", "steady(cost)"),
    bug("rules.toml.cases:Cases.column", "rules", "steady(broken)", field("values")),
    bug("rules.toml.derive:RulesDeriver.derive", "rules", "steady(P[broken > 1])"),
    # Chains
    bug("markov.measures:lower", "chain", "reliability", field("stopped", constant(False))),
    bug("markov.regimes:ChainDeriver.solve", "chain", "steady(availability)"),
    bug("markov.rates:powers", "ageing", "reliability"),
    bug("markov.solve.reduce:pruned", "chain", "mttf", field("rates")),
    number("markov.solve.solver:NumericSolver.hazard", "ageing, inspected", "hazard"),
    bug(
        C + "solution:Solution.transient",
        "chain",
        "availability",
        method("invert", field("formula")),
    ),
    bug(C + "hazard:final_rate", "chain", "steady(hazard)"),
    number(C + "calculator:SparseSolver.expectation", "long chain", "availability"),
    bug(A + "derive:AgeingSolver.hazard", "ageing", "hazard"),
    number(A + "factors:Solution.equations", "ageing, repaired", "availability"),
    bug(A + "forms:readable", "ageing", "availability"),
    bug(A + "terms:antiderivative", "ageing", "availability"),
    bug(A + "longrun:settled", "ageing, with a choice", "steady(unavailability)"),
    bug(A + "lingering:lingering", "ageing, repaired", "mttf", constant(["new"])),
    bug(I + "arithmetic:Arithmetic.flow", "inspected", "availability"),
    bug(I + "calendar:Calendar.running", "inspected", "availability", field("rest")),
    bug(I + "chain:InspectedChain.of", "inspected", "steady(availability)", field("weights")),
    bug(I + "cycle:Cycle.gains", "inspected", "steady(availability)"),
    bug(I + "derive:solve", "inspected", "mttf"),
    number(I + "calculator:SteppingSolver.expectation", "long, inspected", "availability", at=5),
    number("numerics.stepping:Ageing.between", "ageing, inspected", "availability", at=5),
    bug(R + "kernel:ReadKernel.ring", "clocked", "mttf"),
    bug(R + "derive:RegenerativeSolver.embedded", "clocked", "steady(availability)", field("formula")),
    number(R + "kernel:ComputedKernel.stay", "timed", "mttf"),
    number(R + "epochs:Race.density", "clocked", "steady(availability)"),
    number(R + "course:Course.rate", "timed", "availability"),
    number(R + "stages:stages_of", "staged", "availability", constant((2, sympy.Integer(4)))),
    number(R + "calculator:EmbeddedSolver.total", "long, clocked", "mttf"),
    number("numerics.mixing:_poisson", "long, clocked", "mttf", lambda chances: chances**1.01),
    number("system.clocked:_Marginals.derivation", "mended", "steady(availability)", field("formula")),
    bug(O + "derive:solve", "omitted", "steady(perceived_availability)"),
    bug(O + "window:_Functions.value", "dong", "perceived_availability"),
    bug(O + "stay:Stay.longer", "omitted", "steady(perceived_availability)"),
    bug(
        O + "marking:Marked.in_states",
        "randomly omitted",
        "perceived_availability",
        field("states", field("values")),
    ),
    number(O + "calculator:long_run", "long, omitted", "steady(perceived_availability)"),
    number("formula_values:FormulaValues.values", "many units", "reliability + availability"),
    # Numerics
    number("numerics.elimination:Elimination.certified", "long chain", "steady(availability)"),
    number("numerics.graph:exits_of", "long chain", "availability"),
    number("numerics.iteration:Iteration.certified", "grid", "steady(unavailability)"),
    number("numerics.kolmogorov:integrated", "ageing, inspected", "availability"),
    number(
        "numerics.krylov:projected",
        "long prism",
        "P[failed=26]",
        at=1e4,
        route=("numerics.transient:squaring_cost", constant(math.inf)),
    ),
    number("numerics.longrun:occupancy", "long chain", "mttf"),
    number("numerics.residual:imbalance", "grid", "steady(unavailability)", lambda x: x + 1e-4),
    number("numerics.sparse_chain:SparseChain.view", "long chain", "steady(availability)"),
    number(
        "numerics.squaring:squared",
        "long prism",
        "availability",
        route=("numerics.transient:squaring_cost", constant(0)),
    ),
    number("numerics.transient:expected", "long chain", "availability"),
    number("numerics.uniformise:Uniformisation.values", "long chain", "availability"),
    # Systems
    number("system.calculator:SystemCalculator.values", "many pumps", "steady(availability)"),
    number("system.averaged:averaged", "inspected units", "mean(availability)", at=5),
    bug("system.groups:Group.members", "common cause", "steady(availability)", lambda own: own[:1] * 3),
    number("system.lattice:_convolved", "load series", "steady(deficiency)"),
    number("system.sums:Sums._expected", "load series", "steady(failure_frequency)"),
    bug("system.circuit:Circuit.write", "bridge", "availability"),
    bug("system.compose:multisets", "lives", "reliability", lambda x: ((1, counts) for _, counts in x)),
    bug("system.composed:ComposedSystem.recovers", "plant", "reliability", constant(False)),
    bug("system.derive:SystemDeriver.derive", "lives", "mttf"),
    bug(
        "system.events:Events._moves",
        "plant",
        "steady(failure_frequency)",
        lambda x: dict(list(x.items())[:1]),
    ),
    bug("system.inspected:cycle_average", "inspected units", "steady(availability)"),
    bug(
        "system.marginals:Marginals.leaves", "plant", "availability", lambda f: lambda leaf: slipped(f(leaf))
    ),
    bug(
        "system.measures:lower",
        "plant",
        "P[a.on]",
        lambda x: dataclasses.replace(x, weight=dataclasses.replace(x.weight, state=1)),
    ),
    bug("system.profit:geometric", "policy N", "profit_rate"),
    bug("system.structure:level_of", "pumps", "steady(availability)", lambda level: level + 1),
    bug("system.tree:Forest.gate", "plant", "performance", field("operator", constant("max"))),
    # PRISM
    bug(
        "rules.measures:question_of",
        "prism",
        'P=? [ F[1,3] "down" ]',
        field("window", lambda x: (x[0], x[0] + x[1])),
    ),
    bug("rules.measures:question_of", "prism", "R=? [ I=2 ]", field("transitions", constant(True))),
    bug("rules.properties:Property.at", "prism", "R=? [ I=2 ]", with_another_view),
    bug("rules.measures:lower", "prism", "R=? [ C<=2 ]", lambda x: (x[0], View.POINT)),
    bug(
        "rules.derive:_absorbed", "prism", "P=? [ failed<2 U[1,3] failed=1 ]", field("rates", field("values"))
    ),
    number("rules.survey:Survey._next", "prism", "P=? [ X failed=0 {failed=1} ]"),
    number("rules.survey:Survey._compared", "prism", 'filter(count, P>0.3 [ F<=1 "down" ])', lambda x: ~x),
    number("numerics.backward:expected", "prism", 'filter(avg, P=? [ F[1,2] "down" ])'),
    number("numerics.backward:_gathered", "prism", 'filter(max, T=? [ F "down" ])'),
    number("numerics.backward:possible", "prism", 'P>=1 [ F "down" ]', lambda x: ~x),
    bug("rules.filters:FilterFormulas._query", "prism", 'filter(max, T=? [ F "down" ])'),
    bug("rules.stopping:_decided", "prism", 'P=? [ F<=2 "down" ]', constant(TRUE)),
    number("rules.calculator:PrismCalculator._window", "long prism", 'P=? [ F[0.1,0.2] "down" ]'),
    number(
        "rules.space:Space.matrix",
        "long prism",
        'P=? [ F=0.1 "down" ]',
    ),
    # Policies
    bug(RENEWAL + "cycle:weighted_sum", "age", "cycle_cost"),
    bug(RENEWAL + "derive:quantity", "age", "cost_rate"),
    bug(RENEWAL + "equations:Equations.formula", "delay", "cost_rate"),
    number(RENEWAL + "forms:area_under", "age", "cost_rate"),
    bug(RENEWAL + "scale:in_units", "age", "cost_rate"),
    bug("policies.replacement.derive:_LifeDeriver.life", "age", "cost_rate", field("scale")),
    number("policies.replacement.discount:_Discounted._unplanned", "discounted", "saving"),
    number("policies.cycle.bounds:_first", "cycle", "cycle_cost"),
    number("policies.cycle.derive:CycleDeriver._quantity", "cycle", "cost_rate"),
    number("policies.cycle.distributions:Continuous.part", "cycle", "cycle_cost"),
    number("policies.cycle.expectation:Expectation._over", "cycle", "cycle_length"),
    number("policies.cycle.regions:terms", "cycle", "cycle_cost", lambda found: dict.fromkeys(found, 2)),
    number("policies.cycle.sources:Sources.plain_law", "cycle", "cycle_cost", field("scale")),
    number("policies.cycle.writing:Writer.of_law", "cycle", "cycle_cost"),
    number(DELAY + "derive:DelayTimeDeriver.computable", "delay", "cost_rate"),
    number(DELAY + "onset:Onset.reached", "delay", "cost_rate"),
    bug(DELAY + "readable:Stretches.over_repairs", "delay", "cost_rate"),
    number(DELAY + "stable:Pairs.total", "delay", "cycle_cost"),
    number(DELAY + "published:PublishedDeriver.computable", "published", "cost_rate_published"),
    bug(HIDDEN + "cycles:race", "hidden", "steady(availability)", field("mean")),
    bug(HIDDEN + "derive:HiddenFailureDeriver.closed", "hidden", "reliability"),
    bug(HIDDEN + "timed:Timed.availability", "hidden", "availability"),
    number(HIDDEN + "calculator:HiddenFailureCalculator.values", "hidden, repaired", "availability"),
    number(HIDDEN + "collocation:Solution.integral", "hidden, repaired", "integral(availability)"),
    number(
        HIDDEN + "process:phases",
        "hidden, repaired",
        "availability",
        lambda x: [field("exits", lambda ways: tuple(map(field("weights"), ways)))(x[0])],
    ),
]

NO_ROW = {
    "It is the model, which both sides read": """
        markov.clocks markov.inspections markov.omission markov.periodicity
        system.component system.given system.replacement system.standby
        rules.composition rules.explore rules.layout rules.moves rules.values
    """,
    "It reads files": """
        markov.arrows system.read_structure rules.grammar rules.program
        rules.refusals rules.scope rules.syntax rules.translation
    """,
    "It reads formulas of the state for both sides": """
        rules.toml.asking rules.toml.parts rules.toml.shape rules.toml.vocabulary
    """,
    "A state that it misses is an error when the chain is built": "rules.toml.search",
    "It parses questions for both sides": "policies.cycle.language system.importance",
    "It finds where a formula does not hold, and computes no value": """
        markov.solve.constant.exits numerics.underflow policies.cycle.ties policies.cycle.undefined
        rules.ties rules.zeros
    """,
    "It writes prose": "markov.solve.constant.steps",
    "It offers the presenter other forms, which that proves equal": "markov.solve.constant.forms",
    "It is a check itself": "markov.solve.constant.checks policies.renewal.checks",
    "It only speeds up an iteration whose result is certified": "numerics.precondition",
    "It only names the parts of a kind": "kinds sizes.sized",
}
"""Why a module has no row, besides those that every kind has: its data, reader, prose and table of parts."""
EVERY_KIND = (
    "__init__",
    "spec",
    "read",
    "read_clocks",
    "read_inspections",
    "read_omission",
    "explain",
    "kind",
)


def test_every_module_that_computes_has_a_row():
    root = Path(sojourn.__file__).parent
    files = [*(root / "models").rglob("*.py"), *(root / "numerics").rglob("*.py")]
    paths = [file.relative_to(root).with_suffix("") for file in files if file.stem not in EVERY_KIND]
    modules = {".".join(path.parts).removeprefix("models.") for path in paths if "check" not in path.parts}
    rows = {row.values[0].partition(":")[0] for row in BUGS}
    assert modules - rows == set(" ".join(NO_ROW.values()).split())


def test_every_row_names_a_function():
    for row in BUGS:
        module, _, path = row.values[0].partition(":")
        assert attrgetter(path)(module_named(module))


def checked(name, quantity, at):
    """Return the answer of a new model, and whether the independent check passes. That must have run."""
    model = MODELS[name]()
    symbolic = [x for x in model.parameters if model._study.is_size(x)] if name.startswith("sized") else []
    try:
        found = model.derive(quantity, symbolic) if symbolic or at is None else None
        if symbolic and at is not None:
            return float(found.compile()()), verify_code(found._result).passed
    except Disagreement as error:  # A formula in the sizes is checked unasked.
        return str(error), False
    if at is None:
        (check,) = [x for x in found.verify() if x.name == "independent solution"]
        return (found.expr, found.where), check.passed
    time = {"t": at} if model._study.query(quantity).tree.has(model._study.time) else {}
    try:
        return model.evaluate(quantity, check=True, **time), True
    except Disagreement as error:
        return str(error), False


@pytest.mark.filterwarnings("error:.*Not checked")
@pytest.mark.parametrize(("target", "model", "quantity", "fault", "at", "route"), BUGS)
def test_a_planted_bug_is_caught(target, model, quantity, fault, at, route):
    with planted(*route) if route else contextlib.nullcontext():
        with planted(target, fault):
            wrong, missed = checked(model, quantity, at)
        right, passed = checked(model, quantity, at)
    assert wrong != right, "the bug changes nothing, so plant another"
    assert passed
    assert not missed
