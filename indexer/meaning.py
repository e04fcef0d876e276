from indexer.vectors.meaning import *  # noqa: F403  # MOVED
