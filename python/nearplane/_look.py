"""The keywords of `render`, and skies."""

from __future__ import annotations

import difflib
import functools
import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from . import _values as check


class Environment:
    """An equirectangular sky, prepared once for any number of frames.

    `source` is the path of an `.hdr`, `.exr` or ordinary image, or rows x columns x 3 floats of linear
    light. A pickle holds the path, or the floats.
    """

    def __init__(self, source: check.StrPath | ArrayLike) -> None:
        self._source: Any
        if isinstance(source, str | os.PathLike):
            self._source = os.path.abspath(source)
            self._core = _core.Environment.open(self._source)
        else:
            texels = check.array("environment", source, (None, None, 3))
            if texels.dtype.kind != "f":
                raise TypeError(f"environment must be floats of linear light, not {texels.dtype}")
            self._source = check.narrow("environment", texels)
            self._core = _core.Environment.of(self._source)
        check.warn(self._core.warnings())

    def __reduce__(self) -> tuple[type[Environment], tuple[Any]]:
        return Environment, (self._source,)


class Look(TypedDict, total=False):
    """A keyword for each of the command's flags for the look, the light and the scene."""

    shading: Literal["studio", "headlight", "unlit", "normals"]
    samples: Literal[1, 4, 16]
    cull: Literal["none", "back", "front"] | None
    background: Any
    color: str | ArrayLike | None
    exposure: float
    shadows: bool
    ao: bool
    flat: bool
    edges: bool
    wireframe: bool
    grid: bool
    axes: bool
    line_width: float
    point_size: float
    lights: Literal["studio", "file", "none"] | None
    environment: Environment | check.StrPath | ArrayLike | None
    environment_rotation: float
    skybox: bool
    up: str | ArrayLike | None
    animation: str | int | None
    time: float | None
    only: str | Sequence[str]
    hide: str | Sequence[str]
    fit: float
    section: str | tuple[ArrayLike, float] | None


class Checked:
    """A look with its defaults, as the native module takes it."""

    def __init__(self, look: Mapping[str, Any]) -> None:
        for keyword in look:
            if keyword not in Look.__optional_keys__:
                near = difflib.get_close_matches(keyword, [*Look.__optional_keys__, "size"], 1)
                advice = "".join(f"; did you mean {name!r}?" for name in near)
                raise TypeError(f"render() got an unexpected keyword argument {keyword!r}{advice}")
        given = {keyword: value for keyword, value in look.items() if value is not None}

        self.shading = check.text("shading", given.get("shading", "studio"))
        self.samples = check.whole("samples", given.get("samples", 4), 1, 16)
        self.cull, self.lights, self.animation = (
            check.choice(name, given.get(name)) for name in ("cull", "lights", "animation")
        )
        self.shadows, self.ao, self.flat, self.edges, self.wireframe, self.grid, self.axes, self.skybox = (
            _switch(name, given.get(name, False))
            for name in ("shadows", "ao", "flat", "edges", "wireframe", "grid", "axes", "skybox")
        )
        background = given.get("background", "#4a4f58")
        is_image = hasattr(background, "convert") or np.ndim(background) > 1
        self.backdrop = check.image("background", background) if is_image else None
        self.background = "transparent" if is_image else _css("background", background)
        self.color = _css("color", given["color"]) if "color" in given else None
        self.exposure = check.number("exposure", given.get("exposure", 0), -20, 20)
        self.line_width = check.positive("line_width", given.get("line_width", 1.25))
        self.point_size = check.positive("point_size", given.get("point_size", 3))
        self.environment = _environment(given["environment"]) if "environment" in given else None
        self.environment_rotation = check.number("environment_rotation", given.get("environment_rotation", 0))
        if self.skybox and self.environment is None:
            raise ValueError("skybox needs an environment")
        self.up = check.axis("up", given.get("up"))
        self.time = check.number("time", given["time"]) if "time" in given else None
        self.only, self.hide = (_patterns(name, given.get(name, ())) for name in ("only", "hide"))
        self.fit = check.number("fit", given.get("fit", 100), 0, 100)
        self.section = _section(given["section"]) if "section" in given else None


def _switch(name: str, value: object) -> bool:
    if not isinstance(value, int | np.bool_ | np.integer):
        raise TypeError(f"{name} must be True or False, not {type(value).__name__}")
    return bool(value)


def _css(name: str, color: object) -> str:
    if isinstance(color, str):
        return color
    return "#" + check.image(name, check.array(name, color, (3,), (4,))[None, None]).tobytes().hex()


def _section(value: object) -> str:
    if isinstance(value, str):
        return value
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise TypeError("section must be text such as '+x=0.25', or a normal and an offset")
    normal = ",".join(str(float(part)) for part in check.point("section's normal", value[0]))
    return normal + "=" + str(check.number("section's offset", value[1]))


def _patterns(name: str, value: object) -> list[str]:
    return [
        check.text(name, pattern) for pattern in (value if isinstance(value, list | tuple | set) else [value])
    ]


def _environment(value: Any) -> _core.Environment:
    if isinstance(value, str | os.PathLike):
        status = os.stat(value)
        return _opened(os.path.abspath(value), status.st_mtime_ns, status.st_size)._core
    return (value if isinstance(value, Environment) else Environment(value))._core


@functools.lru_cache(maxsize=4)
def _opened(path: str, *_version: int) -> Environment:
    return Environment(path)
