"""One module for each stored vector. Raise its version in `featurelayer.catalogue` when its output changes."""
