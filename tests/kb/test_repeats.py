"""The quick way to tell a long text against the plain one."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import closeup
from kb.editing import repeats
from tests.kb.generator import Generator

ODD = [
    "A Type B",
    "not Type A",
    "i0 r true",
    "i0 Range i1",
    "'a b' r 'c#1'",
    "'a b' r i0",
    "i0 image i1",
    "i1 image i0",
]
ODD += ["Closed: i0 on r, i1 on s", "Closed: i1 on r, i1 on s", "i0 f i1", "i1 f i0", "i0 Type A # note", "r r i0"]


def outcome(fresh, lines, threshold):
    with pytest.MonkeyPatch.context() as patch, fresh() as collection:
        patch.setattr(repeats, "_WORTH_IT", threshold)
        try:
            collection.tell("\n".join(lines), timeout=100)
        except closeup.Error as error:
            return type(error)
        return {
            name: sorted(collection.query(name).yes) for name in ("A", "not B", "r some Thing", "s max 1", "has image")
        }


@given(some.integers(0, 10**6), some.lists(some.sampled_from(ODD), max_size=3))
@settings(max_examples=40)
def test_both_ways_agree(fresh, seed, odd):
    generator = Generator(seed, individuals=4)
    lines = generator.declarations() + generator.look_alikes() + odd
    assert outcome(fresh, lines, 0) == outcome(fresh, lines, 10**9)


def test_a_mistake_in_a_long_text_keeps_its_line(c):
    c.tell("Class: Cat")
    lines = [f"x{number} Type Dog" for number in range(2000)]
    for mistake in ("Cat Type Dog", "x7 SubClassOf Dog"):
        with pytest.raises(closeup.LanguageError) as error:
            c.tell("\n".join([*lines, mistake]))
        assert error.value.line == 2001
