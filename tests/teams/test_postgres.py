"""What only a server can get wrong. The other tests run on it with `--postgres`."""

import random
import subprocess
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
import sqlalchemy as sa

import closeup
import webui
from kb.editing import telling
from kb.language.parse_statements import parse_statements
from kb.store.database import read_head
from tests.indexer.folders import picture, yes

SECRET = "hunter2secret"


def drop_connections(server, collection):
    database = sa.make_url(collection.location).database
    others = f"FROM pg_stat_activity WHERE datname = '{database}' AND query NOT LIKE 'CREATE SCHEMA%%'"
    server.exec_driver_sql(f"SELECT pg_terminate_backend(pid, 10000) {others}")


def test_a_read_sees_one_revision(shared):
    with shared._database.reading() as connection:
        before = read_head(connection)
        shared.tell("rex Type Dog")
        assert read_head(connection) == before
    assert shared.revision == before.revision + 1


@pytest.mark.parametrize("count", [1, 300])
def test_a_dropped_connection_is_explained_and_then_recovers(shared, server, count):
    shared.tell("rex Type Dog")
    with pytest.raises(closeup.Error, match="connection to the server was lost"), shared._kb.change("") as change:
        ids = change.individuals(f"dog{number}" for number in range(count))
        drop_connections(server, shared)
        change.put_vectors("own", 0, ids, np.ones((count, 2), np.float32))
    assert yes(shared, "Thing") == ["rex"]
    drop_connections(server, shared)
    shared.tell("tom Type Dog")
    assert yes(shared, "Dog") == ["rex", "tom"]


def test_a_change_with_a_failed_statement_does_not_pass_for_saved(shared):
    with pytest.raises(closeup.Error, match="nothing was changed"), shared._database.writing() as connection:
        connection.exec_driver_sql("UPDATE head SET revision = 7")
        with suppress(sa.exc.DBAPIError):
            connection.exec_driver_sql("SELECT 1 / 0")
    assert shared.revision == 0


def test_the_longest_names_fit(shared, tmp_path):
    chance = random.Random(1)
    name, kind, view, source = ("".join(chr(chance.randrange(0x20000, 0x2A000)) for _ in range(1000)) for _ in range(4))
    shared.tell(f"'{name}' Type '{kind}'")
    shared.save_view(view, f"'{kind}'")
    (tmp_path / "rows.csv").write_text("rex\n")
    shared.add_source(source, f"'{kind}'", csv=tmp_path / "rows.csv")
    assert yes(shared, f"'{view}'") == [name]
    assert shared.item(name).name == name


def test_bulk_loads_keep_awkward_text_and_can_be_undone(shared):
    texts = {f"x{number}": f"%s ? \t\\N \\. {number} \r\n é" for number in range(300)}
    written = {name: text.replace("\\", "\\\\").replace("\r\n", "\\r\\n") for name, text in texts.items()}
    with shared._kb.change("twice") as change:
        statements = parse_statements("\n".join(f'{name} note "{text}"' for name, text in written.items()))
        telling.tell(change, statements * 2)
    for matrix in (np.ones((300, 2)), np.random.default_rng(1).normal(size=(300, 2))):
        shared.add_vectors("own", list(texts), matrix)
    assert shared.values("x7") == {"note": texts["x7"]}
    assert shared.similar("x7", by="own", among="Thing")[-1][1] > 0
    shared.undo(1)
    assert shared.check().ok


def test_names_are_ordered_by_their_bytes(shared):
    shared.tell("\n".join(f"'{name}' Type Thing" for name in ("a", "B", "a#1", "a 2", "é", "z")))
    with shared._database.reading() as connection:
        found = connection.exec_driver_sql("SELECT name FROM names ORDER BY name").scalars().all()
    assert found == ["B", "a", "a 2", "a#1", "z", "é"]


def test_two_computers_that_index_at_once_add_each_picture_once(shared, tmp_path, monkeypatch):
    for seed in range(4):
        picture(tmp_path / "Photos" / f"{seed}.jpg", seed)
    monkeypatch.setenv("CLOSEUP_CACHE", str(tmp_path / "elsewhere"))
    start = threading.Barrier(2)

    def index(collection):
        start.wait()
        return collection.index(tmp_path / "Photos", workers=0).added

    with closeup.open(shared.location) as other, ThreadPoolExecutor(2) as threads:
        assert other.folder != shared.folder
        assert sorted(threads.map(index, [shared, other])) == [0, 4]
        assert all(one.thumbnail("Photos/0.jpg").startswith(b"\xff\xd8") for one in (shared, other))


def test_opening_explains_what_is_wrong(new_url, server):
    url = new_url()
    with pytest.raises(closeup.NotFound, match="no collection in postgresql"):
        closeup.open(url)
    with pytest.raises(closeup.Error, match='database "absent" does not exist'):
        closeup.open(server.engine.url.set(database="absent").render_as_string(hide_password=False), create=True)
    with sa.create_engine(url, poolclass=sa.NullPool).begin() as connection:
        connection.exec_driver_sql("CREATE TABLE invoices (id integer)")
    with pytest.raises(closeup.Error, match="another program's database"):
        closeup.open(url, create=True)


def test_a_wrong_address_does_not_show_its_password(server, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    host = f"127.0.0.1:{server.engine.url.port}"
    for address in [
        f"postgresql://closeup:{SECRET}@{host}/postgres",
        f"postgresql://closeup@{host}/postgres?password={SECRET}",
        f"postgresql://closeup:{SECRET}@{host}/postgres?nonsense=1",
        f"postgresql://closeup:x@{SECRET}@{host}/postgres",
        f"postgresql:/closeup:{SECRET}@{host}/postgres",
        f"postgresql://closeup:{SECRET}",
        f"mysql://closeup:{SECRET}@{host}/postgres",
        f"host=127.0.0.1 password={SECRET}",
    ]:
        with pytest.raises(closeup.Error) as caught:
            closeup.open(address, create=True)
        assert SECRET not in "".join(traceback.format_exception(caught.value))
    misplaced = run("history", f"postgresql://closeup:{SECRET}@{host}/postgres")
    assert (misplaced.exit_code, SECRET in misplaced.output) == (2, False)
    assert list(tmp_path.iterdir()) == []


def test_the_right_password_is_not_shown_either(new_url, server, run):
    url, other = new_url(), new_url()
    with closeup.open(url, create=True) as c:
        c.tell("rex Type Dog")
        client = webui.create_app(c).test_client()
        shown = [repr(c), c.location, str(c.folder), client.get("/").text, client.get("/api/v1/history").text]
    commands = (["history"], ["check"], ["copy", other], ["copy", other], ["backup", other])
    results = [run("-C", url, *words) for words in commands]
    assert [result.exit_code for result in results] == [0, 0, 0, 1, 1]
    assert server.engine.url.password not in "".join([*shown, *(result.output for result in results)])


@pytest.mark.parametrize(
    ("module", "words", "extra"),
    [
        ("psycopg", ["-C", "postgresql://127.0.0.1/none", "history"], "postgres"),
        ("distributed", ["-C", "new", "index", ".", "--scheduler", "tcp://127.0.0.1:1"], "cluster"),
    ],
)
def test_without_the_extra_the_message_says_what_to_install(module, words, extra, tmp_path):
    program = f"import sys; sys.modules[{module!r}] = None; from closeup_cli.main import main; main()"
    result = subprocess.run([sys.executable, "-c", program, *words], capture_output=True, text=True, cwd=tmp_path)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert f"pip install 'closeup[{extra}]'" in result.stderr
