"""CSV and TSV catalogues."""
