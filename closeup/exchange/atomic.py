"""Writes a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from kb.errors import Error


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Until the block ends well, whatever is at the path stays as it is."""
    if path.exists() and not path.is_file():
        raise Error(f"{path} is not an ordinary file; name a file to write")
    scratch = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with scratch.open("xb") as target:
            yield target
            target.flush()
            os.fsync(target.fileno())
        if path.exists():
            shutil.copymode(path, scratch)
        scratch.replace(path)
    except OSError as error:
        raise Error(f"{path} could not be written: {error.strerror}") from None
    finally:
        if scratch.exists():
            scratch.unlink()
