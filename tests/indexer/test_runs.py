"""Workers, runs that are cut short, and the commands."""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from click.testing import CliRunner
from PIL import Image

import closeup
from closeup_cli.main import cli
from indexer import run
from indexer.workers.pool import Workers
from tests.indexer.folders import index, picture, put, read_or_crash, yes

CHECKOUT = Path(__file__).parents[2]


def script(tmp_path, text):
    file = put(tmp_path / "script.py", f"import sys\nsys.path.insert(0, {str(CHECKOUT)!r})\nimport closeup\n{text}")
    return subprocess.run([sys.executable, file], cwd=tmp_path, capture_output=True, text=True, timeout=120)


def test_a_script_without_a_main_guard_that_has_used_faiss(photos, tmp_path):
    text = (
        "import faiss, numpy\nprint('once')\nrows = numpy.ones((2000, 8), 'f')\nfaiss.knn(rows, rows, 3)\n"
        "print(closeup.open('c', create=True).index('Photos').added)"
    )
    assert script(tmp_path, text).stdout == "once\n3\n"


def test_runs_in_two_threads_take_turns_and_report_in_their_own(c, photos):
    def work(_):
        callers = set()
        report = c.index(photos, workers=1, progress=lambda *_: callers.add(threading.get_ident()))
        return report.added, callers == {threading.get_ident()}

    with ThreadPoolExecutor(2) as threads:
        assert sorted(threads.map(work, range(2))) == [(0, True), (3, True)]


def test_a_file_that_kills_its_worker_is_listed(c, photos):
    class Crashing(Workers):
        def submit(self, _, task):
            return super().submit(read_or_crash, task)

    picture(photos / "2020/poison.jpg", 5)
    picture(photos / "2020/z.jpg", 6)
    with Crashing(1) as executor:
        report = c.index(photos, executor=executor)
    assert report.added == 4
    assert report.skipped == [(str(photos / "2020/poison.jpg"), "the worker crashed on it twice (killed)")]


def test_workers_that_cannot_start_give_an_error(c, photos, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(photos / "no-python"))
    with pytest.raises(closeup.Error, match="no worker process"):
        c.index(photos)


def test_a_picture_past_its_share_of_memory_is_decoded_alone(c, photos):
    Image.new("RGB", (3000, 2000)).save(photos / "large.png")
    with ThreadPoolExecutor(2) as executor:
        assert c.index(photos, workers=2, memory=40_000_000, executor=executor).added == 4


def test_a_killed_run_resumes(photos, tmp_path):
    text = (
        "import os, indexer.run\nindexer.run._BATCH = 1\n"
        "closeup.open('c', create=True).index('Photos', progress=lambda n, _: n == 2 and os.kill(os.getpid(), 9))"
    )
    assert script(tmp_path, text).returncode == -signal.SIGKILL
    with closeup.open(tmp_path / "c") as c:
        report = index(c, photos)
        assert (report.added, report.unchanged, c.check().ok) == (1, 2, True)


@pytest.mark.parametrize("room", [500, 20_000])
@pytest.mark.sqlite
def test_a_full_disk_gives_a_clear_error_and_a_sound_store(c, photos, tmp_path, room):
    index(c, photos)
    for seed in range(10, 20):
        picture(photos / f"{seed}.jpg", seed)
    c.close()
    text = (
        "import resource\nc = closeup.open('collection')\nc.revision\n"
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))\n"
        "try:\n    c.index('Photos', workers=0)\nexcept closeup.Error as error:\n    print(error)"
    )
    assert ("cannot be written to" if room == 500 else "is full") in script(tmp_path, text).stdout
    with closeup.open(c.location) as again:
        assert (again.check().ok, index(again, photos).added) == (True, 10)


def test_others_read_and_write_during_a_run(c, photos, monkeypatch):
    monkeypatch.setattr(run, "_BATCH", 1)
    seen = []

    def visit():
        with closeup.open(c.location) as other:
            other.tell(f"visitor{len(seen)} Type Guest")
            seen.append(len(yes(other)))

    with ThreadPoolExecutor(1) as thread:
        index(c, photos, progress=lambda *_: thread.submit(visit).result(30))
    assert seen == [0, 1, 2, 3]


def test_the_commands(photos, tmp_path):
    def command(*arguments):
        return CliRunner().invoke(cli, ["-C", str(tmp_path / "c"), *map(str, arguments)])

    put(photos / "bad.jpg", "x")
    put(photos / "clip.mov", "x")
    first = command("index", "--workers", 0, photos)
    assert first.stdout == "3 added, 0 changed, 0 moved, 0 missing, 2 skipped\n"
    assert "bad.jpg: not a JPEG" in first.stderr and "1 video" in first.stderr
    (photos / "a.jpg").unlink()
    assert "1 missing" in command("index").stdout
    assert "Forgot 1 document;" in command("forget", "--missing").stderr
    command("tell", "-e", "'Photos/b.jpg' rating 4")
    assert command("sidecars").stdout == f"{photos}/b.jpg.xmp\n"
    assert [command(*wrong).exit_code for wrong in (["forget"], ["forget", "x"], ["index", photos / "x"])] == [2, 1, 1]


def test_watching_follows_a_folder(photos, tmp_path):
    arguments = ["-m", "closeup_cli", "-C", tmp_path / "c", "index", "--watch", "--interval", "0.05", "--workers", "0"]
    start = "import signal, runpy; signal.signal(signal.SIGINT, signal.default_int_handler); signal.alarm(60); "
    arguments[:2] = ["-c", start + "runpy.run_module('closeup_cli', run_name='__main__')"]
    with subprocess.Popen([sys.executable, *arguments, photos], cwd=CHECKOUT, stdout=subprocess.PIPE) as watcher:
        first = watcher.stdout.readline()
        picture(tmp_path / "new.jpg", 5).rename(photos / "new.jpg")
        second = watcher.stdout.readline()
        watcher.send_signal(signal.SIGINT)
    assert (first[:7], second[:7], watcher.returncode) == (b"3 added", b"1 added", 0)
