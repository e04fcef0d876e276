"""The content layer's SQL. Whatever every package reads is in `kb.store.queries`."""
