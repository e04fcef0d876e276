# MOVED: use featurelayer.descriptors.registry
from collections.abc import Sequence
from typing import Any

from featurelayer.descriptors import registry
from featurelayer.descriptors.registry import BASIC_COLOURS as BASIC_COLOURS
from featurelayer.descriptors.registry import MEANING as MEANING
from featurelayer.vectors import Matrix

STORED = registry.stored_versions()
DESCRIPTORS: dict[str, Any] = {name: registry.DESCRIPTORS[name] for name in registry.radii()}
PARTS = {name: registry.DESCRIPTORS[name].parts for name in DESCRIPTORS}


def combine(name: str, parts: Sequence[Matrix]) -> Matrix:
    return registry.DESCRIPTORS[name].combine(parts)
