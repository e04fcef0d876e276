"""Quotation marks, workbooks, units and dates in tables."""

import io
import zipfile
from datetime import date, datetime
from pathlib import Path

import pytest
from xlsxwriter import Workbook

import closeup
from tests.closeup.exchange.cases import reasons, yes

ODS = """<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
 xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"
><office:body><office:spreadsheet><table:table table:name="Works">{}</table:table></office:spreadsheet></office:body>
</office:document-content>"""
WORK = {"made": datetime(1999, 5, 6), "price": 1.125}


def xlsx(**sheets):
    content = io.BytesIO()
    with Workbook(content, {"default_date_format": "dd/mm/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for line, row in rows.items():
                sheet.write_row(line, 1, row)
    return content.getvalue()


def ods():
    def text(cell):
        return f'<table:table-cell office:value-type="string"><text:p>{cell}</text:p></table:table-cell>'

    typed = '<table:table-cell office:value-type="date" office:date-value="1999-05-06"/>'
    typed += '<table:table-cell office:value-type="float" office:value="1.125"/>'
    rows = ("".join(map(text, ("id", "made", "price"))), text("007") + typed)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", ODS.format("".join(f"<table:table-row>{row}</table:table-row>" for row in rows))
        )
    return content.getvalue()


@pytest.mark.parametrize(
    ("rows", "titles"),
    [
        ('a\t"Evening" by the river\t1\nb\t"Harbour"\t2', ['"Evening" by the river', '"Harbour"']),
        ('a\t"Evening\t1\nb\tPanel, 12"\t2', ['"Evening', 'Panel, 12"']),
        ('a\t"Evening\t1\nb\tHarbour\nc\t12"\t3', ['"Evening', "Harbour"]),
        ('a\t"Evening\t1\nb\tHarbour\t2', ['"Evening', "Harbour"]),
        (
            'a\t"""Evening"" by the river"\t1\nb\t"Two\nlines\tand a tab"\t2',
            ['"Evening" by the river', "Two\nlines\tand a tab"],
        ),
    ],
)
def test_quotation_marks_in_tab_separated_text(c, load, rows, titles):
    load(f"id\ttitle\tsize\n{rows}\n", "works.tsv")
    assert [c.values(name)["title"] for name in "ab"] == titles


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_workbooks_are_known_by_their_content(c, load, kind):
    rows = {0: ["Works, 2020"], 2: ["id", "made", "price"], 3: ["007", date(1999, 5, 6), 1.125]}
    load({"xlsx": xlsx(Works=rows), "xls": Path(__file__).with_name("works.xls").read_bytes(), "ods": ods()}[kind])
    assert c.values("007") == WORK


def test_one_sheet_is_read_and_the_others_are_listed(c, load):
    content = xlsx(Empty={}, Works={0: ["id", "size"], 1: ["a", 1]}, Loans={0: ["id", "size"], 1: ["b", 2]})
    assert "the sheet Loans" in reasons(load(content, "a.xlsx"))
    load(content, "a.xlsx", sheet="loans")
    assert yes(c, "has size") == {"a", "b"}
    with pytest.raises(closeup.Error, match="no sheet 'Lone'"):
        load(content, "a.xlsx", sheet="Lone")
    with pytest.raises(closeup.Error, match="workbook cannot be read"):
        load(content[:-100], "a.xlsx")
    with pytest.raises(closeup.Error, match="far from the table"):
        load(xlsx(Works={0: ["id"], 1_000_000: [""] * 5000 + ["x"]}), "a.xlsx")


def test_a_workbook_has_a_second_edition(c, load):
    load(xlsx(Works={0: ["id", "size"], 1: ["a", 1]}), "a.xlsx")
    load(xlsx(Works={0: ["id", "size"], 1: ["a", 2]}), "a.xlsx", update=True)
    assert c.values("a") == {"size": 2}


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "closeup", "ttl", "nt", "owl"])
def test_values_come_back_from_every_format(c, other, tmp_path, suffix):
    dates = ["1962", "c. 1900", "1920s", "before 1900", "1850-01-02", "1999-05-06", "1999-05-06T10:11:12"]
    c.tell("made Range date\nsold Range date\n" + "".join(f'w{n} made "{text}"\n' for n, text in enumerate(dates)))
    c.tell(
        'w0 sold "1970"\nw0 taken "1962"\nw1 note "=1+1"\nw2 note "\\"a\\" b"\nw1 size "12 cm"\nw1 period "1901-1905"'
    )
    c.tell("w1 price 1.125\nw2 price 12345678901234567890\nw3 price -3\nw1 framed true")
    c.export_file(tmp_path / f"out.{suffix}")
    other.import_file(tmp_path / f"out.{suffix}")
    assert {name: other.values(name) for name in yes(c, "Thing")} == {name: c.values(name) for name in yes(c, "Thing")}
    assert c.import_file(tmp_path / f"out.{suffix}").revision is None


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["$1200.5", "-$3", "$1,000.25"], [1200.5, -3, 1000.25]),
        (["12 cm", "7.5cm", "9"], [12, 7.5, 9]),
        (["1.200,50 €", "3 EUR", "n/a"], [1200.5, 3, None]),
        (["12 cm", "5 mm", "7 cm"], ["12 cm", "5 mm", "7 cm"]),
        (["120", "130", "2 m"], [120, 130, None]),
        (["1901", "1902", "1903"], [1901, 1902, 1903]),
        (["1200-1500", "1000-1200", "1500-2000"], ["1200-1500", "1000-1200", "1500-2000"]),
    ],
)
def test_numbers_with_a_unit(c, load, cells, values):
    load("id\tsize\n" + "".join(f"w{n}\t{cell}\n" for n, cell in enumerate(cells)), "a.tsv")
    assert [c.values(f"w{n}").get("size") for n in range(3)] == values


def test_a_second_table_must_keep_the_unit(c, load):
    load("id,size\na,12 cm\n", "a.csv")
    with pytest.raises(closeup.Error, match="is in mm, but size holds numbers in cm"):
        load("id,size\nb,12 mm\n", "b.csv")


def test_a_column_read_as_dates(c, load):
    cells = {"43831": datetime(2020, 1, 1), "43831.5": datetime(2020, 1, 1, 12), "3654": datetime(1910, 1, 1)}
    cells |= {"1902": "1902", "c. 1900": "c. 1900", "19620506": datetime(1962, 5, 6), "n.d.": None, "502": None}
    load("id,x\n" + "".join(f"w{n},{cell}\n" for n, cell in enumerate(cells)), "a.csv", columns={"x": "date"})
    assert [c.values(f"w{n}").get("x") for n in range(len(cells))] == list(cells.values())


def test_dates_known_in_part_are_recognised(c, load):
    load("id,x\na,1920s\nb,c. 1900\nc,1901-05-06\nd,1950\n", "a.csv")
    assert yes(c, "x < 1930-01-01") == {"a", "b", "c"}


def test_headings_in_capitals_fill_what_is_there(c, load):
    load("id,title,artistId,code\na,Mill,x,1\n", "a.csv")
    load("ID,TITLE,ARTISTID,CODE\nb,1984,x,none of them\n", "b.csv")
    assert c.values("b") == {"title": "1984", "catalogue_CODE": "none of them"}
    assert yes(c, "artist value x") == {"a", "b"}
