"""Text in, immutable expressions and statements out, and back again."""
