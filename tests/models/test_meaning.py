import pickle
import subprocess
import sys

import numpy as np
import pytest

import closeup
from closeup.core import vectors
from featurelayer.models import embedding, loading
from indexer.vectors import meaning
from indexer.vectors.model_tasks import MeaningTask
from indexer.workers.pool import InProcess
from tests.webui import album as pictures
from tests.webui.album import BLUE, NAMES, RED, A, B, D, E

LIKE_A = f"Document and like '{A}' by meaning"


@pytest.fixture
def folder(c, tmp_path):
    c.index(made := pictures.write(tmp_path), workers=0)
    return made


def test_it_says_what_to_run_until_it_is_switched_on(album):
    for ask in (lambda: album.query(LIKE_A), lambda: album.similar(A, by="meaning")):
        with pytest.raises(closeup.Error, match=r"closeup\[models\].*closeup describe"):
            ask()
    assert "meaning" not in album.descriptors()


def test_it_is_a_descriptor_like_the_others(album, embedded):
    steps = []
    assert album.describe("meaning", progress=lambda *step: steps.append(step)).described == 6
    assert steps[-1] == (6, 6)
    assert set(album.query(LIKE_A).yes) == {A, D}
    assert album.similar(A, by="meaning")[0][0] == D
    assert {name for name, _ in album.similar(pictures.png(BLUE), by="meaning", limit=2)} == {B, E}
    assert album.contains(LIKE_A, "has image")
    revision = album.revision
    assert (album.describe().described, album.revision) == (0, revision)
    assert album.history()[0].kind == "index"


def test_a_run_that_is_cut_short_resumes_and_the_rest_is_unknown(album, embedded, monkeypatch):
    def interrupt(done, total):
        raise KeyboardInterrupt

    monkeypatch.setattr(meaning, "BATCH", 2)
    with pytest.raises(KeyboardInterrupt):
        album.describe(progress=interrupt, executor=InProcess())
    answer = album.query(LIKE_A)
    assert (list(answer.yes), list(answer.no), len(answer.unknown)) == ([A], [B], 4)
    assert album.describe().described == 4


def test_models_never_mix_in_views_or_index_files(album, embedded, monkeypatch):
    def interrupt(done, total):
        raise KeyboardInterrupt

    monkeypatch.setattr(vectors, "_WORTH_SAVING", 0)
    monkeypatch.setattr(meaning, "BATCH", 2)
    album.describe()
    album.save_view("LikeA", LIKE_A)
    with closeup.open(album.folder) as other:
        assert len(other.query(LIKE_A).yes) == len(album.query(LIKE_A).yes) == 2
    with pytest.raises(KeyboardInterrupt):
        album.describe(model="flat", progress=interrupt, executor=InProcess())
    with closeup.open(album.folder) as other:
        for one in (album, other):
            assert (set(one.query(LIKE_A).yes), len(one.query(LIKE_A).unknown)) == ({A, B}, 4)
    assert album.describe().model == "flat"
    assert set(album.query("LikeA").yes) == set(NAMES)
    album.describe(model=embedding.DEFAULT_MODEL)
    assert set(album.query("LikeA").yes) == {A, D}
    album.describe(radius=1)
    assert set(album.query("LikeA").yes) == set(NAMES)


def test_indexing_and_drawing_keep_it_current(c, folder, embedded):
    c.describe()
    pictures.drawn(RED, 7).save(folder / "new.png")
    pictures.drawn(BLUE, 8).save(folder / "d.png")
    c.index(folder, workers=0)
    assert set(c.query(LIKE_A).yes) == {A, "album/new.png"}
    region = c.tag(A, "Dog", (0, 0, 0.5, 0.5))
    c.describe_regions([A])
    assert region in c.query(f"like '{A}' by meaning").yes
    assert (len(embedded), embedded[-1].size) == (9, (120, 90))


def test_without_the_extra_indexing_works_and_says_so(c, folder, embedded, monkeypatch):
    c.describe()
    monkeypatch.undo()
    monkeypatch.setattr(loading, "is_installed", lambda: False)
    assert c.index(folder, workers=0).warnings == []
    pictures.drawn(BLUE, 8).save(folder / "d.png")
    report = c.index(folder, workers=0)
    assert report.changed == 1
    assert "closeup[models]" in report.warnings[0][1]
    assert list(c.query(LIKE_A).unknown) == [D]


