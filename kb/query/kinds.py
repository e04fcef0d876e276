"""The kinds of computed class. A new one is a module and a line here; docs/internals/query-path.md has the recipe."""

from typing import Any

from kb.language import syntax as s
from kb.query.computed import ComputedKind
from kb.query.like.kind import LikeKind
from kb.query.text import AboutKind, MentionsKind

KINDS: dict[type[s.Computed], ComputedKind[Any]] = {
    s.Like: LikeKind(),
    s.Mentions: MentionsKind(),
    s.About: AboutKind(),
}


def kind_of(computed: s.Computed) -> ComputedKind[Any]:
    return KINDS[type(computed)]
