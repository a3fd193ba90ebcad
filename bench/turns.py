"""Compares timings on a machine whose cores are shared. Its neighbours only ever slow a run, so the best one counts."""

from collections.abc import Callable
from typing import Any

ROUNDS = 7


def best_of(samples: list[Any], name: str = "") -> Any:
    """The least of times and the greatest of rates, key by key in dictionaries. Of anything else, the first."""
    first = samples[0]
    if isinstance(first, dict):
        return {key: best_of([sample[key] for sample in samples], key) for key in first}
    if isinstance(first, int | float):
        return max(samples) if "per_second" in name else min(samples)
    return first


def by_turns(*measures: Callable[[], Any]) -> list[Any]:
    """The best result of each."""
    rounds = [[measure() for measure in measures] for _ in range(ROUNDS)]
    return [best_of(list(samples)) for samples in zip(*rounds, strict=True)]
