"""Small models of every kind and regime, with what random questions may ask of each.

A new kind, regime or measure joins the test of combinations by a row here.
"""

from dataclasses import dataclass

CHAIN = ("availability", "unavailability", "reliability", "unreliability", "hazard", "failure_frequency")
SPELLS = ("mttf", "mean_up_time", "mean_down_time")
POLICY = ("cost_rate", "cycle_length", "cycle_cost", "steady(availability)")


@dataclass(frozen=True)
class Subject:
    """`timed` and `constant` are quantities. `varied` are parameters that may be halved or raised by half."""

    data: dict | str
    timed: tuple
    constant: tuple
    varied: tuple
    small: tuple = ()
    periodic: bool = False
    weight: int = 2
    budget: int = 4
    sizes: tuple = ()
    """These stay symbols in every question."""


def _pair(**more):
    rates = {"two -> one": "2*lam", "one -> none": "lam", "one -> two": "mu", "none -> one": "mu"}
    return {"kind": "chain", "up": ["two", "one"], "rates": rates} | more


def _unit(failure="lam", **more):
    return {"kind": "chain", "up": ["ok"], "rates": {"ok -> bad": failure, "bad -> ok": "mu"}} | more


def _system(structure, components, **more):
    return {"kind": "system", "structure": structure, "demand": 1, "components": components} | more


def _replaced(kind, life):
    amounts = {"preventive_cost": 1, "corrective_cost": "c"}
    return {"kind": kind, "life": life, "parameters": {"a": 2, "c": 5, "T": 1.2}} | amounts


RATES = {"lam": 0.4, "mu": 1.5}
COST = {"cost": {"bad": 3, "bad -> ok": 10}}
PUMP = {"states": {"on": 1, "off": 0}, "rates": {"on -> off": "lam", "off -> on": "mu"}}
VALVE = {"states": {"on": 1, "off": 0}, "rates": {"on -> off": "lam"}}
FANS = """ctmc
const double lam = 0.4; const double mu = 1.5;
module fans
  broken : [0..2];
  [] broken<2 -> (2-broken)*lam : (broken'=broken+1);
  [mend] broken>0 -> mu : (broken'=broken-1);
endmodule
label "down" = broken=2;
"""

PAIR = """ctmc
const double lam = 0.4; const double mu = 1.5;
module left a : [0..1]; [fail] a=0 -> lam : (a'=1); [mend] a=1 -> (a'=0); endmodule
module right = left [a=b] endmodule
module crew [mend] true -> mu : true; endmodule
system (left ||| right) |[mend]| crew endsystem
init a+b=1 endinit
label "down" = a+b=2;
"""

