"""The edge cases: small problems, options and crafted inputs that reach every rule."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from disyunta.model.building.loading import loads
from disyunta.model.building.problem import freeze
from disyunta.model.trees.frozen import Model
from disyunta.thesis.options import Options, settings

_SHORT_RUN = {"seed": 1, "population": 20, "generations": 3}
_ROUNDS = 6


class Edge(NamedTuple):
    """An entry of edges.toml. Its stages are called on ``rounds`` sets of ``crafted`` inputs."""

    name: str
    model: Model
    own: Options
    crafted: Mapping[str, Any]
    rounds: int

    def options(self, given: Mapping[str, Any]) -> Options:
        """Return its options under those that a user gave, which may shorten it, not lengthen."""
        options = settings(self.own._asdict() | {k: v for k, v in given.items() if v is not None})
        return options._replace(generations=min(options.generations, self.own.generations))


@cache
def all_edges() -> dict[str, Edge]:
    """Return them by name, in the order in which they are checked."""
    document = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    models = {name: freeze(loads(text)) for name, text in document["problems"].items()}
    edges = {}
    for name, entry in document["edges"].items():
        model = replace(models[entry.get("problem", "plain")], name=f"edge {name}")
        crafted = entry.get("crafted", {})
        run = _SHORT_RUN | ({"generations": 1} if crafted else {}) | entry.get("options", {})
        edges[name] = Edge(name, model, settings(run), crafted, entry.get("rounds", _ROUNDS))
    return edges
