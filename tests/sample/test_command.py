import http.client
import json
import os
import signal
import subprocess
import sys
import threading
import webbrowser
from pathlib import Path
from urllib.parse import urlsplit

import platformdirs
import pytest
from click.testing import CliRunner

import webui
from closeup_cli.main import cli
from sample_collection import EXAMPLES


def test_it_serves_the_sample_and_stops_cleanly(copied):
    command = [sys.executable, "-m", "closeup_cli", "-C", copied, "demo", "--port", "0", "--no-browser"]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=copied.parent, env=environment) as server:
        try:
            address = urlsplit(server.stdout.readline().strip())
            assert address.hostname == "127.0.0.1"
            connection = http.client.HTTPConnection(address.netloc, timeout=30)
            connection.request("GET", "/api/v1/views/names")
            assert set(json.load(connection.getresponse())) == set(EXAMPLES)
            connection.close()
        finally:
            server.terminate()
    assert server.returncode == 0


@pytest.mark.parametrize(("flags", "opens"), [([], True), (["--no-browser"], False)])
def test_by_default_it_keeps_to_a_folder_of_its_own(copied, monkeypatch, flags, opens):
    served, opened = [], threading.Event()

    def serve(collection, port, ready):
        served.append(collection.folder)
        ready("address")

    monkeypatch.setattr(platformdirs, "user_data_dir", lambda _: str(copied.parent))
    monkeypatch.setattr(webui, "serve", serve)
    monkeypatch.setattr(webbrowser, "open", lambda _: opened.set())
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    result = CliRunner().invoke(cli, ["demo", *flags], env={"CLOSEUP_COLLECTION": None, "DISPLAY": ":0"})
    assert (result.exit_code, result.stdout, served) == (0, "address\n", [copied])
    assert opened.wait(5 if opens else 0.1) == opens
    assert list(copied.parent.iterdir()) == [copied]


def test_it_refuses_the_users_collection(c):
    c.tell("rex Type Dog")
    result = CliRunner().invoke(cli, ["demo"], env={"CLOSEUP_COLLECTION": str(c.folder)})
    assert result.exit_code == 1
    assert "holds other things" in result.stderr