SUBJECTS = {
    "unit": Subject(
        _unit(parameters={"life": 2.5, "lam": "1/life", "mu": 1.5}, rewards=COST),
        (*CHAIN, "cost", "P[bad]"),
        SPELLS,
        ("life", "lam", "mu"),
        ("lam",),
        weight=6,
        budget=5,
    ),
    "pair": Subject(
        _pair(parameters=RATES, states={"two": 2, "one": 1, "none": 0}, demand=1, up=None),
        (*CHAIN, "performance", "deficiency", "P[one]"),
        SPELLS,
        ("lam", "mu"),
        ("lam",),
        weight=4,
        budget=5,
    ),
    "stages": Subject(
        {"up": ["a", "b"], "rates": {"a -> b": "lam", "b -> c": "mu"}, "parameters": RATES},
        (*CHAIN, "P[b]"),
        ("mttf",),
        ("lam", "mu"),
        ("lam",),
        weight=4,
        budget=5,
    ),
    "equal stages": Subject(
        {"up": ["a", "b"], "rates": {"a -> b": "lam", "b -> c": "lam", "c -> d": "mu"}, "parameters": RATES},
        (*CHAIN, "P[b]"),
        ("mttf",),
        ("lam", "mu"),
        ("lam",),
    ),
    "ageing": Subject(
        {
            "up": ["ok"],
            "rates": {"ok -> bad": "2*lam*t"},
            "parameters": RATES,
            "rewards": {"cost": {"ok": "mu"}},
        },
        (*CHAIN, "cost"),
        ("mttf",),
        ("lam", "mu"),
        ("lam",),
    ),
    "ageing with repair": Subject(
        _unit("lam*(2 - exp(-t))", parameters=RATES), CHAIN, ("mttf",), ("lam", "mu"), weight=1
    ),
    "inspected": Subject(
        {
            "up": ["ok"],
            "rates": {"ok -> bad": "lam"},
            "parameters": {"lam": 0.4, "T": 1.3, "p": 0.6},
            "inspection": {"period": "T", "moves": {"bad -> ok": "p"}},
            "rewards": COST,
        },
        (*CHAIN, "cost", "cost"),
        SPELLS,
        ("lam", "T", "p"),
        ("lam",),
        periodic=True,
        weight=4,
    ),
    "tests that break": Subject(
        _unit(
            parameters=RATES | {"T": 0.9},
            inspection=[
                {"period": "T", "moves": {"ok -> bad": 0.1}},
                {"period": "2*T", "moves": {"bad -> ok": 1}},
            ],
            rewards=COST,
        ),
        (*CHAIN, "cost"),
        SPELLS,
        ("lam", "mu", "T"),
        periodic=True,
    ),
    "omitted": Subject(
        _unit(parameters=RATES | {"tau": 0.45}, omission={"states": ["bad"], "threshold": "tau"}),
        ("perceived_availability", "perceived_unavailability", "availability"),
        ("mttf",),
        ("lam", "mu", "tau"),
    ),
    "system": Subject(
        _system("min(sum(pump), feed)", {"pump": PUMP | {"copies": 2}, "feed": PUMP}, parameters=RATES),
        (*CHAIN, "performance", "deficiency", "importance[feed]"),
        SPELLS,
        ("lam", "mu"),
        ("lam",),
    ),
    "crew": Subject(
        _system("max(pump)", {"pump": PUMP | {"copies": 2}}, parameters=RATES, crews=1),
        CHAIN,
        SPELLS,
        ("lam", "mu"),
        ("lam",),
        weight=1,
    ),
    "inspected system": Subject(
        _system(
            "max(valve)",
            {"valve": VALVE | {"copies": 2}},
            parameters={"lam": 0.4, "T": 1.3},
            inspection={"period": "T", "moves": {"valve.off -> valve.on": 1}},
        ),
        CHAIN,
        ("mttf",),
        ("lam", "T"),
        ("lam",),
        periodic=True,
    ),
    "common cause": Subject(
        _system(
            "min(pair, feed)",
            {"valve": VALVE | {"copies": 2, "common_cause": "beta"}, "feed": VALVE},
            subsystems={"pair": "max(valve)"},
            parameters={"lam": 0.4, "beta": 0.2, "T": 1.3, "short": "2*T/3"},
            inspection=[
                {"period": "T", "moves": {"valve.off -> valve.on": 1}},
                {"period": "short", "moves": {"feed.off -> feed.on": 1}},
            ],
        ),
        ("availability", "unavailability", "failure_frequency", "contribution[pair]", "if_failed[valve]"),
        ("fussell_vesely(valve, steady(unavailability))",),
        ("lam", "beta", "T"),
        periodic=True,
        weight=1,
    ),
    "lives": Subject(
        _system(
            "max(unit)",
            {"unit": {"copies": 2, "states": {"on": 1, "off": 0}, "life": "Weibull(shape=2, scale=a)"}},
            parameters={"a": 2},
        ),
        CHAIN,
        ("mttf",),
        ("a",),
        weight=1,
    ),
    "rules": Subject(
        {
            "kind": "rules",
            "down": "failed == n",
            "variables": {"failed": [0, "n"]},
            "parameters": RATES | {"n": 2},
            "rules": {
                "fail": {"rate": "(n - failed)*lam", "to": {"failed": "failed + 1"}},
                "mend": {"when": "failed > 0", "rate": "mu", "to": {"failed": "failed - 1"}},
            },
            "rewards": {"cost": {"down": 3, "mend": 10}},
        },
        (*CHAIN, "cost", "P[failed >= 1]", "failed", "expected[failed^2]"),
        SPELLS,
        ("lam", "mu"),
        ("lam",),
    ),
    "prism, two starts": Subject(PAIR, CHAIN, SPELLS, ("lam", "mu"), ("lam",), weight=1),
    "sizes": Subject(
        {
            "kind": "rules",
            "down": "failed == n",
            "variables": {"failed": [0, "n"]},
            "parameters": RATES | {"n": 3},
            "rules": {
                "fail": {"rate": "(n - failed)*lam", "to": {"failed": "failed + 1"}},
                "strike": {"when": "failed < n", "rate": "mu/4", "to": {"failed": "n"}},
            },
        },
        (*CHAIN, "failed"),
        ("mttf",),
        ("lam", "mu"),
        ("lam",),
        weight=1,
        sizes=("n",),
    ),
    "prism": Subject(FANS, CHAIN, SPELLS, ("lam", "mu"), ("lam",)),
    "hidden failure": Subject(
        {
            "kind": "hidden-failure",
            "life": "Exponential(rate=lam)",
            "inspection_cost": 1,
            "downtime_cost": "c",
            "parameters": {"lam": 0.4, "H": 1.3, "c": 5},
        },
        ("availability", "unavailability", "reliability"),
        ("cost_rate", "mttf", "cycle_length", "inspections", "downtime"),
        ("lam", "H", "c"),
        periodic=True,
        weight=1,
    ),
    "age replacement": Subject(
        _replaced("age-replacement", "Weibull(shape=2, scale=a)"), (), POLICY, ("a", "c", "T"), ("T",)
    ),
    "block replacement": Subject(
        _replaced("block-replacement", "Erlang(shape=2, rate=a)"), (), POLICY, ("a", "c", "T"), weight=1
    ),
    "minimal repair": Subject(
        _replaced("minimal-repair", "Weibull(shape=3, scale=a)"), (), POLICY, ("a", "c", "T"), weight=1
    ),
    "cycle": Subject(
        {
            "kind": "cycle",
            "random": {"X": "Weibull(shape=2, scale=a)"},
            "cycle": {"length": "min(X, T) + 0.1", "cost": "if(X < T, c, 1)", "uptime": "min(X, T)"},
            "parameters": {"a": 2, "c": 5, "T": 1.2},
        },
        (),
        (*POLICY, "variance(min(X, T))", "probability(X < T)"),
        ("a", "c", "T"),
        weight=1,
    ),
    "delay time": Subject(
        {
            "kind": "delay-time",
            "defect": "Exponential(mean=a)",
            "delay": "Exponential(mean=0.7)",
            "inspections": 2,
            "preventive_cost": 1,
            "corrective_cost": "c",
            "parameters": {"a": 2, "c": 5, "T": 1.2},
        },
        (),
        POLICY,
        ("a", "c", "T"),
        weight=1,
    ),
    "clocks": Subject(
        _pair(
            rates={"two -> one": "2*lam", "one -> none": "lam"},
            parameters={"lam": 0.4, "T": 1.3},
            clocks={
                "repair": {"law": "Uniform(low=T/2, high=T)", "moves": {"one -> two": 1, "none -> one": 1}}
            },
            rewards={"cost": {"none": 3, "one -> two": 10}},
        ),
        (*CHAIN, "cost"),
        SPELLS,
        ("lam", "T"),
        weight=1,
    ),
    "standby": Subject(
        _system(
            "standby(a, b, switch=p)",
            {name: {"states": {"on": 1, "off": 0}, "life": "Weibull(shape=2, scale=w)"} for name in "ab"},
            parameters={"p": 0.6, "w": 1.2},
        ),
        CHAIN,
        ("mttf",),
        ("p", "w"),
        weight=1,
    ),
    "formulas": Subject(
        {
            "kind": "formulas",
            "parameters": {"a": 1.1, "b": "2*a", "w": 1.7},
            "define": {
                "f": "exp(-a*t) + 1/b",
                "g": "if(t < w, a, 1/2)*exp(-t)",
                "y": "integral(min(x, w)*exp(-b*x), x, 0, inf)",
            },
        },
        ("f", "g"),
        ("y",),
        ("a", "b", "w"),
    ),
}
