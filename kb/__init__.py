"""The knowledge base: language, store, reasoner, query evaluation and views. It knows nothing of pixels."""
