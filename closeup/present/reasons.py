"""The statements behind an answer as a few short sentences."""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Iterator

from closeup.present.speaking import Speaker, listed
from kb.language import statements as st
from kb.language import syntax as s

_MOST_LISTED = 4


def sentences(speaker: Speaker, statements: list[st.Statement], asked: set[str]) -> list[str]:
    """`asked` holds the names in the query. That a picture is a picture goes without saying."""
    wanted = asked | {name.text for one in statements for name in _consequences(speaker, one)}
    rest = [_narrowed(one, wanted) for one in statements if _class_of(one) != "Document"]
    tags, said = _tags(speaker, rest)
    typed = [one.subject for one in rest if isinstance(one, st.ClosedType)]
    together = [f"{_several(speaker, typed)} are only what they are tagged as."] if len(typed) > 1 else []
    rest = [one for one in rest if one not in said and not (together and isinstance(one, st.ClosedType))]
    return list(dict.fromkeys([*tags, *map(speaker.sentence, rest), *together]))


def _consequences(speaker: Speaker, statement: st.Statement) -> Iterator[s.Name]:
    """A closure for one of these may be what rules out a class of the query, or somebody that it names."""
    if isinstance(statement, st.SubClass | st.Equivalent | st.Range):
        yield from s.names_in(statement.sup if isinstance(statement, st.SubClass) else statement)
    elif isinstance(statement, st.Instance) and not speaker.is_own(statement.subject):
        yield from s.names_in(statement.of)


def _narrowed(statement: st.Statement, wanted: set[str]) -> st.Statement:
    """An import closes a picture for dozens of classes at once, of which the query needs one or two."""
    if isinstance(statement, st.ClosedOn):
        classes = tuple(one for one in statement.classes if any(name.text in wanted for name in s.names_in(one)))
        return dataclasses.replace(statement, classes=classes or statement.classes)
    return statement


def _class_of(statement: st.Statement) -> str | None:
    return statement.of.name.text if isinstance(statement, st.Instance) and isinstance(statement.of, s.Class) else None


def _tags(speaker: Speaker, statements: list[st.Statement]) -> tuple[list[str], set[st.Statement]]:
    """A tag is two statements, a link and a class. Gives a sentence for each class, and the statements they say."""
    mentions = Counter(name.text for one in statements for name in s.names_in(one))
    typing = {one.subject.text: one for one in statements if isinstance(one, st.Instance) and _class_of(one)}
    things: dict[tuple[s.Name, s.Expr], list[s.Name]] = defaultdict(list)
    said: set[st.Statement] = set()
    for link in statements:
        if not (isinstance(link, st.Link) and link.role.text == "depicts" and speaker.is_own(link.target)):
            continue
        if kind := typing.get(link.target.text):
            things[link.subject, kind.of].append(link.target)
            said |= {link, kind}
    lines = []
    for (picture, of), some in things.items():
        shown: s.Expr = s.Restriction((s.Role(s.Name("depicts")),), "some", of)
        shown = s.Count(s.Role(s.Name("depicts")), "min", len(some), of) if len(some) > 1 else shown
        # The number matters only if another sentence speaks of the thing.
        which = f" ({listed(map(speaker.name, some), 'and')})" * any(mentions[one.text] > 2 for one in some)
        lines.append(f"{speaker.sentence(st.Instance(picture, shown)).removesuffix('.')}{which}.")
    return lines, said


def _several(speaker: Speaker, things: list[s.Name]) -> str:
    if len(things) > _MOST_LISTED:
        return f"{len(things):,} things" + " in this picture" * all(map(speaker.is_own, things))
    names = listed(map(speaker.name, things), "and")
    return names[0].upper() + names[1:] if speaker.is_own(things[0]) else names
