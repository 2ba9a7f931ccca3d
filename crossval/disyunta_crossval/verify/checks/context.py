"""What led to a differing cell, in the algorithm's own terms: parents, draws, cuts and genes."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np

from disyunta.bridge.spool import Tables
from disyunta.model.code.arithmetic import Floats
from disyunta.thesis.encoding import Encoding
from disyunta_crossval.verify.cases.grid import Case
from disyunta_crossval.verify.stages import DRAWS, field_of

_Lines = Iterator[tuple[str, str]]
_GENES_SHOWN = 60


def context_of(
    case: Case,
    stage: str,
    key: str,
    inputs: Tables,
    tables: Mapping[str, Floats],
    row: int,
    column: int,
) -> dict[str, str]:
    """Return labelled lines on a cell, counted from 0, in which each side's table differs."""
    cell = _Cell(case, key, inputs, tables, row, column)
    explanations: dict[tuple[str, str], Callable[[], _Lines]] = {
        ("initialize", "genes"): cell.first_gene,
        ("loop", "genes"): cell.both_chromosomes,
        ("stream", "genes"): cell.both_chromosomes,
        ("decode", "x"): cell.value,
        ("infeasibility", "chosen"): cell.disjunct,
        ("ranking", "order"): lambda: cell.individuals("scores."),
        ("selection", "parents"): cell.parent,
        ("crossover", "children"): cell.child,
        ("mutation", "mutated"): cell.mutant,
        ("survival", "survivors"): lambda: cell.individuals("scores.", "breeding.scores."),
    }
    try:
        return dict(explanations.get((stage, field_of(key)), tuple)())
    except (IndexError, KeyError, ValueError):  # both sides are the user's, and their inputs odd
        return {}


