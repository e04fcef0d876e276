"""A random call of each public method of a collection. A new method needs a line here."""

import numpy as np

from closeup import Part
from tests.walk.world import DESCRIPTORS, FEATURES, PEOPLE, ROLES, SOURCES, SUFFIXES, VALUES, VIEWS

PHRASES = ["red bus", "Pictures", "café"]


def call(*positional, **named):
    return positional, named


def _source(w):
    one, two = ("kennel", "Dog", "one.csv"), ("owners", "owns", "two.csv")
    name, definition, file = w.pick([one, two, ("kennel", w.expression(1), "absent.csv")])
    return call(name, definition, csv=w.folder / file)


def _vectors(w):
    names = w.some(w.individual)
    rows = [[w.random.random() for _ in range(3)] for _ in names]
    return call("own", names, np.array(rows).reshape(-1, 3))


def _export(w):
    w.exported.append(path := w.new_path(w.pick(SUFFIXES)))
    return call(path, w.pick([None, None, w.query()]), descriptor="own" if path.suffix == ".npz" else None)


def _import(w):
    path = w.pick([w.folder / "two.csv", *(path for path in w.exported if path.exists())])
    return call(path, path.suffix in (".json", ".csv") and w.chance(), dry_run=w.chance(0.2), update=w.chance(0.4))


def _ids(w):
    return call([item.id for item in w.c.page("Document", limit=2).items] + w.some(lambda: w.random.randrange(1100)))


def _words(w):
    return " ".join(w.pick([w.tag(), w.tag(), "no", "or", "only", "two", "in 2020", *PHRASES]) for _ in range(4))


def _page(w):
    return call(w.query(), w.pick(["yes", "no", "unknown"]), w.pick(["name", "newest", "likely"]), pictures=w.chance())


WRITES = {
    "accept": lambda w: call(w.suggestions()),
    "add_class": lambda w: call(w.name(["Wolf", "Cat", "Bird"]), w.pick([None, w.kind()])),
    "add_source": _source,
    "add_vectors": _vectors,
    "classify": lambda w: call(w.individual(), w.kind(), w.pick([None, None, w.kind()])),
    "delete": lambda w: call(w.individual()),
    "describe": lambda w: call("meaning", w.pick([None, "flat"])),
    "words_status": lambda w: call(),
    "describe_regions": lambda w: call(w.pick([None, w.some(w.picture)])),
    "draw": lambda w: call(*w.picture_and_thing(), **w.shape(), describe=w.chance()),
    "drop_source": lambda w: call(w.name(SOURCES)),
    "drop_view": lambda w: call(w.name(VIEWS)),
    "export_sidecars": lambda w: call(dry_run=w.chance(0.3)),
    "forget": lambda w: w.pick([call(w.picture()), call(missing=True)]),
    "import_file": _import,
    "index": lambda w: call(w.pictures, workers=0),
    "judge": lambda w: call(w.pick(PHRASES), **{w.pick(["yes", "no", "clear"]): w.some(w.individual)}),
    "mark_absent": lambda w: call(w.some(w.picture), w.tag()),
    "mark_complete": lambda w: call(w.some(w.picture), w.chance(), of=w.pick([None, None, w.kind()])),
    "mark_tagged_everywhere": lambda w: call(w.tag(), w.chance(), every_mark=w.chance(0.3)),
    "merge": lambda w: call(w.name(PEOPLE), w.individual()),
    "merge_classes": lambda w: call(w.kind(), w.kind()),
    "move_class": lambda w: call(w.kind(), w.pick([None, w.kind()])),
    "name_thing": lambda w: call(w.picture_and_thing()[1], w.pick([None, w.name(PEOPLE), w.name(PEOPLE)])),
    "phrase_to_class": lambda w: call(w.pick(PHRASES), w.pick([None, w.kind()])),
    "redo": lambda w: call(w.revision()),
    "reject": lambda w: call(w.suggestions()),
    "relate": lambda w: call(w.individual(), w.name(ROLES), w.individual()),
    "relink": lambda w: call(w.name(w.c.missing()), w.picture(), discard=w.chance()),
    "remove_class": lambda w: call(w.name(["Wolf", "Bird", w.kind()])),
    "rename": lambda w: call(w.pick([w.tag(), w.name(ROLES)]), w.name(["Wolf", "carol", w.tag()])),
    "reopen": lambda w: call(w.pick([0, *(one.number for one in w.c.closures())]), w.pick([None, [w.picture()]])),
    "retract": lambda w: call(w.old_statement()),
    "save_view": lambda w: call(w.name(VIEWS), w.select() if w.chance(0.2) else w.query()),
    "set_disjoint": lambda w: call(w.kind(), w.kind(), w.chance()),
    "set_synonym": lambda w: call(w.kind(), w.name(["hound", "puss"]), w.chance()),
    "set_value": lambda w: call(w.individual(), w.name(FEATURES), w.pick(VALUES)),
    "settle": lambda w: call(w.individual(), w.query(), w.chance(), tag=w.chance()),
    "settle_conflicts": lambda w: call(w.c.conflicts()[:2], w.pick(["ours", "theirs"])),
    "suggest": lambda w: call(w.pick(["Document", w.query()]), above=0.5),
    "tag": lambda w: call(w.picture(), w.tag(), **w.shape(), name=w.pick([None, None, w.name(PEOPLE)])),
    "tag_all": lambda w: call(w.some(w.picture), w.tag()),
    "tell": lambda w: call("\n".join(w.some(w.statement))),
    "unclassify": lambda w: call(w.individual(), w.kind()),
    "undo": lambda w: call(w.revision(), together=w.chance(0.3)),
    "untag": lambda w: call(*w.picture_and_thing()),
}

