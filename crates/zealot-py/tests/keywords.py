"""Writes `_keywords.py` from the installed package's options. Run it after adding one."""

from pathlib import Path

from zealot._options import all_specs

PATH = Path(__file__).parents[1] / "python" / "zealot" / "_keywords.py"
HEAD = '''"""The options, for type checkers and editors. `tests/keywords.py` writes this file."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

from ._options import Belief, ByNode, Nodes

# fmt: off
# ruff: noqa: E501
'''
QUESTIONS = ["energy", "trajectory", "rank", "drivers"]
# These choose the type of the result, so their functions name them.
NAMED = {("energy", "tradeoff"), ("drivers", "size")}


def source():
    def typed(name, base, specs):
        fields = [f"    {spec.name}: {spec.annotation()} | None\n" for spec in specs]
        return f"\n\nclass {name}Options({base}, total=False):\n{''.join(fields)}"

    read, each = list(all_specs("read").values()), [all_specs(name).values() for name in QUESTIONS]
    shared = [spec for spec in each[0] if spec not in read and all(spec in own for own in each)]
    classes = [typed("Read", "TypedDict", read), typed("Model", "ReadOptions", shared)]
    for question, specs in zip(QUESTIONS, each, strict=True):
        own = [s for s in specs if s not in read + shared and (question, s.name) not in NAMED]
        classes.append(typed(question.title(), "ModelOptions", own))
    return HEAD + "".join(classes)


if __name__ == "__main__":
    PATH.write_text(source(), "utf-8")
