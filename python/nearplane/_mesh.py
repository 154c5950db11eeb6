"""Meshes from arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _values as check

Texels = NDArray[np.uint8] | None

# A mesh that is this many times its size from zero is stored about its own middle.
_FAR = 100


@dataclass(frozen=True)
class Finish:
    """A material in glTF's terms."""

    base_color: check.Vector = (1.0, 1.0, 1.0, 1.0)
    srgb: bool = False
    metallic: float = 0.0
    roughness: float = 0.5
    emissive: check.Vector = (0.0, 0.0, 0.0)
    blended: bool = False
    cutoff: float | None = None
    base_color_map: Texels = None
    metallic_roughness_map: Texels = None
    normal_map: Texels = None
    occlusion_map: Texels = None
    emissive_map: Texels = None


@dataclass(frozen=True)
class Geometry:
    """A mesh as the native module takes it. Positions are from `origin`, and v points down."""

    positions: NDArray[np.float32]
    origin: check.Vector
    indices: NDArray[np.uint32]
    corners: int
    normals: NDArray[np.float32] | None
    colors: NDArray[np.float32] | None
    uvs: NDArray[np.float32] | None
    finish: Finish | None


class Mesh:
    """Triangles, lines or points. The arrays may be of any numeric type and order, and are copied.

    Args:
        vertices: n x 3.
        faces: m x 3 for triangles, m x 2 for lines, or None for points.
        normals: n x 3. Without them, edges sharper than 40 degrees stay sharp and the rest are smooth.
        colors: sRGB or sRGBA for each vertex, or one for all. Integers run to 255, and floats to 1.
        face_colors: The same for each face, in place of `colors`.
        uvs: n x 2, with (0, 0) at the bottom left of the texture, as in OBJ and trimesh.
        texture: A Pillow image, or rows x columns of grey, RGB or RGBA.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike | None = None,
        *,
        normals: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        face_colors: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        texture: Any = None,
    ) -> None:
        points = check.array("vertices", vertices, (None, 3)).astype(np.float64)
        self._count = count = len(points)
        indices = _indices(faces, count)
        low, high = points.min(axis=0) / 2, points.max(axis=0) / 2
        origin = (low + high) if np.abs(low + high).max() / _FAR > (high - low).max() else np.zeros(3)

        # For each stored vertex, the given one. Faces with their own colours cannot share vertices.
        self._sources: NDArray[np.uint32] | None = None
        rgba = None if colors is None else _colors("colors", colors, count)
        if face_colors is not None:
            if rgba is not None:
                raise ValueError("give colors or face_colors, not both")
            rgba = np.repeat(_colors("face_colors", face_colors, len(indices)), indices.shape[1], axis=0)
            self._sources = indices.ravel()
            indices = np.arange(indices.size, dtype=np.uint32).reshape(indices.shape)

        if texture is not None and uvs is None:
            raise ValueError("texture needs uvs")
        texels = None if texture is None else check.image("texture", texture)
        blended = bool(rgba is not None and rgba[:, 3].min() < 1) or is_translucent(texels)
        self._geometry = Geometry(
            positions=self._stored("vertices", points - origin),
            origin=tuple(origin.tolist()),
            indices=indices,
            corners=indices.shape[1],
            normals=None if normals is None else self._stored("normals", _units(normals, count)),
            colors=rgba,
            uvs=None
            if uvs is None
            else self._stored("uvs", check.array("uvs", uvs, (count, 2)) * [1.0, -1.0] + [0, 1]),
            finish=Finish(blended=blended, base_color_map=texels) if blended or texels is not None else None,
        )

    def __repr__(self) -> str:
        kind = ("points", "lines", "triangles")[self._geometry.corners - 1]
        return f"<nearplane.Mesh of {len(self._geometry.indices)} {kind}>"

    def _stored(self, name: str, values: NDArray[Any]) -> NDArray[np.float32]:
        return check.narrow(name, values if self._sources is None else values[self._sources])

    def _positions(self, vertices: ArrayLike) -> NDArray[np.float32]:
        """Other vertices for the same faces, as they are stored."""
        points, origin = check.array("vertices", vertices, (self._count, 3)), self._geometry.origin
        return self._stored("vertices", points - np.array(origin) if any(origin) else points)

    def _with_finish(self, finish: Finish) -> Mesh:
        self._geometry = replace(self._geometry, finish=finish)
        return self


def is_translucent(texels: Texels) -> bool:
    return texels is not None and bool(texels[..., 3].min() < 255)


def _indices(faces: ArrayLike | None, count: int) -> NDArray[np.uint32]:
    if not count:
        raise ValueError("vertices is empty, so there is nothing to draw")
    if faces is None:
        return np.arange(count, dtype=np.uint32).reshape(-1, 1)
    given = check.array("faces", faces, (None, 3), (None, 2))
    if not len(given):
        raise ValueError("faces is empty; leave it out to draw points")
    wrong = (given < 0) | (given >= count)
    if given.dtype.kind == "f":
        wrong |= given % 1 != 0
    if wrong.any():
        place = np.argwhere(wrong)[0].tolist()
        raise ValueError(
            f"faces{place} is {given[tuple(place)]}, out of range: an index is from 0 to {count - 1}"
        )
    return np.array(given, np.uint32, order="C")


def _colors(name: str, colors: ArrayLike, count: int) -> NDArray[np.float32]:
    rgba = check.shares(name, check.array(name, colors, (count, 3), (count, 4), (3,), (4,)))
    return np.tile(rgba, (count, 1)) if rgba.ndim == 1 else rgba


def _units(normals: ArrayLike, count: int) -> check.Floats:
    given = check.array("normals", normals, (count, 3)).astype(np.float64)
    x, y, z = given.T
    units: check.Floats = given / np.maximum(np.sqrt(x * x + y * y + z * z), 1e-300)[:, None]
    return units
