"""No older number stays beside the new ones, and no file of the user's is lost."""

import json

import pytest

from restudy.pipeline.store.cache import Cache
from restudy.pipeline.store.index_page import write_index
from restudy.pipeline.store.publishing import STAMP, publish, take_notices


def release(cache, exhibit, source):
    source.mkdir()
    provenance = json.dumps({"exhibits": {exhibit: {"files": f"tables/{exhibit}"}}})
    files = {"estimates.csv": exhibit, f"tables/{exhibit}.tex": exhibit, "provenance.json": provenance}
    for number, text in enumerate(files.values()):
        (source / str(number)).write_text(text)
    publish(cache, "study", exhibit, {name: source / str(number) for number, name in enumerate(files)})


@pytest.fixture
def cache(tmp_path):
    release(Cache(tmp_path / "out"), "old", tmp_path / "first")
    return Cache(tmp_path / "out")


def names(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()} - {STAMP}


@pytest.mark.parametrize(
    "damage", [None, "", '{"files": {"est', "[]", '{"files": 3}', '{"files": {}}', '{"files": {"a": 1}}']
)
@pytest.mark.parametrize("cache_is_gone", [False, True])
def test_a_damaged_list_leaves_no_renamed_table(cache, tmp_path, damage, cache_is_gone):
    folder = cache.out / "study"
    (folder / "tables" / "mine.tex").write_text("mine")
    (folder / STAMP).unlink() if damage is None else (folder / STAMP).write_text(damage)
    if cache_is_gone:
        (cache.root / "published" / "study.json").unlink()
    release(cache, "new", tmp_path / "second")
    assert names(folder) == {"estimates.csv", "provenance.json", "tables/new.tex", "tables/mine.tex"}
    assert bool(take_notices(cache, "study")) == cache_is_gone


def test_an_edit_and_a_file_in_the_way_are_kept_and_named(cache, tmp_path):
    for name in ("old", "new"):
        (cache.out / "study" / "tables" / f"{name}.tex").write_text(f"my {name}")
    release(cache, "new", tmp_path / "second")
    assert {path.read_text() for path in (cache.out / ".replaced").rglob("*.tex")} == {"my old", "my new"}
    assert (cache.out / "study" / "tables" / "new.tex").read_text() == "new"
    assert "tables/old.tex" in take_notices(cache, "study")[0]


def test_a_users_own_or_edited_index_stays(tmp_path):
    assert write_index(tmp_path, "first").name == write_index(tmp_path, "second").name == "index.html"
    for text in ((tmp_path / "index.html").read_text().replace("second", "edited"), "<h1>My site</h1>"):
        (tmp_path / "index.html").write_text(text)
        assert write_index(tmp_path, "third").name == "studies.html"
        assert (tmp_path / "index.html").read_text() == text
