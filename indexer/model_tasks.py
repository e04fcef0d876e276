from indexer.vectors.model_tasks import *  # noqa: F403  # MOVED
