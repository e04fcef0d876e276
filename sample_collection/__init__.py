"""The sample collection: a vocabulary, pictures, annotations and example queries."""

from sample_collection.building import build
from sample_collection.examples import EXAMPLES

__all__ = ["EXAMPLES", "build"]
