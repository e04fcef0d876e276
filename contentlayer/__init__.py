"""What a document shows: its things, regions and names, counting each once, and completeness."""
