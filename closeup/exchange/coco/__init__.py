"""COCO JSON, and LVIS, which adds to it what is known to be absent."""
