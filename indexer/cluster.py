from indexer.workers.cluster import *  # noqa: F403  # MOVED
