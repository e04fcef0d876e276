"""How a sidecar spells what is in a picture. Not every name survives that, so reading asks here first."""

from collections.abc import Mapping

from contentlayer.contents import Contents
from contentlayer.naming import is_owned_by_file
from indexer.metadata.notes import Keyword, label
from indexer.metadata.taxonomy import unmarked
from indexer.metadata.xmp import split
from kb.language import builtins
from kb.language.vocabulary import Vocabulary
from kb.store.database import Connection
from kb.store.names import Names


def named_in(connection: Connection, contents: Contents) -> dict[int, str]:
    """By id, those in the picture who have a name of their own."""
    names = Names(connection).of([*contents.depicted, *contents.everybody_shown])
    return {id: label(unmarked(name)) for id, name in names.items() if not is_owned_by_file(name)}


class Spelling:
    def __init__(self, vocabulary: Vocabulary, parents: Mapping[int, set[int]]) -> None:
        self._vocabulary, self._parents = vocabulary, parents

    def keywords(self, contents: Contents, thing: int, name: str | None) -> dict[Keyword, int]:
        """Each with what it stands for: a class of the thing or, if that has a name, the thing itself."""
        kinds = {self.path(id): id for id in contents.classes(thing) if id not in builtins.NAMES}
        if name is None:
            return kinds
        paths = [(*kind, name) for kind in kinds if kind[-1].casefold() != "person"] or [(name,)]
        return {split("|".join(path)): thing for path in paths}

    def path(self, id: int) -> Keyword:
        """Of several parents, the first by name."""
        path, seen = self.name(id), {id}
        while len(self.name(id)) == 1 and (parents := self._parents.get(id, set()) - seen - builtins.NAMES.keys()):
            id = min(parents, key=self.name)
            path, seen = (*self.name(id), *path), seen | {id}
        return split("|".join(path)) or path

    def name(self, id: int) -> Keyword:
        return tuple(map(label, unmarked(self._vocabulary[id].name).split("|")))
