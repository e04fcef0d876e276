import io
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from PIL import Image

import closeup
import webui
from tests.webui.album import A, B
from webui import limits, security

API = "/api/v1"
PASSWORD = "correct horse"


def operations(client):
    paths = client.get(f"{API}/openapi.json").json["paths"]
    return {(method.upper(), path): one for path, methods in paths.items() for method, one in methods.items()}


def test_the_description_and_the_manual_cover_exactly_the_routes(client):
    routes = {
        (method, re.sub(r"<int:(\w+)>", r"{\1}", rule.rule.removeprefix(API)))
        for rule in client.application.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if rule.rule.startswith("/api")
    }
    manual = (Path(__file__).parents[2] / "docs" / "reference" / "http-api.md").read_text()
    assert operations(client).keys() == routes == set(re.findall(r"\| `(GET|POST|PUT|DELETE) (/\S+)`", manual))
    assert all(one["summary"] for one in operations(client).values())


def fits(value, schema):
    if "anyOf" in schema:
        return any(fits(value, part) for part in schema["anyOf"])
    if schema["type"] == "object" and isinstance(value, dict):
        fields = schema.get("properties") or dict.fromkeys(value, schema["additionalProperties"])
        return value.keys() == fields.keys() and all(fits(value[name], fields[name]) for name in value)
    if schema["type"] == "array" and isinstance(value, list):
        return all(fits(part, schema["items"]) for part in value)
    kinds = {"string": [str], "integer": [int], "number": [int, float], "boolean": [bool], "null": [type(None)]}
    return type(value) in kinds.get(schema["type"], [])


def test_every_read_answers_as_described(album, client):
    album.tag(A, "Dog", (0, 0, 0.5, 0.5))
    album.save_view("Dogs", "depicts some Dog")
    album.mark_complete([B])
    for (method, path), one in operations(client).items():
        schema = one["responses"]["200"]["content"].get("application/json", {}).get("schema")
        if method == "GET" and schema:
            query = "select ?p, ?x where ?p depicts ?x" if path.startswith("/select") else "depicts some Cat"
            given = {"q": query, "name": "Cat" if "preview" in path else A, "text": "depicts some Do", "edit": "move"}
            given |= {"number": album.closures()[0].number, "run": client.get(f"{API}/indexing/runs").json[0]["id"]}
            needed = {p["name"]: given[p["name"]] for p in one["parameters"] if p["required"] and p["in"] == "query"}
            answer = client.get(API + path.format(id=album.item(A).id), query_string=needed).json
            assert fits(answer, schema), (path, answer)


def test_odd_input_is_never_a_fault(album, client):
    thing = album.item(album.tag(A, "Dog")).id
    odd = ["", "Dog", "a\x00b", "\ud800", "'\n(", "x" * 1500, -1, 1 << 40, 1e308, None, True, [], [[]], [1 << 70], {}]
    usual = {"string": "Dog", "array": [album.item(A).id], "integer": thing, "boolean": True}
    for (method, path), one in operations(client).items():
        body = one.get("requestBody", {}).get("content", {}).get("application/json", {}).get("schema", {})
        fields = body.get("properties", {p["name"]: p["schema"] for p in one["parameters"] if p["in"] == "query"})
        needed = body.get("required", [p["name"] for p in one["parameters"] if p["required"] and p["in"] == "query"])
        sound = {name: usual.get(fields[name].get("type"), "Dog") for name in needed}
        for given in (sound | {name: value} for name in fields for value in odd):
            texts = {name: str(value).encode(errors="replace") for name, value in given.items()}
            sent = {"json": given} if body else {"query_string": texts}
            response = client.open(API + path.format(id=album.item(A).id, thing=thing), method=method, **sent)
            assert response.status_code < 500, (method, path, given)
            response.close()


