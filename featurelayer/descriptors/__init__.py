"""The stored vectors. When the output of one changes, raise its version in `featurelayer.catalogue`."""
