"""What a document shows: its things, regions and names, counting each thing once, and completeness.

Sidecars, imports, suggestions and the editor all read and change a picture's contents through this package.
docs/internals/content.md explains the model.
"""