class _Cell:
    def __init__(
        self,
        case: Case,
        key: str,
        inputs: Tables,
        tables: Mapping[str, Floats],
        row: int,
        column: int,
    ) -> None:
        self._model, self._options = case.model, case.options
        self._encoding = Encoding(case.model.variables)
        self._batch = key.removesuffix(field_of(key))
        self._inputs, self._tables = inputs, tables
        self._row, self._column = row, column

    def first_gene(self) -> _Lines:
        u = self._inputs["first_draws"].reshape(-1, self._encoding.loci)
        rule = "a gene is 1 from 0.5 on"
        if self._encoding.one_hot[self._column]:
            rule = "the gene floor(u·m), from 0, is set"
        yield "draw", f"{u[self._row, self._locus()]:.6f}; {rule}"
        yield from self.both_chromosomes()

    def value(self) -> _Lines:
        genes = self._inputs["breeding.mutated" if "breeding" in self._batch else "genes"]
        variable = self._model.variables[self._column]
        own = genes[self._row, self._encoding.owner == self._column]
        digits = "".join(map(_digit, own))
        if variable.values:
            yield "genes", f"{digits[:_GENES_SHOWN]}: value {own.argmax() + 1} of {len(own)}"
        else:
            span = f"from {variable.lower:g} to {variable.upper:g}"
            yield "genes", f"{digits}: {int(digits, 2):,} of {2 ** len(own) - 1:,} steps {span}"

    def disjunct(self) -> _Lines:
        sums, costs = (self._inputs[self._batch + field][self._row] for field in ("sums", "costs"))
        for side, k in self._choices(len(costs)):
            name = self._model.disjuncts[k].name
            yield f"{side} took", f"{name}: violation {sums[k + 1]}, cost {costs[k]}"

    def individuals(self, *batches: str) -> _Lines:
        psi, infeasibility = (
            np.concatenate([self._inputs[batch + field][:, 0] for batch in batches])
            for field in ("psi", "infeasibility")
        )
        for side, k in self._choices(len(psi)):
            scores = f"psi {psi[k]}, infeasibility {infeasibility[k]}"
            yield f"{side} took", f"individual {k + 1}: {scores}"

    def parent(self) -> _Lines:
        order, cumulative = (self._inputs[key][:, 0] for key in ("order", "cumulative"))
        is_tournament = self._options.selection == "tournament"
        size = self._options.tournament_size if is_tournament else 1
        u = self._inputs[DRAWS[0]].reshape(-1, size)[self._row]
        yield "parent", f"the {('father', 'mother')[self._row % 2]} of pair {self._row // 2 + 1}"
        yield "draw", _listed(f"{each:.6f}" for each in u)
        if is_tournament:
            yield "entrants", "places " + _listed(str(1 + int(each * len(order))) for each in u)
        for side, k in self._choices(len(order)):
            place = order.tolist().index(k + 1)
            low, high = np.append(0.0, cumulative)[place : place + 2]
            span = "" if is_tournament else f", which has the draws from {low:.6f} to {high:.6f}"
            yield f"{side} took", f"individual {k + 1}, in place {place + 1}{span}"

    def child(self) -> _Lines:
        pair, second = divmod(self._row, 2)
        parents = self._inputs["breeding.parents"].reshape(-1, 2).astype(int)
        father, mother = parents[pair]
        yield "parents", f"individuals {father} and {mother}; child {second + 1} of pair {pair + 1}"
        yield from self._cut(self._inputs[DRAWS[1]].reshape(len(parents), -1)[pair])
        genes = self._inputs["genes"]
        yield from self.both_chromosomes(father=genes[father - 1], mother=genes[mother - 1])

    def _cut(self, u: Floats) -> _Lines:
        operator = self._options.crossover_operator
        variable = self._encoding.owner[self._column]
        name = self._model.variables[variable].name
        if operator in ("uniform", "half-uniform"):
            rule = "below 0.5" if operator == "uniform" else "among the smaller half that differ"
            yield "draw", f"{u[self._locus()]:.6f}; a locus is exchanged if its draw is {rule}"
            return
        own = u.reshape(len(self._model.variables), -1)[variable]
        yield "draw", _listed(f"{each:.6f}" for each in own)
        if self._encoding.one_hot[self._column]:
            yield (
                "cut",
                f"none: {name} is discrete, and is {'exchanged' if own[0] < 0.5 else 'kept'}",
            )
        else:
            width = int(self._encoding.genes[variable, 0])
            cuts = " and ".join(str(1 + int(each * (width - 1))) for each in sorted(own))
            yield "cut", f"after gene {cuts} of the {width} of {name}"

    def mutant(self) -> _Lines:
        children, u = self._inputs["breeding.children"], self._inputs[DRAWS[2]][:, 0]
        keys, draws = u[: len(children)], u[len(children) :]
        if not len(u):
            yield "draw", "none: no child mutates"
        else:
            place = keys.argsort(kind="stable").tolist().index(self._row)
            rank = f"number {place + 1} from the smallest; the first {len(draws)} mutate"
            yield "key", f"{keys[self._row]:.6f}, {rank}"
            if place < len(draws):
                gene = 1 + int(draws[place] * children.shape[1])
                yield "draw", f"{draws[place]:.6f}, for gene {gene} of {children.shape[1]}"
        yield from self.both_chromosomes(before=children[self._row])

    def both_chromosomes(self, **others: Floats) -> _Lines:
        """Yield chromosomes one above the other, with marks where the two sides' differ."""
        own = {f"{side} genes": table[self._row] for side, table in self._tables.items()}
        for label, genes in (others | own).items():
            yield label, self._spelt([_digit(gene) for gene in genes], "…")
        marks = ["^" if a != b else " " for a, b in zip(*own.values(), strict=True)]
        yield "differ at", self._spelt(marks, " ").rstrip()

    def _spelt(self, signs: list[str], more: str) -> str:
        """Return the signs of the genes around the cell, with a space between variables."""
        owner = self._encoding.owner
        start = max(0, min(self._column - _GENES_SHOWN // 2, len(signs) - _GENES_SHOWN))
        shown = range(start, min(start + _GENES_SHOWN, len(signs)))
        text = "".join(" " * int(g > start and owner[g] != owner[g - 1]) + signs[g] for g in shown)
        return more * (start > 0) + text + more * (shown.stop < len(signs))

    def _locus(self) -> int:
        encoding, gene = self._encoding, self._column
        place = 0 if encoding.one_hot[gene] else encoding.place[gene]
        return int(encoding.first_locus[encoding.owner[gene]] + place)

    def _choices(self, count: int) -> Iterator[tuple[str, int]]:
        """Yield each side's index in the cell, from 0, if it is one of ``count``."""
        for side, table in self._tables.items():
            if (index := table[self._row, self._column].item()) in range(1, count + 1):
                yield side, int(index) - 1


def _digit(gene: float) -> str:
    return str(int(gene)) if gene in (0, 1) else "?"


def _listed(texts: Iterable[str]) -> str:
    listed = list(texts)
    return ", ".join(listed[:8] + ["…"] * (len(listed) > 8))
