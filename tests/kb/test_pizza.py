import re

from tests.support import shared


def above(hierarchy, name):
    info = hierarchy[name]
    return {name, *info.equivalents}.union(*(above(hierarchy, parent) for parent in info.parents))


def test_the_pizza_ontology_classifies_as_hermit_has_it(c):
    c.import_file(shared("data/ontologies/pizza.owl"))
    hierarchy, text = c.hierarchy(timeout=200), shared("data/ontologies/pizza-hierarchy.txt").read_text()
    groups = [set(re.findall(r":(\w+)", group)) for group in re.findall(r"EquivalentClasses\((.*?)\)", text)]
    (empty,) = (group - {"Nothing"} for group in groups if "Nothing" in group)
    expected = {name: {name} for name in re.findall(r"Class\( :(\w+) \)", text) if name not in empty}
    edges = [*re.findall(r"SubClassOf\( :(\w+) :(\w+) \)", text), *((a, b) for one in groups for a in one for b in one)]
    for _ in range(10):
        for sub, sup in edges:
            expected.get(sub, set()).update(expected.get(sup, ()))
    assert {name for name, info in hierarchy.items() if info.empty} == empty
    assert len(expected) > 90
    assert {name: above(hierarchy, name) for name in expected} == expected
