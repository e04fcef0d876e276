"""Every public method has a docstring with its arguments and an example, and the examples run."""

import doctest
import inspect
import shutil
from pathlib import Path

import pytest
from PIL import Image, ImageDraw

import closeup
from closeup.api.base import Base
from tests.models.conftest import detector, embedded  # noqa: F401

METHODS = {
    name: method for name, method in inspect.getmembers(closeup.Collection, inspect.isfunction) if name[0] != "_"
}
EXPORTS = {name: getattr(closeup, name) for name in closeup.__all__}
WITH_EXAMPLES = METHODS | {name: one for name, one in EXPORTS.items() if ">>>" in (one.__doc__ or "")}


@pytest.fixture(scope="module")
def pictures(tmp_path_factory):
    """The folder that the docstring of `Collection` describes. The stand-in detector finds a dog in red pictures."""
    folder = tmp_path_factory.mktemp("examples")
    park, beach = Image.new("RGB", (320, 240), "firebrick"), Image.new("RGB", (320, 240), "seagreen")
    ImageDraw.Draw(park).ellipse((40, 50, 170, 200), "orange")
    ImageDraw.Draw(beach).rectangle((0, 170, 320, 240), "khaki")
    park.save(folder / "park.jpg")
    park.resize((160, 120)).save(folder / "park copy.jpg")
    beach.save(folder / "beach.jpg")
    return folder


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_example_runs(name, c, pictures, tmp_path, monkeypatch, detector, embedded):  # noqa: F811
    monkeypatch.chdir(tmp_path)
    c.index(shutil.copytree(pictures, tmp_path / "Pictures"), workers=0)
    names = {"closeup": closeup, "c": c, "Path": Path}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(WITH_EXAMPLES[name]), names, name, None, None)
    report = []
    result = doctest.DocTestRunner().run(example, out=report.append)
    assert result.attempted and not result.failed, "".join(report)


@pytest.mark.parametrize("name", METHODS)
def test_every_argument_is_described(name):
    described = inspect.getdoc(METHODS[name])
    arguments = [argument for argument in inspect.signature(METHODS[name]).parameters if argument != "self"]
    assert [argument for argument in arguments if f"{argument}: " not in described] == []


@pytest.mark.parametrize("topic", closeup.Collection.__bases__)
def test_a_topic_is_only_public_methods_over_the_parts(topic):
    assert topic.__bases__ == (Base,)
    assert [name for name in vars(topic) if name.startswith("_") and not name.endswith("__")] == []
