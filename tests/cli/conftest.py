import pytest

pytest.register_assert_rewrite("command")

from command import puff, write_scene, write_volume  # noqa: E402
from sample_files import write_samples  # noqa: E402


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test starts in a folder of its own, with puff.vdb and a scene.json that shows it."""
    monkeypatch.chdir(tmp_path)
    write_volume("puff.vdb", puff())
    write_scene()
    return tmp_path


@pytest.fixture(scope="session")
def samples(tmp_path_factory):
    """The folder of sample_files."""
    folder = tmp_path_factory.mktemp("samples") / "whole"
    write_samples(folder)
    return folder
