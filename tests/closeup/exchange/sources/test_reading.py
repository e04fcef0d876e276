"""CSV files and SQL queries."""

import sqlite3
from contextlib import closing

import pytest

import closeup
from closeup.exchange.sheets import headings
from closeup.exchange.sources import addresses

HOTELS, NEAR = "select ?x where ?x Type Hotel", "select ?x, ?y where ?x near ?y"


@pytest.fixture
def c(c):
    c.tell("Class: Hotel\nRole: near\nprice Range decimal")
    return c


@pytest.mark.parametrize(
    ("rows", "is_header", "is_sure"),
    [
        ("h1 h2", False, True),
        ("known other", False, True),
        ("ritz,paris savoy,paris", False, True),
        ("c0 c1 c2", False, True),
        ("ritz savoy", False, False),
        ("2024 id h1", False, False),
        ("x y z", False, False),
        ("Hotels ritz", True, False),
        ("hotel_id h1", True, False),
        ("x,y h1,p1", True, False),
        ("a,b h1,p1", True, False),
        ("subject,object ritz,paris", True, False),
        ("inventory A1 A2 A3", True, False),
    ],
)
def test_a_guess_about_headings_is_sure_only_of_plain_data(rows, is_header, is_sure):
    columns = list(zip(*(row.split(",") for row in rows.split()), strict=True))
    first, rest = [column[0] for column in columns], [column[1:] for column in columns]
    clues = headings.Clues(["Hotel"], lambda names: "known" in names)
    assert headings.guess(first, rest, [None] * len(first), clues) == (is_header, is_sure)


def test_a_row_taken_for_headings_is_reported_until_the_user_settles_it(c, add):
    add("S", "Hotel", "name", "h1")
    assert "line 1 (name) was taken for headings" in c.select(HOTELS).warnings[0]
    add("S", "Hotel", "name", "h1", header=False)
    rows = c.select(HOTELS)
    assert (rows, rows.warnings) == ([("h1",), ("name",)], [])


@pytest.mark.parametrize(
    "content",
    [
        "stars,hotel,places\n3,é,1|2\n4,b,\n".encode("utf-8-sig"),
        "Our hotels\r\n\r\nstars;Hotel;places\r\n3; é ;1|2\r\n".encode("utf-16"),
        "stars\thotel\tplaces\n3\te\u0301\t1 | 2".encode(),
    ],
)
def test_columns_lists_and_prefixes(c, tmp_path, content):
    (tmp_path / "f.csv").write_bytes(content)
    c.add_source("S", "near", csv=tmp_path / "f.csv", columns=["hotel", "places"], prefixes=["", "p"], separator="|")
    rows = c.select(NEAR)
    assert (rows, rows.warnings) == ([("é", "p1"), ("é", "p2")], [])


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (["h1,1,2"], {}, "takes two of the columns, and it has 3"),
        (["id,cost", "h1,1"], {"columns": ["id", "price"]}, "no column 'price', among: id, cost"),
        ([["h1", "1,234"]], {}, "line 1: 1,234 reads two ways"),
    ],
)
def test_a_file_is_not_guessed_at(c, add, rows, options, cause):
    add("S", "price", *rows, **options)
    with pytest.raises(closeup.Error, match=cause):
        c.check_source("S")


@pytest.fixture
def url(tmp_path):
    with closing(sqlite3.connect(tmp_path / "hotels.db")) as database, database:
        database.execute("create table hotels (name, price)")
        database.executemany("insert into hotels values (?, ?)", [("h1", 1.234), (7, 80), ("h3", None)])
    return f"sqlite:///{tmp_path / 'hotels.db'}"


def test_sql(c, url):
    c.add_source("S", "price", url=url, sql="-- prices\nselect * from hotels where name not like ':into%';")
    assert c.select("select ?x, ?p where ?x price ?p") == [("7", 80), ("h1", 1.234)]


@pytest.mark.parametrize(
    "sql",
    [
        "delete from hotels",
        "select 1; drop table hotels",
        "with t as (select 1) delete from hotels",
        "select $$'$$; delete from hotels; select $$'$$",
        r"select E'\''; delete from hotels; --'",
    ],
)
def test_sql_that_writes_is_refused(c, url, sql):
    with pytest.raises(closeup.Error, match="only reads"):
        c.add_source("S", "Hotel", url=url, sql=sql)


def test_the_database_itself_refuses_to_be_written(c, url):
    c.add_source("S", "Hotel", url=url, sql="select name from hotels")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("closeup.exchange.sources.sql.check_query", lambda query: None)
        c.add_source("W", "Hotel", url=url, sql="delete from hotels returning name")
        assert "readonly" in c.select(HOTELS).warnings[0]
    assert c.check_source("S").rows == 3


def test_a_slow_and_a_missing_database_leave_the_other_answers(c, url, tmp_path):
    endless = "with recursive n(i) as (select 1 union all select i + 1 from n) select max(i) from n"
    c.add_source("good", "Hotel", url=url, sql="select name from hotels")
    c.add_source("slow", "Hotel", url=url, sql=endless, timeout=0.2)
    c.add_source("gone", "Hotel", url=f"sqlite:///{tmp_path / 'gone.db'}", sql="select 1")
    rows = c.select(HOTELS)
    assert len(rows) == 3 and not (tmp_path / "gone.db").exists()
    assert "source gone" in rows.warnings[0] and "source slow" in rows.warnings[1] and "0.2 s" in rows.warnings[1]


@pytest.mark.parametrize(
    "url",
    [
        "nodriver://ann:hunter2@db.invalid/art",
        "nodriver://db.invalid/art?user=ann&password=hunter2",
        "nodriver:///?odbc_connect=UID%3Dann%3BPWD%3Dhunter2",
    ],
)
def test_passwords_are_not_shown(c, url, tmp_path):
    c.add_source("S", "Hotel", url=url, sql="select 1")
    rows = c.select(HOTELS)
    c.export_file(tmp_path / "all.closeup")
    shown = [c.sources(), rows.warnings, rows.plan, c.history(), (tmp_path / "all.closeup").read_text()]
    assert rows.warnings and "hunter2" not in repr(shown)
    assert addresses.scrubbed("login with hunter2 failed", url) == "login with *** failed"


@pytest.mark.parametrize("url", ["x://ann:a@hunter2@db.invalid/art", "x://ann:hunter2/art", "ann:hunter2"])
def test_a_faulty_url_is_not_repeated(c, url):
    with pytest.raises(closeup.Error, match="database URL") as refusal:
        c.add_source("S", "Hotel", url=url, sql="select 1")
    assert "hunter2" not in str(refusal.value)