@pytest.mark.parametrize("method", ["describe", "suggest"])
def test_without_the_extra_it_says_what_to_install(album, monkeypatch, method):
    monkeypatch.setattr(loading, "is_installed", lambda: False)
    revision = album.revision
    with pytest.raises(closeup.Error, match=r"install the extra closeup\[models\]"):
        getattr(album, method)()
    assert album.revision == revision


def test_files_that_changed_or_went_are_skipped(c, folder, embedded):
    (folder / "b.png").unlink()
    pictures.drawn(BLUE, 8).save(folder / "d.png")
    report = c.describe()
    assert report.described == 4
    assert [reason.split(":")[0].split(";")[0] for _, reason in report.skipped] == [
        "the file cannot be read",
        "the file has changed",
    ]


def test_a_region_that_is_redrawn_meanwhile_gets_no_old_vector(album, embedded):
    region = album.tag(A, "Dog", (0, 0, 0.5, 0.5))
    album.describe(progress=lambda *_: album.draw(A, region, (0.5, 0.5, 0.5, 0.5), describe=False))
    assert region in album.query(f"like '{A}' by meaning").unknown


def test_tasks_and_results_can_be_pickled(album, embedded):
    class Pickling(InProcess):
        def submit(self, fn, task):
            fn, task = pickle.loads(pickle.dumps((fn, task)))
            return super().submit(lambda: pickle.loads(pickle.dumps(fn(task))))

    assert album.describe(executor=Pickling()).described == 6


def test_indexing_leaves_the_model_to_the_workers_that_it_is_given(c, folder, embedded):
    class WithoutTheModel(InProcess):
        def submit(self, fn, task):
            def missing():
                raise loading.ModelUnavailable("the model is not installed")

            return super().submit(missing) if isinstance(task, MeaningTask) else super().submit(fn, task)

    c.describe()
    pictures.drawn(RED, 7).save(folder / "new.png")
    report = c.index(folder, executor=WithoutTheModel())
    assert report.added == 1
    assert report.warnings == [
        ("meaning", "some pictures are not described by it on the workers, since the model is not installed")
    ]
    assert list(c.query(LIKE_A).unknown) == ["album/new.png"]
    assert c.index(folder, executor=InProcess()).warnings == []
    assert set(c.query(LIKE_A).yes) == {A, D, "album/new.png"}


def test_a_view_by_meaning_survives_an_export(album, embedded, c, tmp_path):
    album.describe()
    album.save_view("LikeA", LIKE_A)
    album.export_file(tmp_path / "all.closeup")
    c.import_file(tmp_path / "all.closeup")
    c.index(album.roots()[0].folder, workers=0)
    c.describe()
    assert set(c.query("LikeA").yes) == {A, D}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: c.describe("colour"), "one optional descriptor"),
        (lambda c: c.describe(model=3), "must be text"),
        (lambda c: c.describe(model=" "), "name on the hub"),
        (lambda c: c.describe(radius=2), "between 0 and 1"),
        (lambda c: c.suggestions(above="high"), "between 0 and 1"),
        (lambda c: c.accept(["dog"]), "give suggestions"),
        (lambda c: c.add_vectors("Meaning", [A], np.ones((1, 3))), "built-in"),
    ],
)
def test_bad_input(album, call, message):
    with pytest.raises(closeup.Error, match=message):
        call(album)


def test_no_heavy_library_is_imported_until_a_model_runs(album, embedded, detector):
    album.describe()
    album.suggest()
    script = f"""
import sys, closeup, webui
with closeup.open(sys.argv[1]) as c:
    c.index(c.roots()[0].folder, workers=0)
    assert len(c.query({LIKE_A!r}).yes) == 2 and c.suggestions()
print(sorted(sys.modules.keys() & {{"torch", "transformers", "huggingface_hub"}}))
"""
    assert subprocess.check_output([sys.executable, "-c", script, album.folder], text=True) == "[]\n"


def test_a_cluster_does_the_work(album, embedded):
    from distributed import LocalCluster

    options = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster:
        assert album.describe(scheduler=cluster.scheduler_address).described == 6
    assert set(album.query(LIKE_A).yes) == {A, D}
