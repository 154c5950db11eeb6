"""Scenes: models that are prepared once, then moved and drawn."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _trimesh
from . import _values as check
from ._camera import DEFAULT_SIZE, Camera, Size
from ._frame import Frame
from ._look import Checked, Look
from ._mesh import Mesh
from ._source import Loading, Source

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class _Item:
    # Its models, each with its place within the item, and the first one's index in the scene.
    parts: list[tuple[Mesh | Source, check.Floats]]
    first: int
    pose: check.Floats
    positions: NDArray[np.float32] | None = None

    def poses(self) -> list[list[list[float]]]:
        return [check.product(self.pose, place).tolist() for _, place in self.parts]


class _Habit:
    """Whether the last frames' data was read. If so, the next ones find theirs in the same pass."""

    reads_data = False

    def note(self) -> None:
        self.reads_data = True


class Scene:
    """One or more models, prepared once for any number of frames.

    Args:
        items: A path, a file's bytes, a `Mesh`, or a trimesh mesh or scene; or a list of these, or of
            pairs of one and its 4x4 pose. One that is given twice is stored once.
        scene, variant, root, texture, crease_angle: As the command's flags, for each file.
        strict: Raises ValueError in place of each warning.

    It may be used from several threads and after a fork. A pickle holds the arrays and the bytes of
    every file, which are read again for it.
    """

    def __init__(
        self,
        items: Any,
        *,
        scene: str | int | None = None,
        variant: str | int | None = None,
        root: check.StrPath | None = None,
        texture: check.StrPath | None = None,
        crease_angle: float = 40,
        strict: bool = False,
    ) -> None:
        loading = Loading(
            scene=check.choice("scene", scene),
            variant=check.choice("variant", variant),
            root=None if root is None else os.path.abspath(check.path("root", root)),
            texture=None if texture is None else os.path.abspath(check.path("texture", texture)),
            crease_angle=check.number("crease_angle", crease_angle, 0, 180),
            strict=bool(strict),
        )
        self._build(_items(items, loading), loading.strict)
        check.warn(dict.fromkeys(self._core.warnings()))

    @property
    def bounds(self) -> check.Floats:
        """2 x 3: the least and the greatest corner of the box around it at rest."""
        return np.array(self._core.bounds())

    def clip_range(self, animation: str | int | None = None) -> tuple[float, float]:
        """The start and the end of a clip in seconds, by default the first."""
        clips = self._core.clips(check.choice("animation", animation))
        if not clips:
            raise ValueError("the scene has no animation")
        return min(start for start, _ in clips), max(end for _, end in clips)

    def set_pose(self, item: int, matrix: ArrayLike) -> None:
        """Places an item, numbered as they were given, by a 4x4 matrix from its own coordinates."""
        index, pose = self._index(item), check.pose("matrix", matrix)
        moved = replace(self._items[index], pose=pose)
        self._change(index, lambda core: core.with_poses(moved.first, moved.poses()), pose=pose)

    def set_vertices(self, item: int, vertices: ArrayLike) -> None:
        """Gives an item that is one mesh new positions, for the same faces. Its normals follow."""
        index = self._index(item)
        ((mesh, _), *others), model = self._items[index].parts, self._items[index].first
        if others or not isinstance(mesh, Mesh):
            raise TypeError(f"item {index} is a file or a scene; only a mesh can be given vertices")
        positions = mesh._positions(vertices)
        self._change(index, lambda core: core.with_vertices(model, positions), positions=positions)

    def render(
        self, camera: Camera | None = None, *, size: Size | None = None, **look: Unpack[Look]
    ) -> Frame:
        """Draws a frame. With no camera the view is fitted to the model, at `size`.

        There is a keyword for each of the command's flags for the look, the light and the scene, such as
        `samples=1` or `shadows=True`. `background` may also be an image of the frame's size.
        """
        checked = Checked(look)
        if camera is None:
            usual = DEFAULT_SIZE if checked.backdrop is None else checked.backdrop.shape[1::-1]
            camera = Camera(size=check.size(usual if size is None else size))
        elif size is not None and isinstance(camera, Camera) and check.size(size) != camera.size:
            raise ValueError(f"size is {size}, but the camera's is {camera.size}; give it to the camera")
        return self._render([camera], checked)[0]

    def render_many(self, cameras: Iterable[Camera], **look: Unpack[Look]) -> list[Frame]:
        """Draws a frame for each camera, several at once. They are the frames that `render` gives."""
        if not isinstance(cameras, Iterable):
            raise TypeError(f"cameras must be a list of Camera, not {type(cameras).__name__}")
        return self._render(list(cameras), Checked(look))

    def __repr__(self) -> str:
        return f"<nearplane.Scene of {len(self._items)} item{'s' * (len(self._items) > 1)}>"

    def __getstate__(self) -> tuple[list[_Item], bool]:
        return list(self._items), self._strict

    def __setstate__(self, state: tuple[list[_Item], bool]) -> None:
        self._build(*state)

    def _build(self, items: list[_Item], strict: bool) -> None:
        models = dict.fromkeys(model for item in items for model, _ in item.parts)
        made = {one: _core.Scene.of(one._geometry) if isinstance(one, Mesh) else one.load() for one in models}
        placed = (zip(item.parts, item.poses(), strict=True) for item in items)
        core = _core.Scene.merge([(made[model], pose) for pairs in placed for (model, _), pose in pairs])
        for item in items:
            core = core if item.positions is None else core.with_vertices(item.first, item.positions)
        self._core, self._items, self._strict, self._habit = core, items, strict, _Habit()
        self._locks: dict[int, threading.Lock] = {}

    def _index(self, item: int) -> int:
        count = len(self._items)
        return check.whole("item", item, -count, count - 1) % count

    def _change(self, index: int, change: Callable[[_core.Scene], _core.Scene], **fields: Any) -> None:
        # A lock for each process: a fork may come while another thread holds the parent's.
        with self._locks.setdefault(os.getpid(), threading.Lock()):
            self._core, self._items[index] = change(self._core), replace(self._items[index], **fields)

    def _render(self, cameras: list[Camera], look: Checked) -> list[Frame]:
        for camera in cameras:
            if not isinstance(camera, Camera):
                raise TypeError(f"camera must be a nearplane.Camera, not {type(camera).__name__}")
            if look.backdrop is not None and look.backdrop.shape[1::-1] != camera.size:
                raise ValueError(f"background's size is {look.backdrop.shape[1::-1]}, not {camera.size}")
        core, habit = self._core, self._habit
        if look.time is not None or look.animation is not None:
            core, faults = core.at_time(look.animation, look.time or 0)
            check.warn(faults, self._strict)
        if look.only or look.hide or look.fit < 100:
            core = core.showing(look.only, look.hide, look.fit)
        if look.lights == "file":
            check.warn(core.lamp_faults(), self._strict)

        traced, habit.reads_data = habit.reads_data, False
        shots = core.render(cameras, look, traced)
        reasons = dict.fromkeys(shot.blank_reason for shot in shots if shot.blank_reason)
        check.warn((f"nothing is visible: {reason}" for reason in reasons), self._strict)
        return [Frame(shot, camera.size, habit.note) for shot, camera in zip(shots, cameras, strict=True)]


