"""A picture, and the data behind its pixels."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from . import _values as check
from ._camera import Camera

T = TypeVar("T", bound=np.generic)


class Frame:
    """What `Scene.render` gives. Arrays are rows x columns, from the top.

    Data is taken at pixel centres, never blended, and worked out when it is first read. It is of the
    scene as it was drawn, whatever has changed since.
    """

    color: NDArray[np.uint8]
    """rows x columns x 4: sRGB with straight alpha."""

    def __init__(self, shot: _core.Shot, size: tuple[int, int], on_data: Callable[[], None]) -> None:
        self.color = shot.pixels.reshape(size[1], size[0], 4)
        self._shot, self._size, self._on_data = shot, size, on_data
        self._trace: _core.Trace | None = None
        self._arrays: dict[object, NDArray[Any]] = {}

    @property
    def depth(self) -> NDArray[np.float32]:
        """The distance along the view axis, in the model's units; 0 where nothing is."""
        return self._data(_core.Trace.depth)

    @property
    def normals(self) -> NDArray[np.float32]:
        """x 3: the unit normal in the world's axes, on the side that is seen; 0 where nothing is."""
        return self._data(_core.Trace.normals, 3)

    @property
    def mask(self) -> NDArray[np.bool_]:
        """Whether the model is there."""
        found: NDArray[np.bool_] = self.object_ids != 0
        return found

    @property
    def object_ids(self) -> NDArray[np.uint32]:
        """From 1, through the scene's items in order; 0 where nothing is. A `Mesh` is one object."""
        return self._data(_core.Trace.object_ids)

    @property
    def face_ids(self) -> NDArray[np.int32]:
        """The face's index in its object; -1 where nothing is."""
        return self._data(_core.Trace.face_ids)

    @property
    def barycentrics(self) -> NDArray[np.float32]:
        """x 3: the weights of that triangle's corners, in their order; 0 where nothing is."""
        return self._data(_core.Trace.barycentrics, 3)

    @property
    def camera(self) -> Camera:
        """The exact camera that it was drawn with, after any fitting."""
        (eye, target, picture_up, up), (*sides, near, far), ortho = self._shot.camera()
        return Camera(
            size=self._size,
            eye=tuple(eye),
            target=tuple(target),
            up=tuple(up),
            picture_up=tuple(picture_up),
            frustum=tuple(sides),
            ortho=ortho,
            near=-near,
            far=-far,
        )

    def save(self, path: check.StrPath) -> None:
        """Writes a PNG, with any folders that it needs. An old file is replaced whole or not at all."""
        name = check.path("path", path)
        if os.path.splitext(name)[1].lower() not in ("", ".png"):
            raise ValueError(f"path is {name!r}, but only PNG is written; give `color` to Pillow for others")
        self._picture().save(name)

    def assert_matches(self, path: check.StrPath, *, tolerance: int = 0, max_diff_pixels: int = 0) -> None:
        """Raises AssertionError unless this is the PNG at `path`, and leaves `NAME.actual.png` and
        `NAME.diff.png` beside it. With `NEARPLANE_UPDATE=1` in the environment, it stores the frame instead.

        Up to `max_diff_pixels` pixels may be off by more than `tolerance` of 255.
        """
        __tracebackhide__ = True
        levels = check.whole("tolerance", tolerance, 0, 255)
        pixels = check.whole("max_diff_pixels", max_diff_pixels, 0, 1 << 52)
        if mismatch := self._picture().mismatch(check.path("path", path), levels, pixels):
            raise AssertionError(mismatch)

    def __repr__(self) -> str:
        return f"<nearplane.Frame of {self._size[0]}x{self._size[1]}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Frame holds its scene and cannot be pickled; pass on the arrays that you need")

    def _repr_png_(self) -> bytes:
        return self._picture().png()

    def _picture(self) -> _core.Picture:
        return _core.Picture(check.image("color", self.color))

    def _data(self, find: Callable[[_core.Trace], NDArray[T]], *channels: int) -> NDArray[T]:
        if find not in self._arrays:
            self._on_data()
            self._trace = self._trace or self._shot.trace()
            self._arrays[find] = find(self._trace).reshape(self._size[1], self._size[0], *channels)
        return self._arrays[find]
