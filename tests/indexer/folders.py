"""Folders of small pictures, and sidecars for them."""

import json
import os
import shutil
import signal
import subprocess
from itertools import count
from xml.sax.saxutils import escape

from indexer.media.tasks import read_file
from indexer.metadata.packets import NAMESPACES
from tests.featurelayer.pictures import scene
from tests.support import unavailable

_TIMES = count(1_600_000_000)


def put(path, content):
    """Each write gets a later time, however coarse the file system's clock is."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    os.utime(path, (now := next(_TIMES), now))
    return path


def picture(path, seed, size=(64, 48), **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    scene(seed, size).save(path, **options)
    return put(path, path.read_bytes())


def index(c, *folders, **options):
    return c.index(*folders, workers=0, **options)


def counts(report):
    return report.added, report.changed, report.moved, report.missing


def yes(c, query="Document"):
    return sorted(c.query(query).yes)


def xmp(*properties):
    declared = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in NAMESPACES.items())
    description = f'<rdf:Description rdf:about="">{"".join(properties)}</rdf:Description>'
    return f'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF {declared}>{description}</rdf:RDF></x:xmpmeta>'


def bag(name, *texts):
    return f"<{name}><rdf:Bag>{''.join(f'<rdf:li>{escape(text)}</rdf:li>' for text in texts)}</rdf:Bag></{name}>"


def keywords(*texts):
    return bag("lr:hierarchicalSubject", *texts)


def rating(stars):
    return f"<xmp:Rating>{stars}</xmp:Rating>"


def faces(*named_boxes, size=None):
    """Boxes are left, top, width and height."""
    items = "".join(
        f'<rdf:li><rdf:Description mwg-rs:Name="{name}" mwg-rs:Type="Face"><mwg-rs:Area stArea:x="{x + w / 2}" '
        f'stArea:y="{y + h / 2}" stArea:w="{w}" stArea:h="{h}"/></rdf:Description></rdf:li>'
        for name, (x, y, w, h) in named_boxes
    )
    applied = f'<mwg-rs:AppliedToDimensions stDim:w="{size[0]}" stDim:h="{size[1]}"/>' if size else ""
    regions = f"<mwg-rs:RegionList><rdf:Bag>{items}</rdf:Bag></mwg-rs:RegionList>"
    return f'<mwg-rs:Regions rdf:parseType="Resource">{applied}{regions}</mwg-rs:Regions>'


def with_sidecar(path, seed, *properties):
    picture(path, seed)
    return put(path.with_name(f"{path.name}.xmp"), xmp(*properties))


def exiftool(*arguments):
    if not shutil.which("exiftool"):
        unavailable("exiftool is not installed")
    return subprocess.run(["exiftool", *map(str, arguments)], check=True, capture_output=True).stdout


def read_by_exiftool(path):
    return json.loads(exiftool("-json", "-struct", "-n", "-warning", "-all", path))[0]


def read_or_crash(task):
    if task.path.stem == "poison":
        os.kill(os.getpid(), signal.SIGKILL)
    return read_file(task)
