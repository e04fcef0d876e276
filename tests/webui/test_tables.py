import pytest
from playwright.sync_api import expect

import closeup
from tests.webui.acting import answer_dialog, press, search
from tests.webui.album import NAMES, A, B

API = "/api/v1"


def test_a_select_gives_pages_of_cells_and_warnings(album, client, tmp_path):
    album.set_value(A, "taken", "2020-07-14")

    def table(q, **more):
        return client.get(f"{API}/select", query_string={"q": q, **more}).json

    ((picture, taken),) = table("select ?p, ?t where ?p taken ?t")["rows"]
    assert (picture["item"]["id"], taken) == (album.item(A).id, {"text": "2020-07-14", "item": None})
    page = table("select ?p where ?p Type Document", offset=1, limit=1)
    assert (page["columns"], page["count"], [row[0]["text"] for row in page["rows"]]) == (["p"], 6, [B])
    assert [table(f"ask ?x Type {kind}")["rows"] for kind in ("Document", "Dog")] == [[[]], []]
    assert table("ask ?x Type Dog", limit=501)["error"]["status"] == 400

    (dogs := tmp_path / "dogs.csv").write_text("rex\n")
    album.add_source("kennel", "Dog", csv=dogs, header=False)
    assert table("select ?x where ?x Type Dog")["rows"] == [[{"text": "rex", "item": None}]]
    dogs.unlink()
    assert "kennel" in table("select ?x where ?x Type Dog")["warnings"][0]


def test_a_table_is_shown_saved_and_suggested(album, tab, monkeypatch):
    album.tag(A, "Dog")
    page = tab()
    search(page, "select ?p where ?p depicts ?x, ?x Type Dgo")
    expect(page.locator(".underlay mark")).to_have_text("Dgo")
    search(page, "select ?p where ?p depicts ?x, ?x Type Dog")
    expect(page.locator(".rows td a")).to_have_attribute("href", f"/picture/{album.item(A).id}")
    expect(page.locator(".tile:visible")).to_have_count(0)
    press(page, "Save view")
    answer_dialog(page, "<b>Dogs")
    page.goto("/views")
    expect(page.locator(".view .size")).to_have_text("Table")
    page.goto("/")
    expect(page.locator(".tile:visible")).to_have_count(len(NAMES))
    page.get_by_role("link", name="<b>Dogs").click()
    expect(page.locator(".toolbar strong")).to_have_text("1 row")

    def give_up(*_, **__):
        raise closeup.Undecided("time ran out")

    monkeypatch.setattr(closeup.Collection, "select", give_up)
    search(page, "ask ?x Type Cat")
    expect(page.locator(".empty:visible")).to_contain_text("UndecidedTime ran out.")


def test_imported_addresses_are_not_shown_as_synonyms(album, client):
    for synonym in ("hound", "<http://example.org/zoo#Dog>"):
        album.set_synonym("Dog", synonym)
    classes = client.get(f"{API}/classes").json["classes"]
    assert [one["synonyms"] for one in classes if one["name"] == "Dog"] == [["hound"]]
    assert client.get(f"{API}/completions?start=zoo").json == []


@pytest.mark.parametrize("q", ["(partOf*) some Museum", "depicts all Dog", "Sold[1] min 1", "(Sold[1,2]) some Museum"])
def test_paths_relations_and_keys_are_explained_and_reviewed(album, client, q):
    a, b = map(closeup.quote, (A, B))
    told = ["Relation: Sold/2", f"Sold({a}, louvre)", f"{a} partOf louvre", "louvre Type Museum"]
    told += [f"{a} code 1", "Key: Document (code)", f"{a} Type depicts all Dog"]
    album.tell("\n".join(told))

    def get(path, name, **given):
        response = client.get(API + path.format(album.item(name).id), query_string=given)
        assert response.status_code == 200, response.json
        return response.json

    assert len(album.in_words(told)) == len(told)
    assert [get("/items/{}/why", name, q=q)["verdict"] for name in (A, B)] == ["yes", "unknown"]
    (question,) = get("/items/{}/questions", B, q=q)
    answer = {"condition": question["condition"], "holds": False}
    assert client.post(f"{API}/items/{album.item(B).id}/answers", json=answer).status_code == 200
    assert get("/items/{}/why", B, q=q)["verdict"] == "no"
    assert all(get("/pictures/{}", name) and get("/pictures/{}/history", name) for name in (A, B))
    assert client.post(f"{API}/tell", json={"statements": f"{b} code 1"}).status_code == 409


def test_a_table_is_paged_warns_of_a_source_and_answers_an_ask(c, serving, visit, tmp_path):
    c.tell("Class: Cat\n" + "\n".join(f"n{number:03} Type Dog" for number in range(230)))
    (dogs := tmp_path / "dogs.csv").write_text("rex\n")
    c.add_source("kennel", "Dog", csv=dogs, header=False)
    dogs.unlink()
    page, seen = visit(serving(c), "/?q=select ?x where ?x Type Dog"), []
    expect(page.locator(".toolbar strong")).to_have_text("230 rows")
    expect(page.locator(".note.hint")).to_contain_text("kennel")
    expect(page.get_by_role("button", name="Previous")).to_be_disabled()
    for span in ("1–100", "101–200", "201–230"):
        if seen:
            press(page, "Next")
        expect(page.get_by_text(span, exact=True)).to_be_visible()
        seen += page.locator(".rows td").all_inner_texts()
    assert sorted(seen) == [f"n{number:03}" for number in range(230)]
    expect(page.get_by_role("button", name="Next")).to_be_disabled()
    press(page, "Previous")
    expect(page.locator(".rows td").first).to_have_text(seen[100])

    for kind, verdict in (("Dog", "Yes"), ("Cat", "Nothing is certain")):
        search(page, f"ask ?x Type {kind}")
        expect(page.locator(".empty:visible h2")).to_have_text(verdict)
