import dataclasses
import json
import warnings

import click

import closeup
from closeup_cli import options, output
from closeup_cli.progress import bar


@click.command("suggest")
@click.argument("query", metavar="[EXPR]", default="Document")
@click.option("--above", type=click.FloatRange(0, 1), default=0.9, metavar="SCORE", help="The least. Default: 0.9.")
@click.option("--class", "classes", multiple=True, metavar="NAME", help="Only this class. May be repeated.")
@click.option("--known", is_flag=True, help="Only classes that the vocabulary has.")
@click.option("--mistakes", is_flag=True, help="In their place, detections that complete pictures lack.")
@click.option("--stored", is_flag=True, help="Run no model, and take what was suggested before.")
@click.option("--accept", is_flag=True, help="Tag all that are listed, in one step. Implies --stored.")
@click.option("--reject", is_flag=True, help="Never suggest those listed again. Implies --stored.")
@click.option("--model", metavar="NAME_OR_FOLDER", help="The detector. Default: facebook/detr-resnet-50.")
@click.option("--format", "form", type=click.Choice(["table", "json"]), default="table")
@options.timeout
def command(
    query: str,
    above: float,
    classes: tuple[str, ...],
    known: bool,
    mistakes: bool,
    stored: bool,
    accept: bool,
    reject: bool,
    model: str | None,
    form: str,
    timeout: float | None,
) -> None:
    """Suggest tags for a query's pictures. It needs closeup[models].

    A suggestion changes no answer until it is accepted.
    """
    stored = stored or accept or reject
    if (accept and reject) or (stored and model):
        raise click.UsageError("--accept goes without --reject, and --model without either or --stored.")
    collection = options.collection()
    if not stored:
        _run(collection, query, model, timeout)
    listing = collection.likely_mistakes if mistakes else collection.suggestions
    wanted = {name.casefold() for name in classes}
    found = [one for one in listing(query, above=above, timeout=timeout) if not (known and one.new_class)]
    found = [one for one in found if not wanted or one.class_name.casefold() in wanted]
    output.lines([json.dumps([dataclasses.asdict(one) for one in found])] if form == "json" else _table(found))
    if accept:
        output.say(f"{collection.accept(found, timeout=timeout):,} accepted as model-labelled tags")
    elif reject:
        collection.reject(found)
        output.say(f"{len(found):,} rejected")
    else:
        output.say(f"{len(found):,} model-labelled, with a score of {above:g} or more")


def _run(collection: closeup.Collection, query: str, model: str | None, timeout: float | None) -> None:
    with bar("Suggesting") as progress, warnings.catch_warnings(record=True) as caught:
        collection.suggest(query, model=model, progress=progress, timeout=timeout)
    for warning in caught:
        output.say(str(warning.message))
    if "meaning" not in collection.descriptors():
        output.say("After 'describe', your own classes are suggested too, from their examples.")


def _table(found: list[closeup.Suggestion]) -> list[str]:
    return output.columns(
        [(f"{one.score:.3f}", one.class_name + " (new)" * one.new_class, one.document, one.model) for one in found]
    )
