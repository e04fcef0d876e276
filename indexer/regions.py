from indexer.vectors.regions import *  # noqa: F403  # MOVED
