"""Flat illustrations, whose boxes come from the strokes that draw them."""
