"""Seeded walks over every public method of a collection.

Whatever is called, in whatever order, the only exception is `closeup.Error`, and the collection stays sound.
CLOSEUP_WALKS=500 takes more walks, and CLOSEUP_WALKS=100:200 takes those seeds.
"""

import contextlib
import inspect
import os

import pytest

import closeup
from tests.models.conftest import detector, embedded  # noqa: F401
from tests.walk.calls import DRIVEN_OTHERWISE, READS, WRITES
from tests.walk.world import World
from tests.webui.album import A, B, E

pytestmark = [pytest.mark.usefixtures("detector", "embedded"), pytest.mark.filterwarnings("ignore:Skipped")]

SEEDS = range(*map(int, os.environ.get("CLOSEUP_WALKS", "24").split(":")))
STEPS = 60
CALLS = READS | WRITES
FURNITURE = """
    Dog SubClassOf Animal
    Cat SubClassOf Animal
    Class: Person, 'traffic light', Bird
    alice Type Person
    rex Type Dog
    alice owns rex
    alice near 'Bob Ross'
    rex price 2
"""


def furnish(world):
    """Gives every method something to work on."""
    c = world.c
    c.tell(FURNITURE)
    world.told += FURNITURE.strip().splitlines()
    c.tag(A, "Dog", (0.1, 0.1, 0.4, 0.4))
    c.tag(B, "alice")
    c.judge("red bus", yes=[A], no=[B])
    c.save_view("Pets", "depicts some Animal")
    c.add_source("kennel", "Dog", csv=world.folder / "one.csv")
    c.suggest(above=0.5)
    (world.folder / E).unlink()
    c.index(world.pictures, workers=0)
    c.mark_complete([A])
    c.undo()


def attempt(world, method, log):
    """Makes one random call, and says whether it was accepted."""
    try:
        positional, named = CALLS[method](world)
        log.append(f"{method}(*{positional}, **{named})")
        with world.c.writing(author="walker") if world.chance(0.2) else contextlib.nullcontext():
            getattr(world.c, method)(*positional, **named)
    except closeup.Error as error:
        log.append(f"    refused: {error}")
        return False
    return True


def step(world, log):
    if world.chance(0.06):
        log.append("reopen")
        world.reopen()
    elif world.chance(0.04):
        log.append("disturb the files")
        world.disturb_files()
    elif world.chance(0.65):
        # Most of what people do is telling and tagging, and the other writes need that to work on.
        attempt(world, world.pick([*WRITES, *["tell", "tag", "mark_complete", "undo"] * 3]), log)
    else:
        method, before = world.pick(READS), world.c.revision
        attempt(world, method, log)
        assert world.c.revision == before, f"{method} made a change"


@pytest.fixture
def start(fresh, tmp_path):
    """Makes the world for a seed. Its pictures are indexed, and nothing else is known."""
    worlds = []

    def make(seed):
        (folder := tmp_path / f"world{len(worlds)}").mkdir()
        worlds.append(world := World(fresh(folder / "collection"), folder, seed))
        world.c.index(world.pictures, workers=0)
        return world

    yield make
    for world in worlds:
        world.c.close()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_walk_meets_only_expected_errors_and_leaves_a_sound_collection(start, seed):
    world, log = start(seed), []
    # Some faults show only while a collection is nearly empty.
    if seed % 2:
        furnish(world)
    try:
        for _ in range(STEPS):
            step(world, log)
        world.reopen()
        world.c.tell("Newcomer SubClassOf Latecomer")
        assert world.c.check().problems == []
    except BaseException as error:
        error.add_note("\n".join(["The walk so far:", *log]))
        raise


def test_every_public_method_is_driven():
    members = inspect.getmembers(closeup.Collection, inspect.isfunction)
    public = {name for name, _ in members if not name.startswith("_")}
    assert public - DRIVEN_OTHERWISE.keys() == CALLS.keys()


def test_no_method_is_only_ever_refused(start):
    """A walk whose calls were all refused would pass, and show nothing."""
    world = None
    for method in CALLS:
        # A write may use up what the next one needs, so a method that is refused gets a new world to try in.
        if world is None or not any(attempt(world, method, []) for _ in range(10)):
            furnish(world := start(0))
            log = []
            assert any(attempt(world, method, log) for _ in range(100)), "\n".join(log[-10:])
