"""Pretrained models. Their libraries are optional, and are imported only when a model is loaded."""
