import click

from closeup_cli import options, output
from closeup_cli.commands.source import mention_unread


@click.command("why")
@click.argument("name")
@click.argument("expression")
@options.timeout
def command(name: str, expression: str, timeout: float | None) -> None:
    """Explain why an individual is a yes, a no or unknown."""
    collection = options.collection()
    why = collection.why(name, expression, timeout=timeout)
    reasons = list(why.statements)
    for witness in why.witnesses:
        distances = "".join(f", {descriptor} distance {value:.4f}" for descriptor, value in witness.distances.items())
        outcome = f"the witness is {witness.name}{distances}" if witness.name else "nobody meets the conditions"
        reasons.append(f"for {witness.subject} and '{witness.like}', {outcome}")
    if reasons:
        output.lines([f"{why.verdict}, because:", *(f"  {reason}" for reason in reasons)])
    elif why.missing:
        output.lines([f"{why.verdict}; telling this would settle it:", *(f"  {one}" for one in why.missing)])
    elif why.verdict in ("yes", "no") and not why.note:
        output.lines([f"{why.verdict}, by the meaning of the query and the built-in names alone"])
    else:
        output.lines([why.verdict])
    if why.note:
        output.say(why.note)
    if why.verdict != "yes":
        mention_unread(collection, expression)
