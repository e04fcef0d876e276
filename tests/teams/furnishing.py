"""A small collection with something of every kind in it."""

from kb.store import tables
from tests.indexer.folders import picture

A = "Photos/a.jpg"
STATEMENTS = """
Dog SubClassOf Animal
Dog DisjointWith Person
rex Type Dog
rex weight 3.5
rex nick "100% 'R' \\\\ é"
'Zoë' Type Person
'Zoë' owns rex
"""


def furnish(c, folder):
    """Leaves an undo that can be redone."""
    c.index(picture(folder / A, 1).parent, workers=0)
    c.tell(STATEMENTS)
    c.tag(A, "Dog", (0.1, 0.2, 0.5, 0.6))
    c.describe_regions()
    c.tell(f"Complete: '{A}'")
    c.save_view("Pets", "depicts some Animal")
    c.tell("tom Type Dog")
    c.undo()


def every_row(c):
    with c._database.reading() as connection:
        return {
            name: list(map(tuple, connection.execute(table.select().order_by(*table.primary_key))))
            for name, table in tables.metadata.tables.items()
        }


def assert_whole(c):
    """Ends by changing it."""

    def yes(query):
        return sorted(c.query(query).yes)

    assert c.check().ok
    assert yes("Pets") == yes("Document and depicts no Person") == [A]
    assert yes("owns some (Animal and weight = 3.5)") == ["Zoë"]
    assert c.values("rex")["nick"] == "100% 'R' \\ é"
    assert [(thing.classes, thing.box) for thing in c.picture(A).things] == [(["Dog"], (0.1, 0.2, 0.5, 0.6))]
    assert [(one.kind, one.undone, one.author) for one in c.history(2)] == [
        ("undo", False, "Ada"),
        ("edit", True, "Ada"),
    ]
    c.redo()
    assert "tom" in yes("Dog")
    for _ in range(3):
        c.undo()
    assert (yes("Document and depicts no Person"), "tom" in yes("Dog")) == ([], False)
