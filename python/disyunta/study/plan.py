"""What a study consists of. Its runs are numbered from 1: setting by setting, then seed by seed."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from disyunta.errors import InputError
from disyunta.model.building.problem import Problem, freeze
from disyunta.model.files.writing import problem_text
from disyunta.model.trees.frozen import Model
from disyunta.support import checks
from disyunta.support.text import one_line
from disyunta.thesis.options import CHOICES, Options, settings
from disyunta.thesis.prepare import Prepared, check_size

DEFAULT_SEEDS = 30
MAX_RUNS = 1_000_000
OPTIONS = tuple(name for name in Options._fields if name != "seed")


class Subject(NamedTuple):
    """A problem under study. ``label`` is its name, made unique; ``text`` is its problem file."""

    label: str
    text: str
    model: Model
    reference: float | None


class Setting(NamedTuple):
    """A problem, by its place in the study, and the options that all its seeds share."""

    problem: int
    options: Options


@dataclass(frozen=True)
class Study:
    """Every setting, run with every seed."""

    subjects: tuple[Subject, ...]
    settings: tuple[Setting, ...]
    seeds: tuple[int, ...]
    engine: str
    appendix: bool = False

    @property
    def size(self) -> int:
        return len(self.settings) * len(self.seeds)

    def run(self, number: int) -> tuple[Subject, Options]:
        """Return the problem and the options, seed included, of a run."""
        place, seed = divmod(number - 1, len(self.seeds))
        problem, options = self.settings[place]
        return self.subjects[problem], options._replace(seed=self.seeds[seed])

    def numbers(self, place: int) -> range:
        """Return the numbers of the runs of ``settings[place]``, in the order of the seeds."""
        return range(place * len(self.seeds) + 1, (place + 1) * len(self.seeds) + 1)

    def places(self, problem: int) -> list[int]:
        """Return where in ``settings`` those of a problem stand."""
        return [place for place, each in enumerate(self.settings) if each.problem == problem]

    def varied(self) -> list[str]:
        """Return the options that take more than one value."""
        return [n for n in OPTIONS if len({getattr(s.options, n) for s in self.settings}) > 1]


def grid(
    problems: Iterable[Problem],
    values: Mapping[str, Sequence[Any]],
    seeds: Sequence[int],
    engine: str,
) -> Study:
    """Return the study of every combination of ``values``, whatever their order and repeats."""
    subjects = subjects_of(problems)
    levels = {
        name: in_order(name, (getattr(shared({name: value}), name) for value in values[name]))
        for name in OPTIONS
        if name in values
    }
    check_count(len(subjects) * math.prod(map(len, levels.values())) * len(seeds))
    options = [shared(dict(zip(levels, each, strict=True))) for each in product(*levels.values())]
    every = tuple(Setting(*pair) for pair in product(range(len(subjects)), options))
    _check_runnable(subjects, options)
    return Study(subjects, every, tuple(seeds), engine)


def shared(given: Mapping[str, Any]) -> Options:
    """Return checked options for a setting. Its seed is a placeholder."""
    return settings({**given, "seed": 0})


def in_order(option: str, values: Iterable[Any]) -> list[Any]:
    """Return an option's distinct values: numbers rising, words as the manual lists them."""
    return sorted(set(values), key=CHOICES[option].index if option in CHOICES else None)


def seed_list(count: int | None, given: Sequence[int] = ()) -> list[int]:
    """Return the ``given`` seeds, or ``count`` seeds from the one given, or else from 0."""
    seeds = sorted({checks.seed_or_drawn(seed) for seed in given})
    if seeds and count is None:
        return seeds
    if len(seeds) > 1:
        raise InputError("with --seeds, give one --seed, the first; or list them without --seeds")
    count = checks.whole("seeds", DEFAULT_SEEDS if count is None else count, 1, MAX_RUNS)
    first = seeds[0] if seeds else 0
    checks.whole("the last seed", first + count - 1, 0, checks.MAX_SEED)
    return list(range(first, first + count))


def subjects_of(problems: Iterable[Problem]) -> tuple[Subject, ...]:
    """Return the distinct problems, with a number after a name that an earlier one has."""
    subjects: dict[str, Subject] = {}
    for problem in problems:
        model = freeze(problem)
        text = problem_text(model, problem.reference)
        if all(text != other.text for other in subjects.values()):
            label, copy = one_line(model.name), 1
            while label in subjects:
                copy += 1
                label = f"{one_line(model.name)} ({copy})"
            subjects[label] = Subject(label, text, model, problem.reference)
    return tuple(subjects.values())


def check_count(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"the study has {runs:,} runs, past the limit of {MAX_RUNS:,}; split it")


def _check_runnable(subjects: Iterable[Subject], options: Sequence[Options]) -> None:
    """Refuse now what ``run`` would refuse whatever the seed."""
    for subject in subjects:
        try:
            Prepared(subject.model)
            for each in options:
                check_size(subject.model, each)
        except InputError as error:
            raise InputError(f"{subject.label}: {error}") from None
