"""A job that cannot fit says so before it starts."""

import resource

import pytest
from command import refusal, sfumato

SMALL_CLOUD = ("demo:cloud", "--set", "volumes.0.procedural.voxels=1e4", "--quality", "draft", "--threads", "2")


def with_little_memory():
    resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))


@pytest.mark.parametrize(
    ("words", "cause"),
    [(("--size", "11000x11000"), "a picture of 11000x11000"), (("--set", "volumes.0.procedural.voxels=9e8"), "voxels")],
)
def test_what_cannot_fit_is_refused(words, cause):
    message = refusal("render", *SMALL_CLOUD, *words, preexec_fn=with_little_memory)
    assert cause in message and "GB of memory" in message


def test_what_fits_is_rendered_under_the_same_limit():
    sfumato("render", *SMALL_CLOUD, "--size", "2000x2000", preexec_fn=with_little_memory)
