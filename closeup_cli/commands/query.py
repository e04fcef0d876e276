import click

from closeup_cli import listing, options
from closeup_cli.commands.source import mention_unread


@click.command("query")
@click.argument("expression")
@listing.options
@options.timeout
def command(
    expression: str, show: str, form: str, limit: int | None, no_views: bool, explain: bool, timeout: float | None
) -> None:
    """Sort every individual into yes, no and unknown."""
    collection = options.collection()
    answer = collection.query(expression, views=not no_views, timeout=timeout)
    listing.show(collection, answer, getattr(answer, show), listing.Style(show, form, limit, explain))
    mention_unread(collection, expression)
