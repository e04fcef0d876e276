"""OWL, RDF and SKOS."""

from indexer.formats.rdf.exporting import write
from indexer.formats.rdf.importing import read

__all__ = ["read", "write"]
