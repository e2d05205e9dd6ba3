import pytest


@pytest.fixture(autouse=True)
def awkward_folder(tmp_path, monkeypatch):
    (folder := tmp_path / "Zoë's studies").mkdir()
    monkeypatch.chdir(folder)
