"""Small files and questions that the tests of several formats share."""

import json

from PIL import Image


def coco(annotations=(), images=None, categories=None, **more):
    """Annotations are (image id, category id, box), with further fields as a fourth part."""
    images = images or [{"id": 1, "file_name": "a.jpg"}, {"id": 2, "file_name": "b.jpg"}]
    names = categories or [("dog", "animal"), ("cat", "animal"), ("person", "person")]
    return {
        "images": [{"width": 200, "height": 100} | image for image in images],
        "categories": [{"id": id, "name": name, "supercategory": above} for id, (name, above) in enumerate(names, 1)],
        "annotations": [
            {"id": id, "image_id": image, "category_id": category, "bbox": box} | dict(*rest)
            for id, (image, category, box, *rest) in enumerate(annotations, 1)
        ],
        **more,
    }


def save(folder, name, content):
    path = folder / name
    content = json.dumps(content) if isinstance(content, dict) else content
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def picture(path, shade=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGB", (200, 100), (shade, 90, 160)).save(path)
    return path


def verdict(c, name, query):
    answer = c.query(query)
    return next(outcome for outcome in ("yes", "no", "unknown", "undecided") if name in getattr(answer, outcome))


def yes(c, query):
    return set(c.query(query).yes)


def reasons(report):
    return " / ".join(f"{what}: {why}" for what, why in report.skipped)
