"""Indexing on a Dask cluster of real processes, on loopback."""

import os
import signal
import socket
from dataclasses import replace

import pytest
from click.testing import CliRunner

import closeup
from closeup_cli.main import cli
from featurelayer.descriptors.registry import DESCRIPTORS, stored_versions
from indexer.errors import ClusterFailed, WorkerCrashed
from indexer.media.tasks import FileTask, Limits, read_file
from indexer.workers import cluster as clustering
from indexer.workers.cluster import Cluster
from kb.store import tables
from tests.indexer.folders import counts, picture, put
from tests.support import unavailable

PICTURES = 60
# Even without a dashboard, the scheduler answers health checks over HTTP.
ON_LOOPBACK = {"dashboard_address": "127.0.0.1:0"}
NOBODY = 65534
LIMITS = Limits(10**8, 10**9)


def local_cluster(workers, **options):
    from distributed import LocalCluster

    quiet = {"dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    return LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", **quiet, **options)


@pytest.fixture(scope="module")
def dask():
    # A task that is running when its worker dies is tried once more.
    settings = {"allowed_failures": 1, **ON_LOOPBACK}
    with local_cluster(2, scheduler_kwargs=settings) as cluster, cluster.get_client() as client:
        yield client


@pytest.fixture(scope="module")
def photos(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster") / "Photos"
    for seed in range(PICTURES):
        picture(folder / f"{seed}.jpg", seed)
    put(folder / "broken.jpg", b"\xff\xd8 not a picture")
    return folder


@pytest.fixture(scope="module")
def by_the_pool(fresh, photos):
    with fresh() as c:
        return c.index(photos, workers=1).skipped, vectors(c)


def vectors(c):
    query = tables.vectors.join(tables.names, tables.names.c.id == tables.vectors.c.individual).select()
    with c._database.reading() as connection:
        return {(row.name, row.descriptor, row.version): row.data for row in connection.execute(query)}


def test_a_cluster_gives_the_vectors_of_the_local_pool(c, dask, photos, by_the_pool):
    words = ["-C", c.location, "index", str(photos), "--scheduler", dask.scheduler.address]
    result = CliRunner().invoke(cli, words)
    assert result.stdout.startswith(f"{PICTURES} added"), result.output
    assert len(vectors(c)) == PICTURES * len(stored_versions())
    assert vectors(c) == by_the_pool[1]


def test_a_worker_that_is_killed_costs_only_a_retry(c, dask, photos, by_the_pool):
    before = set(dask.run(os.getpid).values())

    def kill_midway(done, _total):
        if done == 5:
            os.kill(min(before), signal.SIGKILL)

    report = c.index(photos, scheduler=dask.scheduler.address, progress=kill_midway)
    assert (report.skipped, vectors(c)) == by_the_pool
    dask.wait_for_workers(2, timeout=60)
    assert set(dask.run(os.getpid).values()) & before == {max(before)}


def set_version(version):
    DESCRIPTORS["colour"] = replace(DESCRIPTORS["colour"], version=version)


def test_a_worker_with_another_descriptor_version_is_refused(c, dask, photos):
    with Cluster(dask.scheduler.address) as joined_before:
        dask.run(set_version, 99)
        try:
            with pytest.raises(closeup.Error, match=r"another version of the descriptor colour \(99, not"):
                c.index(photos, scheduler=dask.scheduler.address)
            with pytest.raises(ClusterFailed, match="another version"):
                joined_before.submit(read_file, FileTask(photos / "0.jpg", LIMITS)).result()
        finally:
            dask.run(set_version, stored_versions()["colour"])
    assert c.revision == 0


def test_a_worker_that_cannot_see_the_folder_marks_nothing_missing(c, dask, tmp_path):
    if os.geteuid():
        unavailable("only root can run a worker as another user")
    folder = picture(tmp_path / "Private" / "a.jpg", 1).parent
    gone = picture(folder / "b.jpg", 2)
    folder.chmod(0o700)
    assert counts(c.index(folder, scheduler=dask.scheduler.address)) == (2, 0, 0, 0)
    gone.unlink()
    with Cluster(dask.scheduler.address) as joined_before:
        with pytest.raises(FileNotFoundError):
            joined_before.submit(read_file, FileTask(gone, LIMITS)).result()
        dask.run(read_file, FileTask(folder / "a.jpg", LIMITS))  # Its modules may be private too.
        dask.run(os.seteuid, NOBODY)
        try:
            with pytest.raises(closeup.Error, match=r"cannot see the folder .*Private"):
                c.index(folder, scheduler=dask.scheduler.address)
            with pytest.raises(ClusterFailed, match=r"cannot see .*a\.jpg"):
                joined_before.submit(read_file, FileTask(folder / "a.jpg", LIMITS)).result()
        finally:
            dask.run(os.seteuid, 0)
    assert c.missing() == []


def test_a_task_that_kills_its_workers_is_a_crash(dask):
    with Cluster(dask.scheduler.address) as cluster, pytest.raises(WorkerCrashed):
        cluster.submit(os._exit, 1).result()


def test_losing_every_worker_ends_the_wait(monkeypatch):
    with local_cluster(1, scheduler_kwargs=ON_LOOPBACK) as dying, Cluster(dying.scheduler_address) as cluster:
        monkeypatch.setattr(clustering, "_SECONDS_WITHOUT_WORKERS", 1)
        dying.sync(dying.workers[0].close)
        with pytest.raises(ClusterFailed, match="the cluster was lost"):
            cluster.submit(os.getpid).result(60)


def test_an_absent_scheduler_and_absent_workers_are_explained(c, photos, monkeypatch):
    monkeypatch.setattr(clustering, "_CONNECT_SECONDS", 1)
    monkeypatch.setattr(clustering, "_SECONDS_WITHOUT_WORKERS", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(closeup.Error, match="no Dask scheduler answers"):
            c.index(photos, scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    with pytest.raises(closeup.Error, match="named by its address"):
        c.index(photos, scheduler="")
    empty = local_cluster(0, scheduler_kwargs=ON_LOOPBACK)
    with empty, pytest.raises(closeup.Error, match="has no workers"):
        c.index(photos, scheduler=empty.scheduler_address)