def _is_pair(entry: Any) -> bool:
    """Whether it is a model and its pose, and not a list of two entries."""
    if not isinstance(entry, tuple | list) or len(entry) != 2:
        return False
    return hasattr(entry[1], "__array__") or (isinstance(entry[1], tuple | list) and len(entry[1]) != 2)


def _items(given: Any, loading: Loading) -> list[_Item]:
    def parts(thing: Any) -> list[tuple[Mesh | Source, check.Floats]]:
        if isinstance(thing, Mesh):
            return [(thing, np.eye(4))]
        if isinstance(thing, str | os.PathLike):
            return [(Source(os.path.abspath(check.path("items", thing)), loading), np.eye(4))]
        if isinstance(thing, bytes | bytearray | memoryview):
            return [(Source(os.path.abspath("the given bytes"), loading, bytes(thing)), np.eye(4))]
        if _trimesh.is_trimesh(thing):
            return list(_trimesh.placed_meshes(thing))
        raise TypeError(f"items must be paths, bytes, Mesh or trimesh objects, not {type(thing).__name__}")

    entries = list(given) if isinstance(given, list | tuple) and not _is_pair(given) else [given]
    if not entries:
        raise ValueError("items is empty, so there is nothing to draw")
    items, known, first = [], {}, 0
    for index, entry in enumerate(entries):
        thing, pose = entry if _is_pair(entry) else (entry, np.eye(4))
        key = os.fspath(thing) if isinstance(thing, str | os.PathLike) else id(thing)
        if key not in known:
            known[key] = parts(thing)
        items.append(_Item(known[key], first, check.pose(f"the pose of item {index}", pose)))
        first += len(known[key])
    return items
