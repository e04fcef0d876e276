from indexer.workers.dispatching import Dispatcher

Crew = Dispatcher  # MOVED
