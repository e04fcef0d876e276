"""OWL, RDF and SKOS."""
