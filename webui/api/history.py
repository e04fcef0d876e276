"""Who changed a picture, and when."""

import closeup
from webui import limits
from webui.api.routing import endpoint
from webui.site import collection, name_of


@endpoint("GET", "/pictures/<int:id>/history")
def picture_history(id: int, limit: int = 50) -> list[closeup.Revision]:
    """The latest changes that touched the picture, its things or its regions, newest first."""
    return collection().history(min(limit, limits.PAGE), about=name_of(id))
