import csv
import json
import sys
from datetime import datetime

import click

import closeup
from closeup_cli import options, output


@click.command("select")
@click.argument("query")
@click.option("--format", "form", type=click.Choice(["table", "csv", "json"]), default="table")
@click.option("--no-views", is_flag=True, help="Neither use nor keep cached rows.")
@click.option("--explain", is_flag=True, help="Show the plan.")
@click.option("--provenance", is_flag=True, help="Name the sources of each row.")
@options.timeout
def command(query: str, form: str, no_views: bool, explain: bool, provenance: bool, timeout: float | None) -> None:
    """List the rows that hold in every model. QUERY starts with select, ask or a variable."""
    text = f"select {query}" if query.lstrip().startswith("?") else query
    rows = options.collection().select(text, views=not no_views, provenance=provenance, timeout=timeout)
    if form == "json":
        _as_json(rows, explain)
    elif not rows.columns:
        origin = f" ({_listed(rows.sources[0])})" if rows.sources else ""
        output.lines([f"yes{origin}" if rows else "not certain"])
    elif form == "csv":
        table = _table(rows, rows.columns)
        safe = ([closeup.spreadsheet_text(c) if isinstance(c, str) else _cell(c) for c in row] for row in table)
        csv.writer(sys.stdout, lineterminator="\n").writerows(safe)
    else:
        cells = [list(map(_cell, row)) for row in _table(rows, [f"?{name}" for name in rows.columns])]
        output.lines([*output.columns(cells), f"({len(rows):,} row{'s' * (len(rows) != 1)})"])
    for line in rows.plan if explain and form != "json" else ():
        output.lines([line]) if form == "table" else output.say(line)
    for warning in rows.warnings:
        output.say(f"Warning: {warning}")


def _as_json(rows: closeup.Rows, explain: bool) -> None:
    result: dict[str, object] = {"columns": rows.columns, "rows": rows, "views": rows.views, "warnings": rows.warnings}
    result |= {"plan": rows.plan} if explain else {}
    result |= {} if rows.sources is None else {"sources": list(map(sorted, rows.sources))}
    click.echo(json.dumps(result, default=_cell))


def _table(rows: closeup.Rows, headings: list[str]) -> list[tuple[object, ...]]:
    if rows.sources is None:
        return [tuple(headings), *rows]
    return [(*headings, "sources"), *((*row, _listed(some)) for row, some in zip(rows, rows.sources, strict=True))]


def _listed(sources: frozenset[str]) -> str:
    return ", ".join(sorted(sources)) or "the collection alone"


def _cell(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    return str(value).lower() if isinstance(value, bool) else str(value)
