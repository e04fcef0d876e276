"""All the SQL of the indexer, as named functions over the tables of the knowledge base."""
