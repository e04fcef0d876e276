"""`Collection`: each public method checks its arguments and calls down."""
