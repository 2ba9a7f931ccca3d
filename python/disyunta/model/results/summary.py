"""How a result's numbers are shown, in terminals, notebooks and pages alike."""

from disyunta.support.listings import EXCERPT, WHOLE, Listing, more


def figure(value: float | None) -> str:
    """Return an objective or a variable's value, for people."""
    return "undefined" if value is None else f"{value:.10g}"


def values(x: dict[str, float]) -> Listing:
    """List a few variables all, and of many the first that are not 0."""
    shown, notes = list(x), []
    if len(x) > WHOLE:
        others = [name for name, value in x.items() if value != 0]
        shown = others if len(others) <= WHOLE else others[:EXCERPT]
        if len(others) > len(shown):
            notes.append(f"{more(len(others) - len(shown))} other than 0")
        if len(x) > len(others):
            notes.append(f"{'and ' * bool(shown)}{len(x) - len(others):,} at 0")
    lines = [(name, figure(x[name])) for name in shown]
    return Listing("variables", ("name", "value"), lines, ", ".join(notes))
