"""OWL, RDF and SKOS."""

from closeup.exchange.rdf.exporting import write
from closeup.exchange.rdf.importing import read

__all__ = ["read", "write"]
