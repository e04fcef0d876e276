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
@options.timeout
def command(query: str, form: str, no_views: bool, explain: bool, timeout: float | None) -> None:
    """List the rows that hold in every model. QUERY starts with select, ask or a variable."""
    text = f"select {query}" if query.lstrip().startswith("?") else query
    rows = options.collection().select(text, views=not no_views, timeout=timeout)
    if form == "json":
        result = {"columns": rows.columns, "rows": rows, "views": rows.views} | ({"plan": rows.plan} if explain else {})
        click.echo(json.dumps(result, default=_cell))
    elif not rows.columns:
        output.lines(["yes" if rows else "not certain"])
    elif form == "csv":
        safe = (
            [closeup.spreadsheet_text(c) if isinstance(c, str) else _cell(c) for c in row]
            for row in [rows.columns, *rows]
        )
        csv.writer(sys.stdout, lineterminator="\n").writerows(safe)
    else:
        table = [[f"?{name}" for name in rows.columns], *(list(map(_cell, row)) for row in rows)]
        output.lines([*output.columns(table), f"({len(rows):,} row{'s' * (len(rows) != 1)})"])
    for line in rows.plan if explain and form != "json" else ():
        output.lines([line]) if form == "table" else output.say(line)


def _cell(value: object) -> str:
    return (
        value.isoformat()
        if isinstance(value, datetime)
        else str(value).lower()
        if isinstance(value, bool)
        else str(value)
    )
