from indexer.store.models import *  # noqa: F403  # MOVED
