"""Picture search that knows what it does not know. What this module exports is the public API."""

from closeup.api.collection import Collection, open
from closeup.assist.duplicates import Duplicates
from closeup.assist.suggestions.deciding import Suggestion
from closeup.core.answers import Answer, Names, Stage
from closeup.core.describing import WordsStatus
from closeup.core.folders import Root
from closeup.core.history import Revision, Writing
from closeup.core.questions import ClassInfo
from closeup.core.runs import IndexRun
from closeup.core.selecting import Rows
from closeup.core.sources import Source, SourceReport
from closeup.core.upkeep import CheckReport, KeyInfo
from closeup.core.views import View
from closeup.core.vocabulary import Preview
from closeup.exchange.exporting import ExportReport
from closeup.exchange.importing import ImportReport
from closeup.exchange.registry import FileFormat, formats
from closeup.present.classes import ClassEntry
from closeup.present.closures import Closure
from closeup.present.completions import Completion
from closeup.present.drafts import Draft, statement_kind
from closeup.present.found import Found
from closeup.present.items import Item
from closeup.present.matches import TextMatch
from closeup.present.pages import Examples, Page
from closeup.present.parts import Part, write_query
from closeup.present.picture import Picture, Thing
from closeup.present.reading import Choice, Reading, Term
from closeup.present.settling import Settlement
from closeup.present.why import Why, Witness
from contentlayer.corrections.conflicts import Conflict, Correction
from indexer.report import DescribeReport, IndexReport, SidecarReport
from indexer.text import decode_text, spreadsheet_text
from kb.budget import Cancellation
from kb.errors import BuiltOn, Contradiction, Error, LanguageError, NotFound, Undecided
from kb.language.printer import quote
from kb.sources.planning import Plan

__all__ = [
    "Answer",
    "BuiltOn",
    "Cancellation",
    "CheckReport",
    "Choice",
    "ClassEntry",
    "ClassInfo",
    "Closure",
    "Collection",
    "Completion",
    "Conflict",
    "Contradiction",
    "Correction",
    "DescribeReport",
    "Draft",
    "Duplicates",
    "Error",
    "Examples",
    "ExportReport",
    "FileFormat",
    "Found",
    "ImportReport",
    "IndexReport",
    "IndexRun",
    "Item",
    "KeyInfo",
    "LanguageError",
    "Names",
    "NotFound",
    "Page",
    "Part",
    "Picture",
    "Plan",
    "Preview",
    "Reading",
    "Revision",
    "Root",
    "Rows",
    "Settlement",
    "SidecarReport",
    "Source",
    "SourceReport",
    "Stage",
    "Suggestion",
    "Term",
    "TextMatch",
    "Thing",
    "Undecided",
    "View",
    "Why",
    "Witness",
    "WordsStatus",
    "Writing",
    "decode_text",
    "formats",
    "open",
    "quote",
    "spreadsheet_text",
    "statement_kind",
    "write_query",
]
