"""A task on a network of opinions, and how the two folders of cases state one."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# The source, the target who hears it, and the weight.
Arc = tuple[int, int, float]

DEFAULTS = {"dynamics": "continuous", "horizon": 20, "delta": 0.25, "consensus": 5}
OPTIONS = {*DEFAULTS, "drivers", "influenced", "belief", "rival", "start", "target", "steered"}
OPTIONS |= {"within", "directed", "reversed", "signed"}


@dataclass(frozen=True)
class Task:
    """Nodes are counted from 0, and every number means exactly the `float` that it is."""

    arcs: list[Arc]
    in_rounds: bool
    horizon: float
    delta: float
    drivers: list[int]
    influenced: list[int]
    rivals: list[tuple[list[int], float]]
    start: list[float]
    # Groups of nodes, each with the value that its mean must reach.
    goals: list[tuple[list[int], float]]
    within: float
    # The weight of each node's first opinion, unless no node is stubborn.
    stubborn: tuple[float, ...] = ()

    @staticmethod
    def read(network: Path, given: dict[str, Any]) -> "Task":
        """From an edge list and the options of `zealot energy`, whose files lie beside it."""
        if unknown := given.keys() - OPTIONS:
            raise SystemExit(f"the reference does not know the options {sorted(unknown)}")
        options: dict[str, Any] = DEFAULTS | given
        rows = [line.split() for line in network.read_text().splitlines()]
        names = sorted({name for row in rows for name in row[:2]})
        index = {name: node for node, name in enumerate(names)}

        def members(chosen: str | list[int]) -> list[int]:
            if isinstance(chosen, list):
                return [index[str(name)] for name in chosen]
            return [index[name] for name in (names if chosen == "all" else chosen.split(","))]

        def opinions(option: str) -> dict[int, float]:
            lines = (network.parent / option.removeprefix("@")).read_text().splitlines()
            return {index[name]: float(opinion) for name, opinion in csv.reader(lines[1:])}

        arcs = [(index[source], index[target], float(weight)) for source, target, weight in rows]
        turned = [(target, source, weight) for source, target, weight in arcs]
        if not options.get("directed"):
            arcs += turned
        elif options.get("reversed"):
            arcs = turned

        start, everyone = options.get("start", 0), members("all")
        first = opinions(start) if isinstance(start, str) else dict.fromkeys(everyone, start)
        if "target" in options:
            goals = [([node], opinion) for node, opinion in opinions(options["target"]).items()]
        elif (steered := options.get("steered", "all")) == "mean":
            goals = [(everyone, options["consensus"])]
        else:
            goals = [([node], options["consensus"]) for node in members(steered)]
        rivals = [rival.split("=") for rival in options.get("rival", [])]
        return Task(
            arcs=arcs,
            in_rounds=options["dynamics"] == "conformity",
            horizon=options["horizon"],
            delta=options["delta"],
            drivers=members(options.get("drivers", "all")),
            influenced=members(options.get("influenced", [])),
            rivals=[(members(pulled), float(belief)) for pulled, belief in rivals],
            start=[first.get(node, 0) for node in everyone],
            goals=goals,
            within=options.get("within", 0),
        )
