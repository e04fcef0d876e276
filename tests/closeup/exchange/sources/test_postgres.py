"""Sources on a real PostgreSQL server."""

import time
from datetime import datetime

import pytest
import sqlalchemy as sa
from click.testing import CliRunner

import closeup
import webui
from closeup_cli.main import cli

HOTELS = "select ?x where ?x Type Hotel"


@pytest.fixture
def url(new_url, c):
    c.tell("Class: Hotel\nprice Range decimal\nopened Range date\nopen Range boolean")
    with sa.create_engine(url := new_url(), poolclass=sa.NullPool).begin() as database:
        database.exec_driver_sql(
            """create table hotels (name text, price numeric, opened timestamp, open boolean);
            insert into hotels values ('h1', 1.234, '2020-07-14 18:30', true), ('h2', 80.00, null, false);
            create sequence numbers;
            create function emptied() returns text language sql as 'delete from hotels returning name'"""
        )
    return url


def asked(url, query):
    with sa.create_engine(url, poolclass=sa.NullPool).connect() as database:
        return database.exec_driver_sql(query).scalar()


@pytest.mark.parametrize("scheme", ["postgresql+psycopg", "postgresql", "postgres"])
def test_values_keep_their_types(c, url, scheme):
    url = url.replace("postgresql+psycopg", scheme)
    for feature in ("price", "opened", "open"):
        c.add_source(feature, feature, url=url, sql=f"select name, {feature} from hotels where name like 'h%';")
    assert c.select("select ?x, ?p where ?x price ?p") == [("h1", 1.234), ("h2", 80)]
    assert c.select("select ?t, ?o where ?x opened ?t, ?x open ?o") == [(datetime(2020, 7, 14, 18, 30), True)]


@pytest.mark.parametrize(
    "sql",
    [
        "select emptied()",
        "select nextval('numbers')",
        "select set_config('transaction_read_only', 'off', true) || emptied()",
        "select $$'$$; commit; delete from hotels; commit; select $$'$$",
    ],
)
def test_the_server_itself_refuses_to_be_written(c, url, sql, monkeypatch):
    monkeypatch.setattr("closeup.exchange.sources.sql.check_query", lambda query: None)
    c.add_source("S", "Hotel", url=url, sql=sql)
    rows = c.select(HOTELS)
    assert not rows and "source S was left out" in rows.warnings[0]
    assert asked(url, "select count(*) from hotels") == 2 and not asked(url, "select is_called from numbers")


def test_a_slow_query_is_ended_on_the_server_too(c, url):
    c.add_source("good", "Hotel", url=url, sql="select name from hotels")
    c.add_source("slow", "Hotel", url=url, sql="select 'h3' from pg_sleep(60)", timeout=0.5)
    rows = c.select(HOTELS)
    assert rows == [("h1",), ("h2",)] and "source slow" in rows.warnings[0] and "0.5 s" in rows.warnings[0]
    sleeping = "select count(*) from pg_stat_activity where wait_event = 'PgSleep' and datname = current_database()"
    deadline = time.monotonic() + 20
    while asked(url, sleeping):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_endless_rows_are_not_all_fetched(c, url, monkeypatch):
    monkeypatch.setattr("closeup.exchange.sources.sql.MAX_ROWS", 100)
    endless = "with recursive n(i) as (select 1 union all select i + 1 from n) select i from n"
    c.add_source("S", "Hotel", url=url, sql=endless, timeout=5)
    with pytest.raises(closeup.Error, match="at most"):
        c.check_source("S")


@pytest.mark.parametrize("fault", ["", "password", "table", "option"])
def test_no_output_has_the_password(c, url, tmp_path, fault):
    address = sa.make_url(url)
    address = address.set(password="wrong/pa$$w0rd") if fault == "password" else address
    address = address.update_query_dict({"nonsense": "1"}) if fault == "option" else address
    url, sql = address.render_as_string(hide_password=False), f"select name from hotels{'_gone' * (fault == 'table')}"
    commands = [
        ["source", "add", "S", "Hotel", "--url", url, "--sql", sql],
        ["source", "add", "T", "Hotel", url],
        ["source", "add", "T", "Hotel", "--csv", url],
        ["source", "add", "T", url, "--url", url, "--sql", sql],
        ["source", "add", "T", "Hotel", "--url", sql, "--sql", url],
        ["source", "drop", url],
        ["source", "list"],
        ["select", HOTELS, "--explain", "--provenance", "--format", "json"],
        ["query", "Hotel", "--explain"],
        ["export", str(tmp_path / "all.closeup")],
        ["check"],
        ["undo"],
        ["redo"],
        ["history"],
    ]
    shown = [CliRunner().invoke(cli, ["-C", str(c.location), *words]).output for words in commands]
    client = webui.create_app(c).test_client()
    shown += [client.get(f"/api/v1/{route}", query_string={"q": HOTELS}).text for route in ("history", "select")]
    assert ("left out" in shown[7]) is ("left out" in shown[-1]) is bool(fault)
    for text in [*shown, (tmp_path / "all.closeup").read_text()]:
        assert address.password[-4:] + "@" not in text and address.password not in text
