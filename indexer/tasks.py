from indexer.media.tasks import *  # noqa: F403  # MOVED
