"""A second model for everybody at once, for questions that reach too far to be grouped.

Where the sparest model denies every class that it can, this one grants the classes that the question only ever
asks for. That is a model if saturation finds no clash and leaves nothing unmet.
"""

import dataclasses

from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.sets import NOBODY
from kb.logic.concepts import Atom
from kb.logic.reach import Reach
from kb.reasoner.bounds import Bounds, Sparest
from kb.reasoner.obligations import Obligations
from kb.reasoner.saturation import Saturation, check_labels
from kb.reasoner.world import InconsistentError


def in_fullest_model(bounds: Bounds, reach: Reach, concept: int, budget: Budget) -> BitMap:
    whole = Bounds(bounds.world, bounds.given)
    world = dataclasses.replace(bounds.world, labels=dict(bounds.world.labels))
    atoms = (
        c for c in reach.concepts if c > 0 and isinstance(world.schema.concepts[c], Atom) and -c not in reach.concepts
    )
    Saturation(world, budget).run([*bounds.given.items(), *((c, world.everybody - whole.sure(-c)) for c in atoms)])
    try:
        check_labels(world)
    except InconsistentError:
        return NOBODY
    return NOBODY if Obligations(world).unmet else Sparest(Bounds(world), {}, {}).sure(concept)
