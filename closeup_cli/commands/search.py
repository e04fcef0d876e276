from collections.abc import Iterable
from itertools import islice

import click

import closeup
from closeup_cli import listing, options, output
from closeup_cli.commands.source import mention_unread

_WORDS = {"words", "builtin_words"}


class _Words(click.Command):
    """Takes `-horse` for a word, where Click would take it for the options -h, -o, -r, -s and -e."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with_value = {name for one in self.params if not getattr(one, "is_flag", True) for name in one.opts}
        flags: list[str] = []
        words: list[str] = []
        rest = iter(args)
        for argument in rest:
            if argument == "--":
                words += rest
            elif argument.startswith("--") or argument in ctx.help_option_names:
                flags += [argument, *islice(rest, int(argument in with_value))]
            else:
                words.append(argument)
        return super().parse_args(ctx, [*flags, "--", *words] if words else flags)


@click.command("search", cls=_Words)
@click.argument("words", nargs=-1, required=True)
@listing.options
@options.timeout
def command(
    words: tuple[str, ...],
    show: str,
    form: str,
    limit: int | None,
    no_views: bool,
    explain: bool,
    timeout: float | None,
) -> None:
    """Find pictures by plain words, such as: a dog and no people in 2019.

    A word that starts with a minus, such as -cat, leaves pictures out. The unknown are listed with the likeliest first.
    """
    collection = options.collection()
    found = collection.search(" ".join(words), views=not no_views, timeout=timeout)
    if form == "table":
        _say_reading(found.reading, explain)
    if found.reading.mistake:
        output.say(f"This was read as plain words, since it is no valid query: {found.reading.mistake}")
    chosen: Iterable[str] = islice(found.ranked, len(found.yes), None) if show == "unknown" else getattr(found, show)
    counts = _of_pictures(found, collection.count_pictures()) if form == "table" and show != "no" else None
    style = listing.Style(show, form, limit, explain)
    listing.show(collection, found, chosen, style, {"expression": found.expression}, counts)
    if form == "table" and show == "yes" and not found.yes and found.unknown:
        output.say("Nothing is known to match. Add --show unknown to list the pictures that may.")
    if form == "table" and show == "unknown" and found.unknown and not collection.descriptors().keys() & _WORDS:
        output.say("After `closeup describe words`, a model puts the likeliest of these first.")
    mention_unread(collection, found.expression)


def _of_pictures(found: closeup.Found, pictures: int) -> dict[str, int]:
    """Every tagged thing is a no too, which would bewilder somebody who knows how many pictures they have."""
    others = sum(found.counts.values()) - pictures
    return found.counts | {"no": found.counts["no"] - others}


def _say_reading(reading: closeup.Reading, explain: bool) -> None:
    if not reading.is_query:
        terms = "; ".join(term.label for term in reading.terms) or "all pictures"
        ignored = f" (ignored: {' '.join(reading.ignored)[:200]})" if reading.ignored else ""
        output.say(f"Read as: {terms}{ignored}")
    if explain:
        output.say(f"Query: {reading.expression}")