READS = {
    "backup": lambda w: call(w.new_path()),
    "check": lambda w: call(),
    "check_source": lambda w: call(w.name(SOURCES)),
    "classes": lambda w: call(),
    "complete_words": lambda w: call(_words(w)[:-1]),
    "closures": lambda w: call(),
    "completions": lambda w: call(w.tag()[: w.pick([0, 1, 3])]),
    "condition_in_words": lambda w: call(w.query()),
    "conflicts": lambda w: call(),
    "contains": lambda w: call(w.query(), w.query()),
    "copy_to": lambda w: call(w.new_path()),
    "count_pictures": lambda w: call(),
    "descriptors": lambda w: call(),
    "duplicates": lambda w: call(),
    "export_file": _export,
    "files": lambda w: call(w.some(w.individual)),
    "hierarchy": lambda w: call(),
    "history": lambda w: call(about=w.pick([None, w.picture()])),
    "implies": lambda w: call(w.axiom()),
    "in_words": lambda w: call(w.some(w.old_statement)),
    "index_runs": lambda w: call(),
    "item": lambda w: call(w.individual()),
    "items": _ids,
    "judgements": lambda w: call(w.pick([None, w.individual()])),
    "likely_mistakes": lambda w: call(above=0),
    "missing": lambda w: call(),
    "open_conditions": lambda w: call(w.individual(), w.query()),
    "page": _page,
    "picture": lambda w: call(w.picture()),
    "preview": lambda w: call(w.pick(["merge_classes", "move_class", "set_disjoint"]), w.kind(), w.kind()),
    "query": lambda w: call(w.query(), views=w.chance(0.8)),
    "read_words": lambda w: call(_words(w)),
    "query_for": lambda w: call([Part(w.pick(["has", "no"]), classes=[w.tag()]), Part("caption", "SEA")]),
    "render": lambda w: call(w.individual(), 64),
    "retractable": lambda w: call(w.some(w.old_statement)),
    "rewrite": lambda w: call(w.select()),
    "roots": lambda w: call(),
    "search": lambda w: call(w.pick([_words(w), w.query()]), views=w.chance(0.8)),
    "select": lambda w: call(w.select(), provenance=w.chance()),
    "settlements": lambda w: call(w.individual(), w.query()),
    "similar": lambda w: call(w.individual(), w.pick(DESCRIPTORS), w.pick(["Document", w.query()])),
    "sources": lambda w: call(),
    "sources_for": lambda w: call(w.query()),
    "suggestions": lambda w: call(w.query(), above=0),
    "tagged_everywhere": lambda w: call(),
    "text_matches": lambda w: call(w.some(w.individual), f'about "{w.pick(PHRASES)}"'),
    "thumbnail": lambda w: call(w.individual()),
    "values": lambda w: call(w.individual()),
    "view_taxonomy": lambda w: call(),
    "views": lambda w: call(),
    "why": lambda w: call(w.individual(), w.query()),
}

DRIVEN_OTHERWISE = {
    "close": "Reopening calls it.",
    "writing": "It is a context, and the walk makes some of its writes inside one.",
}
