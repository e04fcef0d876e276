"""Holds Closeup to what it has released: its Python API, its commands and its routes.

    python scripts/surface.py           lists the promises that the code breaks
    python scripts/surface.py --record  adds the present surface to the record; run it at a release

The record, tests/surface.json, lists what each subject offers and what it needs from a caller. Code may offer more
and need less than the record says, and nothing else.
"""

import argparse
import dataclasses
import enum
import inspect
import json
import re
import sys
import tempfile
import typing
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import click

import closeup
import webui
from closeup_cli.main import cli

RECORD = Path(__file__).resolve().parents[1] / "tests" / "surface.json"

Surface = dict[str, dict[str, list[str]]]
"""For each subject, such as a method or a route, what it `offers` and what it `needs`."""

# Callers make these themselves. Every other class is only ever handed to them, so its constructor is private.
_MADE_BY_CALLERS = {"Collection", "Examples"}
_PROTOCOLS = ("__bool__", "__contains__", "__enter__", "__exit__", "__getitem__", "__iter__", "__len__")
_OUR_PACKAGES = ("closeup", "contentlayer", "featurelayer", "indexer", "kb", "webui")


def current() -> Surface:
    """The surface of the code that is imported."""
    surface: Surface = {}
    for module in (closeup, webui):
        describe_module(surface, module)
    describe_command(surface, "command closeup", cli)
    with tempfile.TemporaryDirectory() as folder, closeup.open(folder, create=True) as collection:
        openapi = webui.create_app(collection).test_client().get("/api/v1/openapi.json").get_json()
        rules = list(webui.create_app(collection, "a password").url_map.iter_rules())
    describe_api(surface, openapi)
    _add(surface, "routes", [f"{method} {rule.rule}" for rule in rules for method in rule.methods or ()])
    return surface


def broken(record: Surface, surface: Surface) -> list[str]:
    """The promises of the record that the surface does not keep, a sentence each."""
    found = []
    for subject, promised in record.items():
        if subject not in surface:
            found.append(f"{subject} is gone")
            continue
        kept = surface[subject]
        found += [f"{subject} has lost: {offer}" for offer in promised["offers"] if offer not in kept["offers"]]
        found += [f"{subject} newly needs: {need}" for need in kept["needs"] if need not in promised["needs"]]
    return found


def _add(surface: Surface, subject: str, offers: list[str], needs: list[str] | None = None) -> None:
    surface[subject] = {"offers": sorted(set(offers)), "needs": sorted(needs or [])}


# Python


def describe_module(surface: Surface, module: ModuleType) -> None:
    exports = {name: getattr(module, name) for name in module.__all__}
    _add(surface, module.__name__, [f"export {name}" for name in exports])
    for name, exported in exports.items():
        subject = f"{module.__name__}.{name}"
        if inspect.isclass(exported):
            _describe_class(surface, subject, exported)
            if name in _MADE_BY_CALLERS:
                _describe_function(surface, f"{subject}()", exported)
        elif callable(exported):
            _describe_function(surface, f"{subject}()", exported)


def _is_ours(kind: Any) -> bool:
    return inspect.isclass(kind) and kind.__module__.partition(".")[0] in _OUR_PACKAGES


def _is_exported(kind: type) -> bool:
    return getattr(closeup, kind.__name__, None) is kind


def _describe_class(surface: Surface, subject: str, kind: type) -> None:
    ours = [base for base in kind.__mro__ if _is_ours(base)]
    known = [base for base in kind.__mro__[1:-1] if _is_exported(base) or base.__module__ == "builtins"]
    offers = [f"is a {base.__name__}" for base in known]
    offers += [f"method {name}" for name in _PROTOCOLS if hasattr(kind, name)]
    offers += [f"field {name} at position {place}" for place, name in enumerate(getattr(kind, "_fields", ()))]
    for name in sorted({name for base in ours for name in _members(base) if not name.startswith("_")}):
        member = getattr(kind, name, None)
        if inspect.isfunction(member) or inspect.ismethod(member):
            offers.append(f"method {name}")
            _describe_function(surface, f"{subject}.{name}()", member)
        else:
            # A field, a property and an attribute all read alike, so one may become another.
            offers.append(f"attribute {name}")
    _add(surface, subject, offers)

    # A class that is not exported is still public if a field hands it out.
    if dataclasses.is_dataclass(kind):
        for name, hint in typing.get_type_hints(kind).items():
            for held in _classes_in(hint):
                if not name.startswith("_") and held is not kind and not _is_exported(held):
                    _describe_class(surface, f"{subject}.{name}", held)


def _members(kind: type) -> Iterator[str]:
    yield from vars(kind)
    yield from inspect.get_annotations(kind)
    constructor = vars(kind).get("__init__")
    if constructor and not dataclasses.is_dataclass(kind):
        yield from re.findall(r"\bself\.(\w+)(?=[^=\n(]*=[^=])", inspect.getsource(constructor))


