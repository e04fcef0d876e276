from indexer.store.documents import *  # noqa: F403  # MOVED
