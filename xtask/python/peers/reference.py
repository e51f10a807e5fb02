"""`python -m peers.reference FOLDER [CASE…]` recomputes the reference cases, and compares."""

import json
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from .balls import Flow, Link, conformity_step, continuous_step, lengths
from .case import CORES, LENGTH_SAMPLES

# A reference value is rounded to f64, and so are the inputs that it may have read as decimals.
AGREEMENT = 1e-12
# An energy under this share of e0 is compared on that scale, as the reference's rule has it.
SMALL = 1e-9


class Problem:
    def __init__(self, folder: Path, case: dict[str, Any]) -> None:
        rows = [line.split() for line in (folder / case["network"]).read_text().splitlines()]
        self.links: list[Link] = [(int(a) - 1, int(b) - 1, float(weight)) for a, b, weight in rows]
        self.nodes = 1 + max(max(a, b) for a, b, _ in self.links)
        self.case, self.is_continuous = case, case["dynamics"] == "continuous"
        self.steps: int = LENGTH_SAMPLES - 1 if self.is_continuous else case["horizon"]

    def members(self, key: str) -> list[int]:
        names = self.case[key]
        return list(range(self.nodes)) if names == "all" else [name - 1 for name in names]

    def step(self, influenced: list[int]) -> Flow:
        shared = (self.nodes, self.links, self.members("drivers"), influenced)
        if not self.is_continuous:
            return conformity_step(*shared)
        return continuous_step(*shared, self.case["delta"], arb(self.case["horizon"]) / self.steps)

    def rank(self) -> int:
        """The rank of [B, AB, A²B, …], in exact fractions."""
        matrix, nodes = fmpq_mat(self.nodes, self.nodes), range(self.nodes)
        for a, b, weight in self.links:
            matrix[a, b] = matrix[b, a] = fmpq(*Fraction(weight).as_integer_ratio())
        for node in nodes:
            strength = sum((matrix[node, other] for other in nodes), fmpq(0))
            if self.is_continuous:
                matrix[node, node] = -strength
            else:
                for other in nodes:
                    matrix[node, other] /= strength + int(node in self.members("influenced"))
        block = fmpq_mat([[int(node == one) for node in nodes] for one in self.members("drivers")])
        rows = []
        for _ in range(self.nodes if self.is_continuous else min(self.nodes, self.steps)):
            rows += block.tolist()
            block *= matrix.transpose()
        return fmpq_mat(rows).rank()

    def errors(self) -> list[arb]:
        """How far each stored answer is from the true one, relative to its size."""
        expect, step = self.case["expect"], self.step(self.members("influenced"))
        whole, target = step.repeated(self.steps), arb_mat([[self.case["consensus"]]] * self.nodes)
        gaps = arb_mat([[self.case["consensus"], -pull] for pull in whole.response.entries()])
        costates = whole.gramian.solve(gaps)
        products = gaps.transpose() * costates
        e0, e1, e2 = products[0, 0], 2 * products[0, 1], products[1, 1]
        optimal, alone = -e1 / (2 * e2), e0
        if not self.is_continuous:
            gramian = self.step([]).repeated(self.steps).gramian
            alone = (target.transpose() * gramian.solve(target))[0, 0]
        rows = expect["beliefs"]
        beliefs = [optimal if row["belief"] == "optimal" else arb(row["belief"]) for row in rows]
        mixed = costates * arb_mat([[arb(1)] * len(beliefs), beliefs])
        paths = lengths(step, self.steps, mixed, arb_mat([beliefs]))

        values = [(e0, expect["parabola"]["e0"]), (e1, expect["parabola"]["e1"])]
        values += [(e2, expect["parabola"]["e2"]), (alone, expect["no_zealot_energy"])]
        values += [(optimal, expect["optimal_belief"])]
        values += [(path, row["length"]) for path, row in zip(paths, rows, strict=True)]
        energies = [(optimal, expect["minimum_energy"])]
        energies += [(z, row["energy"]) for z, row in zip(beliefs, rows, strict=True)]
        return [abs(true / stored - 1) for true, stored in values] + [
            abs(e0 + z * (e1 + z * e2) - stored) / max(stored, SMALL * float(e0))
            for z, stored in energies
        ]

    def check(self) -> tuple[bool, str]:
        if self.case["expect"] == "uncontrollable":
            rank = self.rank()
            return rank < self.nodes, f"rank {rank} of {self.nodes}"
        for bits in (128, 256, 512, 1024, 2048, 4096):
            ctx.prec = bits
            try:
                errors = self.errors()
            except ZeroDivisionError:  # At this precision the Gramian may be singular.
                continue
            if all(error.rad() < AGREEMENT / 1000 for error in errors):
                worst = max(float(error.upper()) for error in errors)
                return worst <= AGREEMENT, f"off by at most {worst:.0e}, at {bits} bits"
        return False, "no precision was enough"


def main(folder: Path, wanted: list[str]) -> bool:
    ctx.threads = CORES
    cases = json.loads((folder / "cases.json").read_text())
    for start in wanted:
        if not any(case["name"].startswith(start) for case in cases):
            raise SystemExit(f"no case has a name that starts with {start!r}")
    chosen = [case for case in cases if case["name"].startswith(tuple(wanted) or "")]
    confirmed = 0
    for case in chosen:
        agrees, how = Problem(folder, case).check()
        confirmed += agrees
        print(f"{case['name']}: {'confirmed' if agrees else 'NOT CONFIRMED'}, {how}", flush=True)
    print(f"{confirmed} of {len(chosen)} confirmed")
    return confirmed == len(chosen)


if __name__ == "__main__":
    sys.exit(not main(Path(sys.argv[1]), sys.argv[2:]))
