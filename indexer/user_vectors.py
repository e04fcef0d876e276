from indexer.vectors.user_vectors import *  # noqa: F403  # MOVED
