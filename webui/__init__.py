"""The browser interface and the JSON API behind it."""

from webui.app import create_app
from webui.security import is_loopback
from webui.server import DEFAULT_PORT, serve

__all__ = ["DEFAULT_PORT", "create_app", "is_loopback", "serve"]
