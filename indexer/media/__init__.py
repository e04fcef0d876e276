"""Kinds of media."""
