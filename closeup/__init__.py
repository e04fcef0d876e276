"""Picture search that knows what it does not know. What this module exports is the public API."""

from closeup.answers import Answer, Names, Stage
from closeup.browsing import Examples, Page
from closeup.collection import Collection, open
from closeup.duplicates import Duplicates
from closeup.exchange import ExportReport, ImportReport
from closeup.explanations import Why, Witness
from closeup.history import Revision
from closeup.indexing import Root
from closeup.inspecting import Picture, Thing
from closeup.items import Item
from closeup.selecting import Rows
from closeup.sources import Source, SourceReport
from closeup.suggesting import Suggestion
from closeup.upkeep import CheckReport, ClassInfo, KeyInfo
from closeup.views import View
from closeup.vocabulary import ClassEntry, Completion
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
