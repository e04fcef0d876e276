"""Runs tasks side by side, in a pool of local processes or on a cluster."""
