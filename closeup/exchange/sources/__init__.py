"""Reads the rows of outside sources: CSV files and SQL queries. Nothing here is stored."""
