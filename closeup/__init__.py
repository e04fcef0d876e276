"""Picture search that knows what it does not know. What this module exports is the public API."""

from closeup.answers import Answer, Names, Stage
from closeup.api.browsing import Examples, Page
from closeup.api.collection import Collection, open
from closeup.api.duplicates import Duplicates
from closeup.api.exchange import ExportReport, ImportReport
from closeup.api.explanations import Why, Witness
from closeup.api.history import Revision
from closeup.api.indexing import Root
from closeup.api.inspecting import Picture, Thing
from closeup.api.selecting import Rows
from closeup.api.sources import Source, SourceReport
from closeup.api.suggesting import Suggestion
from closeup.api.upkeep import CheckReport, ClassInfo, KeyInfo
from closeup.api.views import View
from closeup.api.vocabulary import ClassEntry, Completion
from closeup.present.items import Item
from indexer.report import DescribeReport, IndexReport, SidecarReport
from indexer.text import decode_text, spreadsheet_text
from kb.errors import Contradiction, Error, LanguageError, NotFound, Undecided
from kb.language.printer import quote
from kb.sources.planning import Plan

__all__ = [
    "Answer",
    "CheckReport",
    "ClassEntry",
    "ClassInfo",
    "Collection",
    "Completion",
    "Contradiction",
    "DescribeReport",
    "Duplicates",
    "Error",
    "Examples",
    "ExportReport",
    "ImportReport",
    "IndexReport",
    "Item",
    "KeyInfo",
    "LanguageError",
    "Names",
    "NotFound",
    "Page",
    "Picture",
    "Plan",
    "Revision",
    "Root",
    "Rows",
    "SidecarReport",
    "Source",
    "SourceReport",
    "Stage",
    "Suggestion",
    "Thing",
    "Undecided",
    "View",
    "Why",
    "Witness",
    "decode_text",
    "open",
    "quote",
    "spreadsheet_text",
]
