"""Checks on feature weights, wherever they come from."""

from collections.abc import Mapping

from hiero.base.errors import HieroError, suggest

LARGEST = 1e30  # scores must stay finite


def checked_weights(weights: Mapping[str, float]) -> dict[str, float]:
    for name, value in weights.items():
        if not abs(value) < LARGEST:
            raise HieroError(f"the weight of {name} must be a finite number")
    return {name: float(value) for name, value in weights.items()}


def unknown_weights(weights: Mapping[str, float], known: list[str]) -> str | None:
    """What to say of weights for features that nothing produces, if there are any."""
    unknown = [name for name in weights if name not in known]
    if not unknown:
        return None
    others = f" (nor {', '.join(unknown[1:])})" if unknown[1:] else ""
    return f"nothing produces the feature {unknown[0]}{others}; {suggest(unknown[0], known)}"
