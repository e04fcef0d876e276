"""The JSON API. Importing a module registers its endpoints."""

from webui.api import (
    changes,
    closures,
    conflicts,
    describing,
    duplicates,
    examples,
    files,
    folders,
    history,
    openapi,
    pictures,
    queries,
    reports,
    search,
    suggestions,
    tables,
    views,
    vocabulary,
)
from webui.api.routing import ENDPOINTS, PREFIX

__all__ = [
    "ENDPOINTS", "PREFIX", "changes", "closures", "conflicts", "describing", "duplicates", "examples", "files",
    "folders", "history", "openapi", "pictures", "queries", "reports", "search", "suggestions", "tables", "views",
    "vocabulary",
]  # fmt: skip
