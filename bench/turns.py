"""Timings that are compared are taken by turns, so that a slow spell of the machine falls on all of them alike."""

import statistics
from collections.abc import Callable
from typing import Any

ROUNDS = 5


def median_of(samples: list[Any]) -> Any:
    """Of numbers; of dictionaries, key by key; and of anything else, the first."""
    first = samples[0]
    if isinstance(first, dict):
        return {key: median_of([sample[key] for sample in samples]) for key in first}
    return statistics.median(samples) if isinstance(first, int | float) else first


def by_turns(*measures: Callable[[], Any]) -> list[Any]:
    """The median result of each."""
    rounds = [[measure() for measure in measures] for _ in range(ROUNDS)]
    return [median_of(list(samples)) for samples in zip(*rounds, strict=True)]
