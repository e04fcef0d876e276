"""Database URLs, which may hold passwords. No message here repeats one."""

import os
import re
from pathlib import Path
from urllib.parse import quote, quote_plus

import sqlalchemy as sa

from kb.errors import Error

_SECRET_KEY = re.compile(r"pass|pwd|secret|token|key|auth|credential|odbc_connect|dsn|conninfo", re.IGNORECASE)
_HIDDEN = "***"
_IN_FILES = ("sqlite", "duckdb")
_FORM = "write it as dialect://user:password@host/database, with @ in a name or password as %40"


def parsed(url: str) -> sa.URL:
    try:
        found = sa.make_url(url)
    except (sa.exc.ArgumentError, ValueError):
        raise Error(f"the database URL cannot be understood; {_FORM}") from None
    # A stray @ would move a part of the password to where it is shown.
    if "@" in (found.host or "") or (url.count("@") > 1 and found.get_backend_name() not in _IN_FILES):
        raise Error(f"the database URL can be read in two ways; {_FORM}")
    return found


def at_home(path: str) -> str:
    """Unlike pathlib, this leaves the name of an unknown user as it is."""
    return os.path.expanduser(path)


def absolute(url: str) -> str:
    """Makes the path of a database in a file absolute, so that it is found from any folder."""
    found = parsed(url)
    path = found.database or ""
    if found.get_backend_name() not in _IN_FILES or path in ("", ":memory:") or path.startswith("file:"):
        return url
    return found.set(database=str(Path(at_home(path)).absolute())).render_as_string(hide_password=False)


def shown(url: str) -> str:
    """Returns the URL with its password and any secret options hidden."""
    found = parsed(url)
    options = "&".join(f"{key}={_HIDDEN if _SECRET_KEY.search(key) else one}" for key, one in found.query.items())
    return found.set(query={}).render_as_string(hide_password=True) + f"?{options}" * bool(options)


def scrubbed(text: str, url: str) -> str:
    """Hides the URL's secrets in a text. Drivers repeat them in their errors, in several spellings."""
    found = parsed(url)
    secrets = [one for key, some in found.normalized_query.items() if _SECRET_KEY.search(key) for one in some]
    inner = [one for secret in secrets for one in re.findall(r"(?i)(?:pwd|password)\s*=\s*\{?([^;}]+)", secret)]
    plain = filter(None, [str(found.password or ""), *secrets, *inner])
    spellings = {way for one in plain for way in (one, quote(one, safe=""), quote_plus(one), repr(one)[1:-1])}
    for secret in sorted(spellings, key=len, reverse=True):
        text = text.replace(secret, _HIDDEN)
    return text