def _classes_in(hint: Any) -> Iterator[type]:
    if _is_ours(hint) and not issubclass(hint, enum.Enum):
        yield hint
    for part in typing.get_args(hint):
        yield from _classes_in(part)


def _describe_function(surface: Surface, subject: str, function: Callable[..., Any]) -> None:
    parameters = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    offers, needs = [], []
    for place, one in enumerate(parameters):
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            offers.append("more by name" if one.kind is one.VAR_KEYWORD else f"more from position {place}")
            continue
        # No caller can say the name of a positional-only argument.
        name = f"argument {place}" if one.kind is one.POSITIONAL_ONLY else one.name
        if one.kind is not one.KEYWORD_ONLY:
            offers.append(f"{name} at position {place}")
        if one.kind is not one.POSITIONAL_ONLY:
            offers.append(f"{name} by name")
        if one.default is one.empty:
            needs.append(name)
        elif repr(one.default) != "<factory>":  # What a dataclass shows for a default that it makes each time.
            offers.append(f"{name} defaults to {_written(one.default)}")
    _add(surface, subject, offers, needs)


def _written(value: object) -> str:
    """As JSON, in which a member of a string enum and its string are the same."""
    return json.dumps(value, default=repr).replace('"', "'")


# The command line


def describe_command(surface: Surface, subject: str, command: click.Command) -> None:
    offers, needs = [], []
    arguments = [one for one in command.params if isinstance(one, click.Argument)]
    for one in command.params:
        if isinstance(one, click.Argument):
            names = [f"argument {arguments.index(one)}"]
        else:
            names = [*one.opts, *one.secondary_opts]
        for name in names:
            offers += [f"{name} {trait}" for trait in _traits(one)]
        if one.required:
            needs.append(names[0])
    _add(surface, subject, offers, needs)
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            if found := command.get_command(context, name):
                describe_command(surface, f"{subject} {name}", found)


def _traits(parameter: click.Parameter) -> Iterator[str]:
    is_flag = getattr(parameter, "is_flag", False)
    yield "is a switch" if is_flag else "takes a value"
    if parameter.multiple or parameter.nargs == -1:
        yield "may be repeated"
    if parameter.envvar:
        yield f"is read from ${parameter.envvar}"
    if not is_flag and isinstance(parameter.default, str | int | float):
        yield f"defaults to {_written(parameter.default)}"
    for choice in getattr(parameter.type, "choices", ()):
        yield f"may be {choice}"


# Routes


def describe_api(surface: Surface, openapi: dict[str, Any]) -> None:
    for path, operations in openapi["paths"].items():
        for method, operation in operations.items():
            offers, needs = [], []
            for one in operation["parameters"]:
                offers += _shape(f"{one['in']} {one['name']}", one["schema"])
                needs += [one["name"]] if one["required"] else []
            for media_type, content in operation.get("requestBody", {}).get("content", {}).items():
                offers += [f"takes {media_type}", *_shape("body", content["schema"])]
                needs += content["schema"].get("required", [])
            for media_type, content in operation["responses"]["200"]["content"].items():
                offers += [f"gives {media_type}", *_shape("response", content["schema"])]
            _add(surface, f"route {method.upper()} {path}", offers, needs)
    _add(surface, "route failures", list(_shape("error", openapi["components"]["schemas"]["Failure"])))


def _shape(place: str, schema: dict[str, Any]) -> Iterator[str]:
    """A JSON Schema as one line for each field, type, choice and default."""
    if "type" in schema:
        yield f"{place}: {schema['type']}"
    if "default" in schema:
        yield f"{place} defaults to {_written(schema['default'])}"
    for choice in schema.get("enum", ()):
        yield f"{place} may be {choice}"
    for option in schema.get("anyOf", ()):
        yield from _shape(place, option)
    for name, field in schema.get("properties", {}).items():
        yield from _shape(f"{place}.{name}", field)
    if "items" in schema:
        yield from _shape(f"{place}[]", schema["items"])
    if "additionalProperties" in schema:
        yield from _shape(f"{place}.*", schema["additionalProperties"])


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--record", action="store_true", help="add the present surface to the record")
    parser.add_argument("--file", type=Path, default=RECORD, help="the record")
    options = parser.parse_args(arguments)

    surface = current()
    record = json.loads(options.file.read_text()) if options.file.exists() else {}
    if problems := broken(record, surface):
        print(*problems, sep="\n", file=sys.stderr)
        return 1
    if options.record:
        # Nothing is broken, so the present surface holds all of the record.
        options.file.write_text(json.dumps(surface, indent=1, sort_keys=True) + "\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
