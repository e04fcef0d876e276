"""A collection with its folder of pictures, and seeded choices of what to say to it.

The pools of names are small, so that calls meet one another's work. Most choices are sensible and a few are not.
"""

import itertools
import random
import shutil

import closeup
from tests.webui import album

CLASSES = ["Dog", "Cat", "Animal", "Person", "traffic light"]
PEOPLE = ["alice", "Bob Ross", "rex"]
ROLES = ["owns", "near"]
FEATURES = ["price", "caption", "taken", "rating"]
VALUES = ["3", "2.5", "the sea", "2020-07-14", "true", None]
VIEWS = ["Pets", "Empty ones"]
SOURCES = ["kennel", "owners"]
DESCRIPTORS = ["look", "colour", "own", "meaning"]
BOXES = [(0.1, 0.1, 0.4, 0.4), (0.5, 0.2, 0.3, 0.6), (0, 0, 1, 1)]
TRIANGLE = [[(0.1, 0.1), (0.9, 0.1), (0.5, 0.8)]]
SUFFIXES = [".closeup", ".json", ".csv", ".ttl", ".owl", ".skos", ".npz"]
# Each is the wrong kind of name, or no name, wherever it is used.
MISFITS = ["", " ", "nobody", "Document", "depicts", "Thing", "it's", "a\nb", "album/a.png#99", "Dog", "alice"]


class World:
    def __init__(self, collection, folder, seed):
        self.c = collection
        self.folder = folder
        self.random = random.Random(seed)
        self.pictures = album.write(folder)
        self.told = []
        self.exported = []
        self._numbers = itertools.count()
        (folder / "one.csv").write_text("name\nrex\nfido\n")
        (folder / "two.csv").write_text("owner,pet\nalice,rex\n")

    def reopen(self):
        location = self.c.location
        self.c.close()
        if self.chance(0.3):
            shutil.rmtree(self.c.folder / "derived", ignore_errors=True)
        self.c = closeup.open(location)

    def disturb_files(self):
        """Deletes, moves, repaints or adds a picture, as people do between two runs of indexing."""
        files = sorted(self.pictures.glob("*.png"))
        action = self.pick(["delete", "move", "repaint", "add"]) if len(files) > 2 else "add"
        new = self.pictures / f"new{next(self._numbers)}.png"
        if action == "delete":
            self.pick(files).unlink()
        elif action == "move":
            self.pick(files).rename(new)
        else:
            target = new if action == "add" else self.pick(files)
            target.write_bytes(album.png(self.pick([album.RED, album.BLUE]), self.random.randrange(1000)))

    # Choices

    def chance(self, probability=0.5):
        return self.random.random() < probability

    def pick(self, options):
        return self.random.choice(list(options))

    def name(self, pool):
        pool = list(pool)
        return self.pick(pool if pool and self.chance(0.95) else MISFITS)

    def some(self, choose):
        return [choose() for _ in range(self.pick([0, 1, 1, 1, 2, 3]))]

    def new_path(self, suffix=""):
        return self.folder / f"out{next(self._numbers)}{suffix}"

    def kind(self):
        return self.name(CLASSES)

    def tag(self):
        return self.name(CLASSES if self.chance(0.8) else PEOPLE)

    def picture(self):
        return self.name(sorted(self.c.query("Document", views=False).yes))

    def individual(self):
        return self.name(sorted(self.c.query("Thing", views=False).yes))

    def picture_and_thing(self):
        pairs = self.c.select("select ?p, ?x where ?p depicts ?x union ?p hasRegion ?x", views=False)
        return self.pick(sorted(pairs)) if pairs else (self.picture(), self.individual())

    def shape(self):
        return self.pick([{}, {"box": self.pick(BOXES)}, {"box": self.pick(BOXES)}, {"polygons": TRIANGLE}])

    def revision(self):
        return self.pick([None, None, self.random.randint(0, self.c.revision + 1)])

    def suggestions(self):
        return self.c.suggestions(above=0)[: self.pick([1, 2])]

    def expression(self, depth=2):
        if depth == 0 or self.chance(0.3):
            return self._fill(self.pick(["{C}", "{C}", "{C}", "Document", "{{{x}}}", "price < 3", "has caption"]))
        left, right = self.expression(depth - 1), self.expression(depth - 1)
        role = self.pick(["depicts", "depicts", "depicts", "inverse depicts", *ROLES])
        quantifier = self.pick(["some", "some", "no", "only", "min 2", "max 1"])
        restriction = f"{role} {quantifier} ({left})"
        return self.pick([restriction, restriction, f"not ({left})", f"({left}) and ({right})", f"{left} or {right}"])

    def query(self):
        special = ["like {p} by colour", "like another (depicts some {C})", "colour red >= 0.3", "Pets", "Dog and"]
        special += ['about "red bus"', 'depicts some {C} and not about "Café"', 'mentions "sea" or {C}']
        return self._fill(self.pick(special)) if self.chance(0.2) else self.expression()

    def select(self):
        forms = [
            "select ?p, ?x where ?p depicts ?x, ?x Type {C}",
            "select ?x where ?x Type {C} union ?x {r} ?y",
            "select ?p, ?q where ?p depicts ?x, ?q depicts ?x, ?p != ?q",
            "ask {x} ({r}+) ?y",
        ]
        return self._fill(self.pick(forms))

    def axiom(self):
        forms = [
            "{C} SubClassOf {D}", "{C} SubClassOf {D}", "{C} DisjointWith {D}", "Person SubClassOf {r} some {C}",
            "Scenery EquivalentTo Document and depicts no {C}", "{r} Range {C}", "Functional: {r}", "Symmetric: near",
            "Transitive: near", "Key: {C} (price)",
        ]  # fmt: skip
        return self._fill(self.pick(forms))

    def statement(self):
        forms = [
            "{x} Type {C}", "{x} Type {C} or {D}", "{x} Type not {C}", "{x} {r} {y}", "{x} price 2", "{p} depicts {x}",
            "{p} Type depicts some {C}", "Class: {C}", "Complete: {p}", "Closed: {x}", "Closed: {C}", "Closed: {r}",
            "Closed: {p} on depicts for {C}", "Relation: Sold/2\nSold({x}, {y})",
            'Judged: {p} about "red bus"', 'Judged: {p} not about "Red Bus"',
        ]  # fmt: skip
        self.told.append(self.axiom() if self.chance(0.35) else self._fill(self.pick(forms)))
        return self.told[-1]

    def old_statement(self):
        return self.pick(self.told) if self.told else self.statement()

    def _fill(self, form):
        names = {"C": self.kind(), "D": self.kind(), "r": self.pick(ROLES)}
        names |= {"x": self.name(PEOPLE), "y": self.name(PEOPLE), "p": self.picture() if "{p}" in form else ""}
        return form.format(**{key: closeup.quote(name) for key, name in names.items()})
