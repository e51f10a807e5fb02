"""`python -m peers.reference DATA [CASE…]` recomputes the cases under DATA, and compares."""

import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from flint import arb, ctx

from .case import CORES
from .exact import System
from .steering import Steering, UndecidedError, with_enough_bits
from .task import Task

FOLDERS = ("reference", "tasks")
# A reference value is rounded to f64, and so are the inputs that it may have read as decimals.
AGREEMENT = 1e-12
# An energy under this share of e0 is compared on that scale, as the reference's rule has it.
SMALL = 1e-9

Verdict = tuple[bool, str]


def error(true: arb, stored: float, least_scale: float = 0.0) -> arb:
    """Relative to the stored value. A stored 0 with no scale must be exact."""
    if scale := max(abs(stored), least_scale):
        return abs(true - stored) / scale
    return arb(0 if true.is_zero() else 1)


def judge(errors: list[arb]) -> Verdict:
    if not all(each.rad() < AGREEMENT / 1000 or each > AGREEMENT for each in errors):
        raise UndecidedError
    worst = max(float(each.upper()) for each in errors)
    return worst <= AGREEMENT, f"off by at most {worst:.0e}, at {ctx.prec} bits"


def check_parabola(system: System, expect: dict[str, Any]) -> Verdict:
    """A case of `reference`: the whole answer of `zealot energy --length`."""
    if not (system.reaches(0) and system.reaches(1)):
        return False, "out of reach"
    steering = Steering(system)
    e0, e1, e2 = steering.parabola()
    optimal, alone, small = -e1 / (2 * e2), e0, SMALL * expect["parabola"]["e0"]
    if system.task.in_rounds:
        alone = Steering(System(replace(system.task, influenced=[]))).parabola()[0]
    values = {"e0": e0, "e1": e1, "e2": e2, "no_zealot_energy": alone, "optimal_belief": optimal}
    errors = [error(true, (expect | expect["parabola"])[key]) for key, true in values.items()]
    errors.append(error(e0 + optimal * e1 / 2, expect["minimum_energy"], small))
    for row in expect["beliefs"]:
        belief = optimal if row["belief"] == "optimal" else arb(row["belief"])
        costate = steering.costate(belief)
        errors.append(error(steering.energy(costate), row["energy"], small))
        errors.append(error(steering.length(belief, costate), row["length"]))
    return judge(errors)


def check_task(system: System, belief: float, expect: dict[str, float]) -> Verdict:
    """A case of `tasks`: one energy, or the least miss."""
    steering = Steering(system)
    is_reached = steering.reaches(belief)
    if is_reached != ("energy" in expect):
        return False, "within reach" if is_reached else "out of reach"
    if is_reached:
        return judge([error(steering.energy(steering.costate(arb(belief))), expect["energy"])])
    return judge([error(steering.least_miss(arb(belief)), expect["least_miss"])])


def check(folder: Path, case: dict[str, Any]) -> Verdict:
    # The cases of `reference` keep their options beside these keys.
    loose = {key: case[key] for key in case.keys() - {"name", "network", "expect"}}
    options, expect = case.get("options", loose), case["expect"]
    task = Task.read(folder / case["network"], options)
    if "options" in case and "belief" not in options:
        task = replace(task, influenced=[])
    system = System(task)
    if expect == "uncontrollable":
        # Two beliefs that reach the target would make every belief do so.
        has_parabola = system.reaches(0) and system.reaches(1)
        rank = f"rank {system.reachable.nrows()} of {system.nodes}"
        return not has_parabola, f"{rank}, {'within' if has_parabola else 'out of'} reach"
    try:
        if "parabola" in expect:
            return with_enough_bits(lambda: check_parabola(system, expect))
        return with_enough_bits(lambda: check_task(system, options.get("belief", 0), expect))
    except UndecidedError as failure:
        return False, str(failure)


def main(data: Path, wanted: list[str]) -> bool:
    ctx.threads = CORES
    cases = [
        (f"{folder}/{case['name']}", data / folder, case)
        for folder in FOLDERS
        for case in json.loads((data / folder / "cases.json").read_text())
    ]

    def matches(name: str, start: str) -> bool:
        return name.startswith(start) or name.partition("/")[2].startswith(start)

    for start in wanted:
        if not any(matches(name, start) for name, _, _ in cases):
            raise SystemExit(f"no case has a name that starts with {start!r}")
    chosen = [case for case in cases if any(matches(case[0], start) for start in wanted or [""])]
    confirmed = 0
    for name, folder, case in chosen:
        agrees, how = check(folder, case)
        confirmed += agrees
        print(f"{name}: {'confirmed' if agrees else 'NOT CONFIRMED'}, {how}", flush=True)
    print(f"{confirmed} of {len(chosen)} confirmed")
    return confirmed == len(chosen)


if __name__ == "__main__":
    sys.exit(not main(Path(sys.argv[1]), sys.argv[2:]))
