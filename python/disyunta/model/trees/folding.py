"""Logic in which true or false may stand, with the constants worked out."""

from collections.abc import Sequence

from disyunta.model.trees.tree import Logic, Proposition, connect

Truth = Proposition | bool


def negation(truth: Truth) -> Truth:
    """Return ``not truth``."""
    if isinstance(truth, bool):
        return not truth
    if isinstance(truth, Logic) and truth.op == "not":
        return truth.args[0]
    return Logic("not", (truth,))


def joined(op: str, truths: Sequence[Truth]) -> Truth:
    """Join by ``and``, ``or``, ``xor``, ``implies`` or ``iff``."""
    unknown = tuple(truth for truth in truths if not isinstance(truth, bool))
    if op in ("implies", "iff"):
        if len(unknown) == 2:
            return Logic(op, unknown)
        return joined("or" if op == "implies" else "xor", [negation(truths[0]), truths[1]])
    if op == "xor":
        parity = connect(op, unknown) if unknown else False
        return negation(parity) if truths.count(True) % 2 else parity
    decisive = op == "or"
    if decisive in truths:
        return decisive
    return connect(op, unknown) if unknown else not decisive


def counted(op: str, count: int, truths: Sequence[Truth]) -> Truth:
    """Return ``exactly``, ``atmost`` or ``atleast`` ``count`` of ``truths``."""
    unknown = tuple(truth for truth in truths if not isinstance(truth, bool))
    count -= truths.count(True)
    least = 0 if op == "atmost" else count
    most = len(unknown) if op == "atleast" else count
    if most < 0 or least > len(unknown):
        return False
    return (least <= 0 and most >= len(unknown)) or Logic(op, unknown, count)
