"""Tables 4.4 to 4.27 of the thesis, computed by an engine from their printed inputs."""

import re
from pathlib import Path

import numpy as np

from disyunta.engines.run import checked_engine
from disyunta.explain.generation import first_generation
from disyunta.explain.printed import PRINTED, compared
from disyunta.explain.tables import Table, make_table
from disyunta.model.building.loading import BUNDLED, loads
from disyunta.model.building.problem import Problem, freeze
from disyunta.model.code.arithmetic import Floats
from disyunta.thesis.options import Options

# The text says s = 1.2, but the probabilities of Table 4.19 and the picks of 4.20 need 1.5.
OPTIONS = Options(population=10, pressure=1.5, mutation=0.0)
_GAPS = 7  # between the eight genes of each variable


def replay(engine: str) -> list[Table]:
    """Return the tables, each with marks where the thesis prints something else."""
    tables = [*_ranking_example(engine), *_worked_example(engine)]
    return [compared(table, number) for table, number in zip(tables, PRINTED, strict=True)]


def _ranking_example(engine: str) -> list[Table]:
    """Tables 4.4 to 4.6: four individuals, whose one variable is their merit."""
    merits = [float(row[1]) for row in PRINTED["4.4"]]
    problem = Problem()
    problem.maximize(problem.discrete("F", merits))
    model, options = freeze(problem), Options(population=len(merits), generations=0)
    draws = (np.argsort(np.argsort(merits)) + 0.5) / len(merits)
    (record,) = checked_engine(engine, model, options).observe(model, options, draws)
    worst_first = record["order"].ravel().astype(int)[::-1]
    ranked = [
        ("individual", worst_first),
        ("F", record["scores.psi"][worst_first - 1]),
        ("index", np.arange(len(merits))),
    ]
    individuals = ("individual", np.arange(len(merits)) + 1)
    return [
        make_table("A population to rank", [individuals, ("F", record["scores.psi"])]),
        make_table("Its ranking indices", ranked),
        make_table(
            "Its probabilities, for s = 1.2",
            [*ranked, ("probability", record["probability"][::-1])],
        ),
    ]


def _worked_example(engine: str) -> list[Table]:
    """Tables 4.7 to 4.27.

    The thesis scores its parents at x1 cut to two decimals, and its children at the exact x1. So
    the engine breeds the generation twice, once with the cut written into every expression.
    """
    text = Path(BUNDLED, "worked-example.toml").read_text(encoding="utf-8")
    cut_text = re.sub(r'"[^"]*"', lambda m: m[0].replace("x1", "(floor(100*x1)/100)"), text)
    exact, cut = (
        first_generation(freeze(loads(each)), OPTIONS, engine, _printed_draws())
        for each in (text, cut_text)
    )
    parents = {name: table for name, table in cut.record.items() if name.startswith("scores.")}
    exact.record = {**exact.record, **parents}
    exact.quotients = cut.quotients
    return exact.all()


def _printed_draws() -> Floats:
    """Return draws that give the printed chromosomes, parents and cuts."""
    genes = [gene for row in PRINTED["4.7"] for gene in row[1] + row[2]]
    first_population = [0.75 if gene == "1" else 0.25 for gene in genes]
    picks = [float(draw) for row in PRINTED["4.20"] for draw in row[:2]]
    cuts = [(int(cut) - 0.5) / _GAPS for row in PRINTED["4.21"] for cut in row]
    return np.array(first_population + picks + cuts)
