"""Where files are: walking folders, telling which document a file is, and following moves."""
