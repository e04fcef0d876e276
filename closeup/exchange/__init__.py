"""Imports and exports.

`importing` and `exporting` run a job, `registry` lists the formats, and `jobs` defines what a format's reader
and writer are given. Each format has a module or package of its own.
"""
