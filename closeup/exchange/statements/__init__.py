"""Our own statement text. Lines that begin with `#!` carry what is no statement; to `tell` they are comments."""