@pytest.mark.parametrize(
    ("path", "sent", "status", "cause"),
    [
        ("/search?q=depicts some Dgo", None, 400, "did you mean Dog"),
        ("/search?limit=501", None, 400, "at most 500"),
        ("/search?sort=size", None, 400, "one of name"),
        ("/search?q=" + "x" * 20_001, None, 400, "at most 20,000"),
        ("/search?file=gone", None, 404, "drop it"),
        ("/pictures/99999999999999999999", None, 404, "no picture or thing"),
        ("/nowhere", None, 404, "nothing at this address"),
        ("/tell", {"json": {}}, 400, "'statements' is missing"),
        ("/tell", {"data": "{", "content_type": "application/json"}, 400, "not JSON"),
        ("/tell", {"data": {"statements": "a Type B"}}, 415, "send JSON"),
        ("/tell", {"json": {"statements": "a Type Nothing"}}, 409, "contradict"),
        ("/examples", {"data": b"words"}, 400, "cannot be read"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_refusals_are_clear_json(client, path, sent, status, cause):
    response = client.post(API + path, **sent) if sent else client.get(API + path)
    assert response.status_code == response.json["error"]["status"] == status
    assert cause in response.json["error"]["message"]


def test_size_limits(album, monkeypatch):
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 1000)
    monkeypatch.setattr(limits, "JSON_BYTES", 100)
    client = webui.create_app(album).test_client()
    assert client.post(f"{API}/examples", data=b"x" * 1001).status_code == 413
    assert client.post(f"{API}/tell", json={"statements": "#" * 101}).status_code == 413


def test_files_are_served_by_id_and_no_text_names_one(album, client):
    id, path = album.item(A).id, str(album.files([A])[A])
    response = client.get(f"{API}/items/{id}/image?longest=100")
    assert Image.open(io.BytesIO(response.data)).size == (100, 75)
    assert client.get(response.request.url, headers={"If-None-Match": response.headers["ETag"]}).status_code == 304
    for given in ({"q": f"like {closeup.quote(path)}"}, {"good": path}, {"file": path}):
        assert client.get(f"{API}/search", query_string=given | {"sort": "similarity"}).status_code in (400, 404)


def test_an_export_holds_the_pictures_of_one_tab(album, client):
    album.tag(A, "Dog")
    album.mark_complete([A, B])
    with client.get(f"{API}/export", query_string={"q": "depicts some Dog # note", "show": "no"}) as response:
        assert [line.split(",")[0] for line in response.text.splitlines()[1:]] == [B]


def test_things_are_not_exported_as_an_empty_coco_file(client):
    refusal = client.get(f"{API}/export?q=Dog&pictures=false&format=coco")
    assert (refusal.status_code, "lists pictures" in refusal.json["error"]["message"]) == (400, True)


def test_a_stale_tab_cannot_overwrite_or_hit_another_thing(album, client):
    things = f"{API}/pictures/{album.item(A).id}/things"
    id = client.post(things, json={"tag": "Dog", "box": [0, 0, 0.5, 0.5]}).json["id"]
    move = {"box": [0.1, 0, 0.5, 0.5], "was": [0, 0, 0.5, 0.5]}
    assert [client.put(f"{things}/{id}/shape", json=move).status_code for _ in range(2)] == [200, 409]
    client.delete(f"{things}/{id}")
    client.post(things, json={"tag": "Cat"})
    assert client.delete(f"{things}/{id}").status_code == 404
    assert [thing.classes for thing in album.picture(A).things] == [["Cat"]]


def test_clients_at_once_lose_no_write(album, client):
    def work(number):
        own = client.application.test_client()
        assert own.get(f"{API}/search?q=depicts some Dog").status_code == 200
        return own.post(f"{API}/pictures/{album.item(A).id}/things", json={"tag": f"K{number}"}).json

    with ThreadPoolExecutor(8) as pool:
        saved = list(pool.map(work, range(24)))
    assert [one["summary"] for one in saved] == [f"Tag K{number} in {A}" for number in range(24)]
    assert {thing.id for thing in album.picture(A).things} == {one["id"] for one in saved}


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.test"},
        {"Host": "localhost.example.test"},
        {"Origin": "http://example.test"},
        {"Origin": "http://localhost:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_a_foreign_host_or_site_is_refused(album, client, headers):
    revision = album.revision
    assert client.post(f"{API}/tell", json={"statements": "a Type Dog"}, headers=headers).status_code == 403
    assert album.revision == revision


def test_pages_have_a_policy_and_errors_are_friendly(client):
    assert "default-src 'self'" in client.get("/").headers["Content-Security-Policy"]
    response = client.get("/<b>")
    assert (response.status_code, "Back to the pictures" in response.text, "<b>" in response.text) == (404, True, False)


def test_another_address_needs_a_password(album):
    with pytest.raises(closeup.Error, match="needs a password"):
        webui.serve(album, "photos.invalid")


def test_a_password_guards_everything_and_attempts_are_limited(album, monkeypatch, tmp_path):
    app = webui.create_app(album, PASSWORD)
    visitor, stranger = app.test_client(), app.test_client()
    assert visitor.get(f"{API}/items/{album.item(A).id}/thumbnail").status_code == 401
    assert visitor.post("/login", data={"password": PASSWORD, "destination": "//example.test"}).location == "/"
    assert visitor.get(f"{API}/status").status_code == 200
    assert visitor.post(f"{API}/indexing", json={"folder": str(tmp_path)}).status_code == 403

    def attempt(password):
        return stranger.get(f"{API}/status", headers={"Authorization": f"Bearer {password}"}).status_code

    monkeypatch.setattr(security.limits, "LOGIN_SECONDS", 3600)
    assert [*map(attempt, [PASSWORD, *"abcde", PASSWORD])] == [200, *[401] * 5, 429]
    assert stranger.post("/login", data={"password": PASSWORD}).status_code == 429
    monkeypatch.setattr(security.limits, "LOGIN_SECONDS", 0)
    assert attempt(PASSWORD) == 200


def test_a_write_answers_with_its_own_revision_whoever_else_writes(album, client, monkeypatch):
    tell = closeup.Collection.tell

    def and_another_thread_too(self, statements, **options):
        tell(self, statements, **options)
        with ThreadPoolExecutor(1) as other:
            other.submit(tell, self, f"other{self.revision} Type Cat").result()

    monkeypatch.setattr(closeup.Collection, "tell", and_another_thread_too)
    first, repeated = (client.post(f"{API}/tell", json={"statements": "rex Type Dog"}).json for _ in range(2))
    assert (first["summary"], repeated["revision"]) == ("Tell rex Type Dog", None)


def test_a_tab_redoes_its_own_undo_after_other_changes(album, client):
    def post(path, **fields):
        return client.post(API + path, json=fields).json["revision"]

    told = post("/tell", statements="rex Type Dog")
    redone = post("/redo", revision=post("/undo", revision=told))
    assert album.history(1)[0].kind == "redo"
    undone = post("/undo", revision=redone)
    album.tell("tom Type Cat")
    post("/redo", revision=undone)
    assert sorted(album.query("Animal").yes) == ["rex", "tom"]
