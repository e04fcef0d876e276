"""Exchange formats. Each has `read(source, options)`, which gives what stores it, or `write(export)`, or both."""
