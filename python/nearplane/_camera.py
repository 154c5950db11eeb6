"""Cameras, from each of the ways in which people describe one."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _values as check
from ._values import Floats, StrPath, Vector

Size = tuple[int, int]

DEFAULT_SIZE = (1280, 720)


@dataclass(frozen=True, kw_only=True)
class Camera:
    """A view and a picture's size. Make one with a class method; its fields are not a stable interface.

    Unless `near` and `far` are given, they are fitted so that they cut nothing off.
    """

    size: Size
    view: str = "default"
    eye: Vector | None = None
    target: Vector | None = None
    # The model's up axis; and the picture's, where the camera may be rolled against that.
    up: Vector | None = None
    picture_up: Vector | None = None
    azimuth: float = 0.0
    elevation: float = 0.0
    zoom: float = 1.0
    fov: float = 30.0
    intrinsics: Vector | None = None
    # Left, right, bottom and top on the near plane.
    frustum: Vector | None = None
    ortho: bool = False
    near: float | None = None
    far: float | None = None
    name: str | None = None

    @classmethod
    def from_opencv(
        cls,
        K: ArrayLike,
        world_to_camera: ArrayLike,
        size: Size,
        *,
        near: float | None = None,
        far: float | None = None,
    ) -> Camera:
        """A pinhole camera that looks along its +z, with x to the right and y down.

        `K` is [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], and (0, 0) is the centre of the top-left pixel.
        `world_to_camera` is [R | t], 4x4 or 3x4.
        """
        (fx, skew, cx), (below, fy, cy), last = check.array("K", K, (3, 3)).astype(float).tolist()
        if abs(skew) > 1e-9 * abs(fx) or below or last != [0, 0, 1] or min(fx, fy) <= 0:
            raise ValueError("K must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], with fx and fy above 0")
        matrix = _rigid("world_to_camera", world_to_camera, scaled=False)
        # Inverted by cofactors: LAPACK rounds by the CPU, and a rotation from float32 is not quite one.
        x, y, z = matrix[:3, :3]
        inverse = np.array([np.cross(y, z), np.cross(z, x), np.cross(x, y)]).T
        inverse /= sum(x * inverse[:, 0])
        eye = -check.product(inverse, matrix[:3, 3:])[:, 0]
        near, far = _planes(near, far)
        return cls(
            size=check.size(size),
            eye=tuple(eye.tolist()),
            target=_ahead(eye, inverse[:, 2]),
            picture_up=tuple((-inverse[:, 1]).tolist()),
            intrinsics=(fx, fy, cx, cy),
            near=near,
            far=far,
        )

    @classmethod
    def from_opengl(
        cls,
        camera_to_world: ArrayLike,
        yfov: float,
        size: Size,
        *,
        near: float | None = None,
        far: float | None = None,
    ) -> Camera:
        """A camera that looks along its -z, with x to the right and y up, as in pyrender and Blender.

        `yfov` is the vertical field of view in radians. A scale in the pose is ignored.
        """
        matrix = _rigid("camera_to_world", camera_to_world, scaled=True)
        near, far = _planes(near, far)
        return cls(
            size=check.size(size),
            eye=tuple(matrix[:3, 3].tolist()),
            target=_ahead(matrix[:3, 3], -matrix[:3, 2]),
            picture_up=tuple(matrix[:3, 1].tolist()),
            fov=math.degrees(check.positive("yfov, in radians,", yfov, math.pi)),
            near=near,
            far=far,
        )

    @classmethod
    def look_at(
        cls,
        eye: ArrayLike,
        target: ArrayLike | None = None,
        up: str | ArrayLike | None = None,
        *,
        fov: float = 30,
        ortho: bool = False,
        size: Size = DEFAULT_SIZE,
        near: float | None = None,
        far: float | None = None,
    ) -> Camera:
        """As `--eye`, `--target` and `--up`. `fov` is vertical, in degrees.

        By default it looks at the middle of the model, with the model's up axis.
        """
        near, far = _planes(near, far)
        return cls(
            size=check.size(size),
            eye=check.point("eye", eye),
            target=None if target is None else check.point("target", target),
            up=check.axis("up", up),
            fov=check.positive("fov", fov, 180),
            ortho=bool(ortho),
            near=near,
            far=far,
        )

    @classmethod
    def orbit(
        cls,
        azimuth: float = 0,
        elevation: float = 0,
        *,
        view: str = "front",
        zoom: float = 1,
        target: ArrayLike | None = None,
        up: str | ArrayLike | None = None,
        fov: float = 30,
        ortho: bool = False,
        size: Size = DEFAULT_SIZE,
    ) -> Camera:
        """A view that is fitted to the model, as `--view`, `--azimuth` and `--elevation` give.

        The angles are degrees from `view`: counter-clockwise as seen from above, and upward.
        """
        return cls(
            size=check.size(size),
            view=check.text("view", view),
            target=None if target is None else check.point("target", target),
            up=check.axis("up", up),
            azimuth=check.number("azimuth", azimuth),
            elevation=check.number("elevation", elevation),
            zoom=check.positive("zoom", zoom),
            fov=check.positive("fov", fov, 180),
            ortho=bool(ortho),
        )

    @classmethod
    def from_model(cls, name: str | int = 0, *, size: Size = DEFAULT_SIZE) -> Camera:
        """One of the model's own cameras, by name or index, as `--file-camera`."""
        return cls(size=check.size(size), name=check.text("name", check.choice("name", name)))

    @classmethod
    def from_file(cls, path: StrPath) -> Camera:
        """The camera, with its size, that `--save-camera` wrote."""
        with open(check.path("path", path), "rb") as file:
            data = file.read(1 << 20)
        try:
            saved = json.loads(data)
            if saved["version"] != 1:
                raise ValueError(f"it has version {saved['version']!r}, and this nearplane reads version 1")
            if saved["projection"] not in ("perspective", "orthographic"):
                raise ValueError(f"its projection is {saved['projection']!r}")
            planes, far = saved["frustum"], saved["frustum"].get("far")
            return cls(
                size=check.size(saved["size"]),
                eye=check.point("eye", saved["eye"]),
                target=check.point("target", saved["target"]),
                up=check.point("model_up", saved.get("model_up") or saved["up"]),
                picture_up=check.point("up", saved["up"]),
                frustum=tuple(check.number(key, planes[key]) for key in ("left", "right", "bottom", "top")),
                ortho=saved["projection"] == "orthographic",
                near=check.number("near", planes["near"]),
                far=math.inf if far is None else check.number("far", far),
            )
        except (KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
            cause = f"it has no {error}" if isinstance(error, KeyError) else error
            raise ValueError(f"{check.path('path', path)!r} is not a camera file: {cause}") from None

    def to_opencv(self) -> tuple[Floats, Floats]:
        """`K` and `world_to_camera`, as `from_opencv` takes them.

        A camera that is fitted has these only once it has been used: see `Frame.camera`.
        """
        (width, height), up = self.size, self.picture_up or self.up
        if self.ortho or self.eye is None or self.target is None or up is None:
            raise ValueError("only a perspective camera with a known pose has these; use frame.camera")
        if self.frustum and self.near:
            left, right, bottom, top = self.frustum
            across, down = width / (right - left), height / (top - bottom)
            fx, fy, cx, cy = self.near * across, self.near * down, -left * across - 0.5, top * down - 0.5
        else:
            focal = height / 2 / math.tan(math.radians(self.fov) / 2)
            fx, fy, cx, cy = self.intrinsics or (focal, focal, (width - 1) / 2, (height - 1) / 2)
        z = np.subtract(self.target, self.eye)
        x = np.cross(z, up)
        matrix = np.eye(4)
        matrix[:3, :3] = [axis / math.hypot(*axis) for axis in (x, np.cross(z, x), z)]
        matrix[:3, 3:] = -check.product(matrix[:3, :3], np.reshape(self.eye, (3, 1)))
        return np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]]), matrix


def _rigid(name: str, value: ArrayLike, *, scaled: bool) -> Floats:
    matrix = check.pose(name, value)
    if scaled:
        matrix[:3, :3] /= np.abs(matrix[:3, :3]).max()
    turn = matrix[:3, :3] / (np.linalg.norm(matrix[:3, :3], axis=0) if scaled else 1)
    if not np.allclose(turn.T @ turn, np.eye(3), rtol=0, atol=2e-2) or np.linalg.det(turn) < 0:
        raise ValueError(f"{name} must be a rotation and a translation, and it scales, shears or mirrors")
    return matrix


def _ahead(eye: Floats, direction: Floats) -> Vector:
    """A point so far along that the direction keeps its digits, wherever the eye is."""
    return tuple((eye + direction * max(1.0, float(np.abs(eye).max()))).tolist())


def _planes(near: float | None, far: float | None) -> tuple[float | None, float | None]:
    near = None if near is None else check.positive("near", near)
    far = far if far is None or far == math.inf else check.positive("far", far)
    if near is not None and far is not None and far <= near:
        raise ValueError(f"far is {far:g}; it must be beyond near, which is {near:g}")
    return near, far
