import csv
from datetime import datetime

import pytest

import closeup
from tests.closeup.exchange.cases import picture, reasons, yes

CLEAN = "id,title,price,bought\nw1,Café,1234.5,2020-07-14\nw2,Tea,2,2021-01-02\n"
VALUES = {"title": "Café", "price": 1234.5, "bought": datetime(2020, 7, 14)}


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("1234.5", "１２３４．５"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n,,,,,\n"),
        "Works of art,,,\n\n" + CLEAN + "Total,,1236.5,\n",
        "sep=;\nid;title;price;bought\nw1;Café;1.234,5;14.07.2020\nw2;Tea;2;02.01.2021\n",
        'id,title,price,bought\nw1,Café,"1,234.50",7/14/2020\nw2,Tea,2,1/2/2021\n',
        'id;title;price;bought\nw1;Café;1 234,5;14 July 2020\nw2;Tea;2;"Jan 2, 2021"\n',
    ],
    ids=range(14),
)
def test_files_as_people_save_them(c, load, content):
    load(content)
    assert (c.values("w1"), yes(c, "bought = 2021-01-02"), yes(c, "Thing")) == (VALUES, {"w2"}, {"w1", "w2"})
    assert load(CLEAN).revision is None


@pytest.mark.parametrize(
    ("content", "message", "option", "query"),
    [
        ("id,on\nw,01/02/2020", "line 2.*--dates", {"dates": "dmy"}, "'on' = 2020-02-01"),
        ("id;n\nw;1.234", "line 2.*--decimal", {"decimal": "comma"}, "n = 1234"),
        ("id;n\nw;48,858\nv;51.5", "line 2.*--decimal", {"decimal": "comma"}, "n = 48.858"),
        ('id,n\nw,"1,234"', "line 2.*--decimal", {"decimal": "point"}, "n = 1234"),
        ("Stock,draft\nid,n\nw,5\nv,", "line 1.*--header-line 2 or 1", {"header_line": 2}, "n = 5"),
        ("id,d\nw,1/2/20", "line 2.*century", {"columns": {"d": "text"}}, 'd = "1/2/20"'),
        ("id,t\nw,Москва".encode("cp1251"), "line 2.*--encoding", {"encoding": "cp1251"}, 't = "Москва"'),
        ("id,t\n,w", "line 2.*--key", {"key": "t"}, "Thing"),
        ("id,n\nw,1\nw,2", "lines 2 and 3.*--column", {"columns": {"n": "role"}}, "n min 2"),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(c, load, content, message, option, query):
    with pytest.raises(closeup.Error, match=message):
        load(content, "t.csv")
    assert c.revision == 0
    load(content, "t.csv", **option)
    assert yes(c, query) == {"w"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('id,t\nw,"open\nv,x\n', "line 2.*quotation mark"),
        ("id,t\nv,x\nu,y\nw,a,b\n", "line 4 has 3 cells"),
        ("id,t,t\nw,a,b\n", "two columns"),
        ("a.jpg,1.5\nb.jpg,2.5\n", "line 1 holds values"),
        ("id,name,parent\n1,a,\n2,b,7\n", "line 3.*no row"),
        ("id" + ",x" * 3000, "2,000 columns"),
    ],
    ids=range(6),
)
def test_bad_tables(load, content, message):
    with pytest.raises(closeup.Error, match=message):
        load(content, "t.csv")


def test_columns_become_features_classes_tags_and_roles(c, load, tmp_path):
    picture(tmp_path / "photos/a.jpg")
    c.index(tmp_path / "photos")
    table = "n,file,type,keywords,owner_id,code,year,width\n1,a.jpg,Print,dog; cat,al|bo,007,1900,3\n"
    table += "2,b.jpg,,,al,8,1901,4\n3,c.jpg,,,,9,unknown,N/A\n"
    assert "keywords: tags, each a class of which it depicts something" in load(table, dry_run=True).reading
    load(table)
    query = 'Print and depicts some dog and depicts some cat and owner value bo and code = "007" and year = 1900'
    assert yes(c, f"{query} and catalogue_width = 3 and width = 200") == {"photos/a.jpg"}
    assert yes(c, 'Document and year_text = "unknown"') == {"c.jpg"}
    assert load(table).revision is None


def test_differing_values_are_replaced_only_on_request(c, load):
    load("id,price\nw,1\n")
    with pytest.raises(closeup.Error, match="--replace"):
        load("id,price\nw,2\n")
    load("id,price\nw,2\n", replace=True)
    assert c.values("w") == {"price": 2}
    c.undo()
    assert c.values("w") == {"price": 1}


def test_a_prefix_keeps_numbered_tables_apart(c, load):
    load("id,born\n1,1757\n", prefix="artist")
    load("id,artist_id\n1,1\n", prefix="work")
    assert yes(c, "artist some (born = 1757)") == {"work 1"}


def test_classes_wait_for_their_parent_table_and_again_after_an_undo(c, load):
    load("acno,subject_id\nw,2\n")
    load("subject_id,name,parent_id\n1,nature,\n2,tree,1\n")
    assert yes(c, "depicts some nature") == {"w"}
    c.undo()
    assert set(c.hierarchy()) == {"Document", "Region", "subject 2"}


def test_parent_tables(c, load):
    load("id,name,parent_id\n1,Asia,\n2,USA,\n3,Georgia,1\n4,Georgia,2\n", "places.csv")
    load("id,place_id\np,3\n")
    load("term,broader\nAsia,Earth\n")
    assert (yes(c, "depicts some Earth"), yes(c, "depicts some USA")) == ({"p"}, set())
    with pytest.raises(closeup.LanguageError, match=r"could be 'Georgia \(Asia\)' or"):
        c.query("Georgia")


@pytest.mark.parametrize("name", ["out.csv", "out.tsv"])
def test_export_keeps_formulas_text_and_comes_back(c, other, tmp_path, name):
    c.tell(
        """'=cmd' note "=1+1"\n'=cmd' debt -5\n'=cmd' code "12"\n'=cmd' Type '@A, b|c'\n'=cmd' knows '+y'
        '+y' note "two\\nlines"\n'+y' category "x"\n'+y' seen 2020-07-14T18:30:00\n'+y' sold true\nClosed: '+y'"""
    )
    assert "Closed: '+y'" in reasons(c.export_file(tmp_path / name))
    with (tmp_path / name).open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file, delimiter=",\t"[name == "out.tsv"]) for cell in row]
    assert [cell for cell in cells if cell.startswith(tuple("=+-@"))] == ["-5"]
    assert c.import_file(tmp_path / name).revision is None
    other.import_file(tmp_path / name)
    assert [other.values(one) for one in ("=cmd", "+y")] == [c.values(one) for one in ("=cmd", "+y")]
    assert yes(other, "'@A, b|c' and knows value '+y'") == {"=cmd"}


