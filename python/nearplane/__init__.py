"""Renders 3D models to arrays and PNG with no GPU, GL or display, the same on every machine.

    scene = nearplane.Scene("chair.glb")
    frame = scene.render(size=(640, 480))
    frame.color, frame.depth

Sizes are (width, height). Matrices are 4x4, for column vectors.
"""

import importlib
from typing import TYPE_CHECKING

from ._core import VERSION

if TYPE_CHECKING:
    from ._camera import Camera
    from ._frame import Frame
    from ._look import Environment
    from ._mesh import Mesh
    from ._scene import Scene
    from ._values import NearplaneWarning

__all__ = ["Camera", "Environment", "Frame", "Mesh", "NearplaneWarning", "Scene"]
__version__: str = VERSION

if not TYPE_CHECKING:
    # Imported on first use, so that the command starts without numpy.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'nearplane' has no attribute {name!r}")
        home = {"Environment": "look", "NearplaneWarning": "values"}.get(name, name.lower())
        globals()[name] = getattr(importlib.import_module(f"._{home}", __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
