"""The architectures of pretrained model that Closeup can run. To add one, see docs/internals/new-descriptor.md.

A task is a job that a model does. It has a module that defines what such a model must offer: `embedding` turns
pictures into vectors, `matching` does so for phrases too, and `detection` finds things in pictures. An architecture
is one way of doing a task.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Architecture:
    task: str
    model_class: str
    """The class as "module:Class". It is imported on first use, and is called with the model's folder."""
    model_type: str | None = None
    """The `model_type` in the config.json of the models that it runs. With None, it is tried for all others."""


ARCHITECTURES = [
    Architecture("embedding", "featurelayer.models.encoder:VisionEncoder"),
    Architecture("matching", "featurelayer.models.dual_encoder:DualEncoder"),
    Architecture("detection", "featurelayer.models.detr:Detr"),
]


def architecture_for(task: str, model_type: object) -> Architecture:
    """Returns the architecture that was registered for this type of model, or else the task's general one."""
    of_task = [one for one in ARCHITECTURES if one.task == task]
    specific = [one for one in of_task if one.model_type == model_type]
    general = [one for one in of_task if one.model_type is None]
    return (specific + general)[0]
