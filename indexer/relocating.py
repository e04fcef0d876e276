from indexer.files.relocating import *  # noqa: F403  # MOVED
