from typing import Any

import click

import closeup
from closeup_cli import options, output


def mention_unread(collection: closeup.Collection, expression: str) -> None:
    """For the commands that see the collection alone."""
    if names := collection.sources_for(expression):
        listed = f"source{'s' * (len(names) > 1)} {', '.join(names)}"
        output.say(f"Note: this leaves out the {listed}. Only select reads sources: select '?x where ?x Type …'")


@click.group("source")
def command() -> None:
    """Add, list and drop outside sources, whose rows take part in selects."""


@command.command()
@click.argument("name")
@click.argument("definition")
@click.option("--csv", metavar="FILE", help="The file that has the rows.")
@click.option("--url", metavar="URL", help="A database, as SQLAlchemy names it.")
@click.option("--sql", metavar="QUERY", help="The SELECT statement that gives the rows.")
@click.option("--column", "columns", multiple=True, metavar="HEADING", help="Or #1, #2 and so on. Once for each.")
@click.option("--prefix", "prefixes", multiple=True, metavar="TEXT", help="Goes before each name. Once per column.")
@click.option("--separator", metavar="TEXT", help="Parts several names in one cell.")
@click.option("--header/--no-header", default=None, help="Whether the first row holds headings.")
@options.encoding
@click.option("--delimiter", metavar="CHARACTER", help="Between cells, if it is not recognised.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark, if cells leave it open.")
@click.option("--dates", type=click.Choice(["dmy", "mdy"]), help="The order in dates, if cells leave it open.")
@click.option("--timeout", type=float, default=10, metavar="SECONDS", help="How long reading may take. Default: 10.")
def add(name: str, definition: str, columns: tuple[str, ...], **where: Any) -> None:
    """Describe a source by a class expression (one column), or by a role or a feature (two)."""
    collection = options.collection()
    chosen = [int(one[1:]) if one.startswith("#") and one[1:].isdecimal() else one for one in columns]
    collection.add_source(name, definition, columns=chosen, **where)
    try:
        report = collection.check_source(name)
    except closeup.Error as error:
        output.say(f"Warning: {error}. It was added all the same.")
        return
    for warning in report.warnings:
        output.say(f"Warning: {warning}")
    output.say(f"Added the source {name}, which has {report.rows:,} row{'s' * (report.rows != 1)} now.")


@command.command("list")
def list_() -> None:
    """List the sources, without reading them."""
    rows = [
        [name, one.definition, one.location + f" ({', '.join(map(str, one.columns))})" * bool(one.columns)]
        for name, one in options.collection().sources().items()
    ]
    output.lines(output.columns(rows))


@command.command()
@click.argument("name")
def drop(name: str) -> None:
    """Remove a source. Its file or database stays as it is."""
    options.collection().drop_source(name)
