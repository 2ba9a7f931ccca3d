"""Checks of the numbers and words that callers pass as options."""

import datetime
import math
import os
from collections.abc import Sequence
from numbers import Integral, Real

from disyunta.errors import InputError, suggestion

MAX_SEED = 2**32 - 1


def whole(name: str, value: object, least: int, most: float = math.inf) -> int:
    """Return ``value`` as an int, if it is a whole number in the range."""
    if type(value) is int and least <= value <= most:
        return value
    refuse_time(name, value)
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if is_whole and not isinstance(value, bool):
        result: int = int(value)  # type: ignore[call-overload]
        if least <= result <= most:
            return result
    raise InputError(f"{name} must be a whole number{_span(least, most)}, not {_shown(value)}")


def real(name: str, value: object, least: float = -math.inf, most: float = math.inf) -> float:
    """Return ``value`` as a float, if it is a finite number in the range."""
    refuse_time(name, value)
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            result = float(value)
        except OverflowError:
            raise InputError(f"{name} is too large for a double") from None
        if math.isfinite(result) and least <= result <= most:
            return result
    raise InputError(f"{name} must be a finite number{_span(least, most)}, not {_shown(value)}")


def refuse_time(name: str, value: object) -> None:
    """Refuse a moment or a duration, or an array of them: its unit is the user's to choose."""
    if type(value) in (int, float):
        return
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    if kind == "m" or isinstance(value, datetime.timedelta):
        what, line = "duration", 'value / np.timedelta64(1, "h")'
    elif kind == "M" or isinstance(value, datetime.date | datetime.time):
        what, line = "time", '(value - origin) / np.timedelta64(1, "h")'
    else:
        return
    raise InputError(
        f"{name} is a {what}, which is no number until it has a unit; for hours, write {line}"
        " or, with pandas, divide by pd.Timedelta(hours=1)"
    )


def one_of(name: str, value: object, choices: Sequence[str]) -> str:
    """Return ``value``, if it is among ``choices``."""
    if isinstance(value, str) and value in choices:
        return value
    hint = suggestion(str(value), choices)
    raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}{hint}")


def seed_or_drawn(seed: object) -> int:
    """Return the checked seed, or a fresh one for None."""
    return int.from_bytes(os.urandom(4)) if seed is None else whole("seed", seed, 0, MAX_SEED)


def time_limit(value: object) -> float | None:
    """Return the checked ``time_limit`` of a search, or None for none."""
    if value is None:
        return None
    if (seconds := real("time_limit", value)) <= 0:
        raise InputError(f"time_limit must be more than 0 seconds, not {seconds:g}")
    return seconds


def timeout(value: object) -> None:
    """Refuse a ``timeout`` of the harness that is no positive number."""
    if real("timeout", value) <= 0:
        raise InputError(f"timeout must be a positive number of seconds, not {value!r}")


def _shown(value: object) -> str:
    shown = repr(value)[:60]
    if isinstance(value, str):
        return f"the text {shown}; write a number without quotes, with a point for decimals"
    return shown


def _span(least: float, most: float) -> str:
    if most < math.inf:
        return f" from {least} to {most}"
    return f" of at least {least}" if least > -math.inf else ""
