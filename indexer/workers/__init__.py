"""Runs tasks side by side, in a pool of local processes or on a cluster."""

from indexer.workers.pool import cores as cores  # MOVED
