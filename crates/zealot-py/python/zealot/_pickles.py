"""What the first version of the pickles holds, as it is held now."""

from pathlib import Path
from typing import Any

import numpy as np

from ._options import specs

Tables = dict[str, list[tuple[int, float]]]


def question_of(arguments: list[str], tables: Tables) -> tuple[str, dict[str, Any]]:
    """From a command's words, among which a name such as "@drivers" stands for one of `tables`."""
    question = "read" if arguments[0] == "inspect" else arguments[0]
    options: dict[str, Any] = {}

    def nodes(word: str) -> object:
        return np.array([row[0] for row in tables[word]], np.uintp) if word in tables else word

    for argument in arguments[1:]:
        flag, _, word = argument.partition("=")
        spec = specs(question)[flag[2:].replace("-", "_")]
        if spec.kind == "Rivals":
            members, _, belief = word.rpartition("=")
            options.setdefault(spec.name, []).append([nodes(members), belief])
        elif spec.kind == "ByNode" and word in tables:
            options[spec.name] = (nodes(word), np.array([row[1] for row in tables[word]]))
        elif spec.kind == "ByNode" and word.startswith("@"):
            options[spec.name] = Path(word[1:])
        else:
            options[spec.name] = spec.kind == "Switch" or nodes(word)
    return question, options
