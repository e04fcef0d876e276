from pathlib import Path

import click

import closeup
from closeup_cli import options, output


@click.command("similar")
@click.argument("example", metavar="NAME_OR_FILE")
@click.option("--by", default="look", show_default=True, metavar="DESCRIPTOR")
@click.option("--among", default="Document", show_default=True, metavar="EXPR", help="Rank the yes of this query.")
@click.option("--limit", type=click.IntRange(0), default=20, show_default=True)
@options.timeout
def command(example: str, by: str, among: str, limit: int, timeout: float | None) -> None:
    """Rank by distance to a picture or region in the collection, or to any picture file."""
    collection = options.collection()
    try:
        ranked = collection.similar(example, by, among, limit, timeout=timeout)
    except closeup.NotFound:
        if not Path(example).is_file():
            raise
        ranked = collection.similar(Path(example), by, among, limit, timeout=timeout)
    output.lines(f"{distance:.4f}  {name}" for name, distance in ranked)
