"""The JSON API. Importing a module registers its endpoints."""

from webui.api import (
    changes,
    duplicates,
    files,
    folders,
    history,
    openapi,
    pictures,
    queries,
    search,
    suggestions,
    tables,
    views,
    vocabulary,
)
from webui.api.routing import ENDPOINTS, PREFIX

__all__ = [
    "ENDPOINTS", "PREFIX", "changes", "duplicates", "files", "folders", "history", "openapi", "pictures",
    "queries", "search", "suggestions", "tables", "views", "vocabulary",
]  # fmt: skip
