"""What an engine computed in one generation, laid out as in section 4.2.2 of the thesis."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from disyunta.model.code.arithmetic import Floats
from disyunta.model.trees.frozen import Model
from disyunta.model.trees.printer import row_text
from disyunta.thesis.encoding import Encoding
from disyunta.thesis.options import Options


class Mark(NamedTuple):
    """A cell, counted from 0, where the thesis prints something else."""

    row: int
    column: int
    printed: str
    right: str
    reason: str


class Table(NamedTuple):
    """Cells are text, whole numbers, or floats to be shown with their column's ``decimals``."""

    title: str
    header: list[str]
    rows: list[list[Any]]
    decimals: list[int]
    note: str = ""
    number: str = ""
    marks: tuple[Mark, ...] = ()

    def shown(self) -> list[list[str]]:
        """Return the cells as text."""
        return [list(map(_cell_text, row, self.decimals)) for row in self.rows]


def _cell_text(value: object, decimals: int) -> str:
    if not isinstance(value, float):
        return str(value)
    is_plain = value == 0 or 10**-decimals <= abs(value) < 1e12
    return f"{value:z.{decimals}{'f' if is_plain else 'g'}}"


def make_table(title: str, columns: Iterable[tuple[str, Any]], note: str = "") -> Table:
    """Return a table from its columns, each with its heading."""
    header, values = zip(*columns, strict=True)
    cells = [np.ravel(column).tolist() for column in values]
    rows = [list(row) for row in zip(*cells, strict=True)]
    return Table(title, list(header), rows, [4] * len(header), note)


