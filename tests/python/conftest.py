import pytest

pytest.register_assert_rewrite("command")

from command import ROOT, puff, write_scene, write_volume  # noqa: E402


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """As for the command's tests; and any Python that a test starts finds the package that was built."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "build/python"))
    write_volume("puff.vdb", puff())
    write_scene()
    return tmp_path
