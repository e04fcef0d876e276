"""The history's summaries in plain English."""

import re

import closeup
from webui.site import collection

_STATEMENTS = re.compile(r"(Tell|Retract) (.*?)( and [\d,]+ more)?", re.DOTALL)
_VERBS = {"Tell": "Say", "Retract": "Take back"}


def summary_in_words(summary: str) -> str:
    """Most summaries are words already. Those of `tell` and `retract` quote a statement."""
    if found := _STATEMENTS.fullmatch(summary):
        verb, statement, more = found.groups("")
        try:
            # No picture is on show here, so none may be called "this picture".
            (sentence,) = collection().in_words([statement], about="/")
        except closeup.Error:
            return summary  # A long statement is cut short.
        return f"{_VERBS[verb]} “{sentence.removesuffix('.')}”{more}"
    return summary[:1].upper() + summary[1:]
