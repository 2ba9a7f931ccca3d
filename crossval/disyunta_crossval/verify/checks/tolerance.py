"""How far each stage's values may be from the other side's, on the same inputs."""

from collections.abc import Mapping

from disyunta.errors import InputError
from disyunta.support import checks
from disyunta_crossval.verify.stages import STAGE_OF, STAGES, is_choice

Ulps = int | Mapping[str, int] | None
_WITH_VALUES = tuple(dict.fromkeys(stage for key, stage in STAGE_OF.items() if not is_choice(key)))


def tolerances(ulps: Ulps) -> dict[str, int]:
    """Return the positive tolerance of each stage that has one. One number goes for all."""
    if not isinstance(ulps, Mapping):
        ulps = dict.fromkeys(_WITH_VALUES, checks.whole("ulps", 0 if ulps is None else ulps, 0))
    checked = {}
    for stage, distance in ulps.items():
        checks.one_of("a stage in ulps", stage, STAGES)
        checked[stage] = checks.whole(f"ulps of {stage}", distance, 0)
        if checked[stage] and stage not in _WITH_VALUES:
            raise InputError(
                f"{stage} only makes choices, which no tolerance admits; the stages with values"
                f" are {', '.join(_WITH_VALUES)}"
            )
    return {stage: checked[stage] for stage in STAGES if checked.get(stage)}


def shortest(ulps: Mapping[str, int]) -> int | dict[str, int]:
    """Return ``tolerances`` as a user would write them."""
    distances = {ulps.get(stage, 0) for stage in _WITH_VALUES}
    return distances.pop() if len(distances) == 1 else dict(ulps)


def parse(words: list[str]) -> Ulps:
    """Read the values of ``--ulps``: N for all stages, or STAGE=N, with commas between them."""
    own: dict[str, int] = {}
    every = 0
    for word in ",".join(words).split(",") if words else []:
        stage, _, number = word.rpartition("=")
        try:
            distance = int(number)
        except ValueError:
            raise InputError(f"ulps must be N or STAGE=N, such as decode=8, not {word!r}") from None
        if "=" in word:
            own[stage.strip()] = distance
        else:
            every = distance
    return tolerances(every) | own
