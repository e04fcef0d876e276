"""Tags, regions, names, values and completeness. Each call is one change, and so one step to undo."""

from collections.abc import Iterable, Sequence

from closeup.api.arguments import optional_text, stored_names, text
from closeup.api.base import Base
from closeup.assist import review
from closeup.core import edits
from closeup.core.describing import describe_regions
from contentlayer import completeness, details, lookup, things
from contentlayer.regions import Box, Polygon

_CLASS = "a class's name"
_PICTURE = "a picture's name"


class Annotating(Base):
    def tag(
        self,
        document: str,
        class_name: str,
        box: Box | None = None,
        polygons: Sequence[Polygon] = (),
        *,
        name: str | None = None,
        describe: bool = True,
    ) -> str:
        """Puts a new thing into a picture. With a shape, a tag of the class that has none yet gets it instead.

        Args:
            document: The picture.
            class_name: The thing's class, which is made if need be; or somebody who is named already.
            box: The left, top, width and height, as fractions of the picture.
            polygons: Lists of points, in the same fractions.
            name: Names the thing at once, as `name_thing` does.
            describe: Whether a region gets its vectors now. For many boxes, pass False and call `describe_regions`.

        Returns:
            The name of the thing.

        Raises:
            NotFound: If there is no such picture.
            Contradiction: If the picture has been said to show no such thing.
            Error: If the shape covers nothing of the picture.

        Example:
            >>> c.tag("Pictures/park.jpg", "Dog", (0.1, 0.2, 0.3, 0.4))
            'Pictures/park.jpg#1'
        """
        shape = _shape(box, polygons)
        with self._kb.change("") as change:
            edited = things.tag(change, text(document, _PICTURE), text(class_name, "a tag"), shape, _new_name(name))
        if shape and describe:
            describe_regions(self._kb, [edited.document])
        return edited.thing

    def tag_all(self, documents: Iterable[str], class_name: str) -> int:
        """Tags those of some pictures that have no such tag yet.

        Args:
            documents: The pictures.
            class_name: A class, which is made if need be; or somebody who is named already.

        Returns:
            How many pictures got a tag.

        Raises:
            NotFound: If one of the pictures does not exist.
            Contradiction: If one has been said to show no such thing.

        Example:
            >>> thing = c.tag("Pictures/park.jpg", "Dog")
            >>> c.tag_all(["Pictures/park.jpg", "Pictures/beach.jpg"], "Dog")
            1
        """
        return edits.tag_all(self._kb, stored_names(documents, _PICTURE), text(class_name, "a tag"))

    def untag(self, document: str, thing: str) -> None:
        """Takes a thing out of a picture, with its region. Somebody named stays in the collection.

        Args:
            document: The picture.
            thing: The name that `tag` gave.

        Raises:
            NotFound: If the thing is not in the picture.

        Example:
            >>> c.untag("Pictures/park.jpg", c.tag("Pictures/park.jpg", "Dog"))
            >>> c.picture("Pictures/park.jpg").things
            []
        """
        with self._kb.change(f"Remove {thing} from {document}") as change:
            things.untag(change, text(document, _PICTURE), text(thing, "a name"))

    def draw(
        self,
        document: str,
        thing: str,
        box: Box | None = None,
        polygons: Sequence[Polygon] = (),
        *,
        describe: bool = True,
    ) -> str:
        """Sets where a thing is in a picture. Without a shape, its region goes and the tag stays.

        Args:
            document: The picture.
            thing: One of its things, or somebody named whom it depicts.
            box: The left, top, width and height, as fractions of the picture.
            polygons: Lists of points, in the same fractions.
            describe: Whether the region gets its vectors now.

        Returns:
            The name of the region.

        Raises:
            NotFound: If the thing is not in the picture.
            Error: If the shape covers nothing of the picture.

        Example:
            >>> thing = c.tag("Pictures/park.jpg", "Dog")
            >>> region = c.draw("Pictures/park.jpg", thing, (0, 0, 0.5, 0.5))
            >>> c.values(region)["coverage"]
            0.25
        """
        shape = _shape(box, polygons)
        with self._kb.change(f"Draw {thing}" if shape else f"Erase the outline of {thing}") as change:
            edited = things.draw(change, text(document, _PICTURE), text(thing, "a name"), shape)
        if shape and describe:
            describe_regions(self._kb, [edited.document])
        return edited.thing

    def name_thing(self, thing: str, name: str | None) -> None:
        """Says who a thing is. The picture depicts the named one instead, who takes over all that was said of it.

        A region stays and `shows` them, and can be named again.

        Args:
            thing: A tag or a region of a picture.
            name: Somebody new or known. None makes a region a stranger again.

        Raises:
            NotFound: If there is no such thing.
            Error: If the name is that of a class or a picture.

        Example:
            >>> c.name_thing(c.tag("Pictures/park.jpg", "Dog"), "Rex")
            >>> list(c.query("depicts value Rex").yes)
            ['Pictures/park.jpg']
        """
        name = _new_name(name)
        with self._kb.change(f"Name {thing} {name}" if name else f"Take the name from {thing}") as change:
            things.name_thing(change, text(thing, "a name"), name)

    def classify(self, name: str, class_name: str, instead_of: str | None = None) -> None:
        """Says that an individual is of a class.

        Args:
            name: The individual, which may be a picture itself.
            class_name: The class, which is made if need be.
            instead_of: A class to take back in the same change.

        Raises:
            NotFound: If there is no such individual.
            Contradiction: If it cannot be of that class.

        Example:
            >>> c.classify("Pictures/beach.jpg", "Landscape")
            >>> c.picture("Pictures/beach.jpg").classes
            ['Landscape']
        """
        with self._kb.change(f"Say that {name} is {class_name}") as change:
            details.classify(change, text(name, "a name"), text(class_name, _CLASS), optional_text(instead_of, _CLASS))

    def unclassify(self, name: str, class_name: str) -> None:
        """Takes back that an individual is of a class. That does not say that it is not.

        Args:
            name: The individual.
            class_name: A class that it has been told to be of.

        Raises:
            NotFound: If that was never told.

        Example:
            >>> c.classify("Pictures/beach.jpg", "Landscape")
            >>> c.unclassify("Pictures/beach.jpg", "Landscape")
            >>> "Pictures/beach.jpg" in c.query("Landscape").unknown
            True
        """
        with self._kb.change(f"Take back that {name} is {class_name}") as change:
            details.unclassify(change, text(name, "a name"), text(class_name, _CLASS))

    def relate(self, subject: str, role: str, target: str) -> None:
        """Links two individuals.

        Args:
            subject: Where the link starts.
            role: The kind of link, which is made if need be.
            target: Where it ends.

        Raises:
            NotFound: If either individual does not exist.
            Contradiction: If the schema forbids the link.

        Example:
            >>> c.relate("Pictures/park copy.jpg", "madeFrom", "Pictures/park.jpg")
            >>> list(c.query("madeFrom some Document").yes)
            ['Pictures/park copy.jpg']
        """
        with self._kb.change(f"Say that {subject} {role} {target}") as change:
            details.relate(change, text(subject, "a name"), text(role, "a role's name"), text(target, "a name"))

    def set_value(self, name: str, feature: str, value: str | None) -> None:
        """Replaces a feature's value, wherever the old one came from.

        Args:
            name: The individual.
            feature: The feature. A new one takes its datatype from the value.
            value: Text as a person types it, without quotes. None removes the value.

        Raises:
            NotFound: If there is no such individual.
            Error: If the value is not of the feature's datatype.

        Example:
            >>> c.set_value("Pictures/park.jpg", "rating", "4")
            >>> list(c.query("rating >= 4").yes)
            ['Pictures/park.jpg']
        """
        name, feature = text(name, "a name"), text(feature, "a feature's name")
        if value is None:
            with self._kb.change(f"Clear {feature} of {name}") as change:
                details.clear_value(change, name, feature)
        else:
            with self._kb.change(f"Set {feature} of {name}") as change:
                details.set_value(change, name, feature, text(value, "a value"))

    def mark_complete(self, documents: Iterable[str], complete: bool = True, *, of: str | None = None) -> None:
        """Says that everything in some pictures is tagged, so that whatever is not tagged is not there.

        Args:
            documents: The pictures.
            complete: False reopens them, whether the closure was marked, told or imported.
            of: Limits it to the things of this class.

        Raises:
            NotFound: If one of the pictures does not exist.
            Error: If one has a crowd, which would count as a single thing.

        Example:
            >>> c.mark_complete(["Pictures/beach.jpg"], of="Person")
            >>> list(c.query("Document and depicts no Person").yes)
            ['Pictures/beach.jpg']
        """
        edit = completeness.mark_complete if complete else completeness.reopen
        with self._kb.change("") as change:
            edit(change, stored_names(documents, _PICTURE), optional_text(of, _CLASS))

    def mark_tagged_everywhere(self, name: str, complete: bool = True, *, every_mark: bool = False) -> None:
        """Says that a class, or somebody named, is tagged wherever it appears.

        For a class, this closes each picture that the collection has now. Pictures that are indexed later stay open.

        Args:
            name: The class or the individual.
            complete: False takes it back.
            every_mark: Whether taking it back also reopens the pictures that were closed singly or by an import.

        Raises:
            NotFound: If there is no such class or individual.
            Error: If a picture has a crowd of the class.

        Example:
            >>> thing = c.tag("Pictures/park.jpg", "Dog")
            >>> c.mark_tagged_everywhere("Dog")
            >>> len(c.query("Document and depicts no Dog").yes)
            2
        """
        name = text(name, "a tag")
        if complete:
            with self._kb.change(f"Mark complete everywhere: {name}") as change:
                completeness.mark_everywhere(change, name)
        else:
            with self._kb.change(f"Reopen {name}") as change:
                completeness.reopen_everywhere(change, name, every_mark)

    def mark_absent(self, documents: Iterable[str], name: str) -> None:
        """Says that some pictures show nothing of a class, or do not show somebody named.

        Args:
            documents: The pictures.
            name: The individual, or the class, which is made if need be.

        Raises:
            NotFound: If one of the pictures does not exist.
            Contradiction: If one of them has such a tag.

        Example:
            >>> c.mark_absent(["Pictures/beach.jpg"], "Cat")
            >>> "Pictures/beach.jpg" in c.query("depicts some Cat").no
            True
        """
        with self._kb.change("") as change:
            completeness.mark_absent(change, stored_names(documents, _PICTURE), text(name, "a tag"))

    def settle(self, name: str, condition: str, holds: bool, *, tag: bool = False, timeout: float | None = None) -> str:
        """Tells that an individual meets a condition, or that it does not, and nothing more.

        Args:
            name: The individual.
            condition: A class expression, such as one from `open_conditions`. An `about` on its own is judged.
            holds: Whether it meets it.
            tag: Whether a picture that turns out to show a class or somebody named gets a tag for that.
            timeout: The seconds allowed for checking.

        Returns:
            The statement that was told, or that the tag stands for.

        Raises:
            Contradiction: If the opposite is known.
            Error: If the condition uses `like` or `mentions`, which are worked out and cannot be told.

        Example:
            >>> c.add_class("Dog")
            >>> c.settle("Pictures/beach.jpg", "depicts some Dog", False)
            "'Pictures/beach.jpg' Type depicts no Dog"
        """
        return review.settle(self._kb, text(name, "a name"), text(condition, "a condition"), holds, tag, timeout)


def _shape(box: Box | None, polygons: Sequence[Polygon]) -> things.Shape | None:
    return things.Shape(box, polygons) if box is not None or polygons else None


def _new_name(given: str | None) -> str | None:
    return None if given is None else lookup.typed(text(given, "a name"), "a name")
