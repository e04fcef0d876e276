"""Picture search that knows what it does not know. What this module exports is the public API."""

from closeup.answers import Answer, Names, Stage
from closeup.collection import Collection, open
from closeup.exchange import ExportReport, ImportReport
from closeup.explanations import Why, Witness
from closeup.history import Revision
from closeup.indexing import Root
from closeup.upkeep import CheckReport, ClassInfo
from closeup.views import View
from indexer.report import IndexReport
from indexer.text import decode_text, spreadsheet_text
from kb.errors import Contradiction, Error, LanguageError, NotFound, Undecided
from kb.language.printer import quote

__all__ = [
    "Answer",
    "CheckReport",
    "ClassInfo",
    "Collection",
    "Contradiction",
    "Error",
    "ExportReport",
    "ImportReport",
    "IndexReport",
    "LanguageError",
    "Names",
    "NotFound",
    "Revision",
    "Root",
    "Stage",
    "Undecided",
    "View",
    "Why",
    "Witness",
    "decode_text",
    "open",
    "quote",
    "spreadsheet_text",
]