def test_ids_as_a_data_frame_writes_them_and_parents_in_the_first_column(c, load):
    load("parent_id,name,id\n,animal,1\n1.0,dog,2\n", "subjects.csv")
    load("id,gender\n38,Female\n", "artists.csv")
    load("acno,subject_id,artist_id\nA1,2.0,38.0\nA2,,\n", "works.csv")
    assert yes(c, 'depicts some animal and artist some (gender = "Female")') == {"A1"}


@pytest.mark.parametrize("title", ["Inventory,2020\n\n", "Inventory,printed 14.07.2020\n,\n"])
def test_a_title_as_wide_as_the_table_is_passed_over(c, load, title):
    load(f"{title}id,name\na,x\nb,y\n", "t.csv")
    assert (yes(c, "Thing"), c.values("a")) == ({"a", "b"}, {"name": "x"})


def test_a_row_that_only_begins_like_headings_is_data(c, load):
    load("field,meaning\nid,the number\nsize,in inches\n", "t.csv")
    assert c.values("id") == {"meaning": "the number"}


def test_a_markdown_fence_is_no_row(c, load):
    load("```csv\nid,name\na,x\nb,y\n```\n", "t.csv")
    assert yes(c, "Thing") == {"a", "b"}


def test_a_row_that_is_called_total_is_kept(c, load):
    load("name,country,founded\nShell,UK,1907\nTotal,France,1924\n", "t.csv")
    assert c.values("Total") == {"country": "France", "founded": 1924}


def test_a_repeated_name_in_a_parent_table_without_ids_is_reported(load):
    report = load("name,parent\nUSA,\nAsia,\nGeorgia,USA\nGeorgia,Asia\n", "t.csv")
    assert ["several parents" in note and "Georgia" in note for note in report.notes] == [True]
