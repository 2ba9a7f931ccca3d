"""What a report must say of how a user's stages were run."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from disyunta.errors import InputError
from disyunta_crossval.verify.stages import SEEDED, STAGE_FILES, USED


def never_called(
    yours: Mapping[str, Collection[str]], called: set[tuple[str, str]]
) -> Iterator[str]:
    """Warn of the user's stages that no case ran, and refuse to pass code of which none ran."""
    for side, files in yours.items():
        idle = [s for s in files if s in STAGE_FILES and (side, s) not in called]
        note = f"no case called your {', '.join(idle)} in {side.title()}"
        if len(idle) == len(files):
            raise InputError(f"{note}, so nothing of yours was checked; breed a generation or more")
        if idle:
            yield note


def stood_in(calls: set[tuple[str, str]]) -> Iterator[str]:
    """Name the random functions that were not the real ones, from each side's keys for them."""
    for side in sorted({side for side, _ in calls}):
        keys = sorted(key for own, key in calls if own == side)
        if used := _by_stage(keys, USED):
            yield (
                f"in {side.title()}, verify stood in for the random functions of {used}. The real"
                " ones differ between Octave and Python, so run alone your code draws other"
                " numbers; disyunta.OctaveRandom gives Python those of Octave"
            )
        if seeded := _by_stage(keys, SEEDED):
            yield (
                f"in {side.title()}, verify ignored the reseeding in {seeded}. Run alone, a stage"
                " that sets a seed draws the same numbers at every call: seed once, before the run"
            )


def _by_stage(keys: Iterable[str], mark: str) -> str:
    calls = [key.split(".", 2)[1:] for key in keys if key.startswith(mark)]
    names = {stage: [name for own, name in calls if own == stage] for stage in STAGE_FILES}
    return ", ".join(f"your {stage} ({', '.join(own)})" for stage, own in names.items() if own)
