"""The stored facts as columns: bitmaps per class, sorted edges per role, arrays per feature."""