class GenerationTables:
    """The tables of one record of an engine's ``observe``. Individuals count from 1."""

    def __init__(
        self, model: Model, options: Options, record: Mapping[str, Floats], quotients: Floats
    ) -> None:
        self.model = model
        self.options = options
        self.record = record
        self.quotients = quotients
        self.encoding = Encoding(model.variables)
        self.individuals = np.arange(1, options.population + 1)

    def all(self) -> list[Table]:
        """Return every table, in the thesis's order."""
        return [*self.population(), *self.scoring(), *self.breeding(), *self.survival()]

    def population(self) -> Iterator[Table]:
        chromosomes = self._chromosomes(self.record["genes"])
        values = zip(self.model.columns, self.record["scores.x"].T, strict=True)
        yield make_table("Population", [("individual", self.individuals), *chromosomes, *values])

    def scoring(self) -> Iterator[Table]:
        record, model = self.record, self.model
        who = ("individual", self.individuals)
        names = [disjunct.name for disjunct in model.disjuncts]
        if names:
            totals = record["scores.objective"] + record["scores.costs"]
            yield make_table(
                "Objective plus each disjunct's cost", [who, *zip(names, totals.T, strict=True)]
            )
        owners = ["General rows", *(f"Rows of {name}" for name in names)]
        for values, suffix, note in (
            (record["scores.rows"], "", "A row holds where it is 0 or less."),
            (self.quotients, ", normalised", "Negative values then become 0."),
        ):
            for owner, block in zip(owners, model.blocks, strict=True):
                if block:
                    columns = [(row_text(model.rows[r])[:40], values[:, r]) for r in block]
                    yield make_table(owner + suffix, [who, *columns], note)
        sums = zip(["general", *names], record["scores.sums"].T, strict=True)
        yield make_table("Infeasibility of each block of rows", [who, *sums])

        order = self._indices("order")
        merit = record["scores.z"] * (1 if model.maximize else -1)
        yield make_table(
            "Merit and order",
            [
                who,
                ("infeasibility", record["scores.infeasibility"]),
                *self._taken(record["scores.chosen"]),
                ("F", merit),
                ("ψ", record["scores.psi"]),
                ("order", order.argsort() + 1),
            ],
        )
        yield make_table(
            "Ranking",
            [
                ("individual", order + 1),
                ("ψ", record["scores.psi"][order]),
                ("index", self.individuals[::-1] - 1),
                ("probability", record["probability"]),
                ("from", np.append(0.0, record["cumulative"][:-1])),
                ("to", record["cumulative"]),
            ],
        )

    def breeding(self) -> Iterator[Table]:
        record, options = self.record, self.options
        parents = self._indices("breeding.parents")
        draws = record["breeding.selection_draws"].reshape(len(parents) // 2, -1).T
        labels = ["father's draw", "mother's draw"]
        labels = [label for label in labels for _ in range(len(draws) // 2)]
        yield make_table(
            "Parents",
            [
                *zip(labels, draws, strict=True),
                ("father", parents[0::2] + 1),
                ("mother", parents[1::2] + 1),
            ],
        )
        if options.crossover_operator == "one-point":
            yield make_table("Cuts", self._cuts(), "The genes after the cut are exchanged.")
        children = self._chromosomes(record["breeding.children"])
        for (name, before), (_, after) in zip(
            self._chromosomes(record["genes"][parents]), children, strict=True
        ):
            genes = (before[0::2], before[1::2], after[0::2], after[1::2])
            header = ("father", "mother", "child 1", "child 2")
            yield make_table(f"Crossover: {name}", zip(header, genes, strict=True))

        born = np.arange(len(parents)) + options.population + 1
        if record["breeding.mutation_draws"].size:
            mutated = self._chromosomes(record["breeding.mutated"])
            changed = (record["breeding.mutated"] != record["breeding.children"]).any(axis=1)
            mark = ("mutated", np.where(changed, "yes", ""))
            yield make_table("Mutation", [("child", born), *mutated, mark])
        values = zip(self.model.columns, record["breeding.scores.x"].T, strict=True)
        yield make_table("Children", [("child", born), *values])
        psi = record["breeding.scores.psi"]
        order = _by_merit(psi, record["breeding.scores.infeasibility"])
        yield make_table(
            "Merit of the children",
            [
                ("child", born[order]),
                ("ψ", psi[order]),
                *self._taken(record["breeding.scores.chosen"][order]),
            ],
            "The children are normalised as a batch of their own.",
        )

    def survival(self) -> Iterator[Table]:
        record = self.record
        psi, infeasibility = (
            np.concatenate((record[f"scores.{field}"], record[f"breeding.scores.{field}"]))
            for field in ("psi", "infeasibility")
        )
        order = _by_merit(psi, infeasibility)
        yield make_table(
            "Parents and children",
            [
                ("individual", order + 1),
                ("ψ", psi[order]),
                ("order", np.arange(len(order)) + 1),
                ("feasible", np.where(infeasibility[order] == 0, "yes", "no")),
            ],
        )
        survivors = self._indices("breeding.survivors")
        pool = np.concatenate((record["genes"], record["breeding.mutated"]))
        chromosomes = self._chromosomes(pool[survivors])
        yield make_table(
            "Next population",
            [("individual", self.individuals), *chromosomes, ("was", survivors + 1)],
        )

    def _indices(self, field: str) -> Any:
        return self.record[field].ravel().astype(int) - 1

    def _chromosomes(self, genes: Floats) -> list[tuple[str, list[str]]]:
        parts = np.split(genes.astype(int), self.encoding.first_gene[1:], axis=1)
        return [
            (f"genes of {name}", ["".join(map(str, row)) for row in part.tolist()])
            for name, part in zip(self.model.columns, parts, strict=True)
        ]

    def _taken(self, chosen: Floats) -> list[tuple[str, Any]]:
        """Each disjunction's disjunct, by its place there, as the thesis gives it."""
        each = zip(self.model.disjunctions, self.model.spans, chosen.T, strict=True)
        return [(f"disjunct of {d.name}", k.astype(int) - span.start) for d, span, k in each]

    def _cuts(self) -> Iterator[tuple[str, Any]]:
        draws = self.record["breeding.crossover_draws"].reshape(-1, len(self.model.variables)).T
        for variable, u, genes in zip(
            self.model.variables, draws, self.encoding.genes, strict=True
        ):
            if variable.values:
                yield variable.name, np.where(u < 0.5, "exchanged", "kept")
            else:
                yield variable.name, 1 + (u * (genes - 1)).astype(int)


def _by_merit(psi: Floats, infeasibility: Floats) -> Any:
    """The order in which the thesis lists individuals: the feasible first, each kind by ψ."""
    return np.lexsort((-psi.ravel(), infeasibility.ravel() != 0))
