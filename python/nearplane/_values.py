"""Checks what users give, and names the argument when it is wrong."""

from __future__ import annotations

import math
import numbers
import os
import sys
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Vector = tuple[float, ...]
StrPath = str | os.PathLike[str]

MAX_SIDE = 32768


class NearplaneWarning(UserWarning):
    """Something in a model was missing or had to be guessed, or a frame shows nothing."""


def warn(messages: Iterable[str], strict: bool = False) -> None:
    """Warns at the line of the caller's own code; or raises, if `strict`."""
    for message in messages:
        if strict:
            raise ValueError(f"{message}; strict=True makes warnings errors")
        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_globals.get("__package__") == __package__:
            level, frame = level + 1, frame.f_back
        warnings.warn(message, NearplaneWarning, stacklevel=level)


def array(name: str, value: object, *shapes: tuple[int | None, ...]) -> NDArray[Any]:
    """Finite real numbers in one of these shapes, in which None is any length."""
    try:
        found = np.asarray(value)
    except (ValueError, TypeError, RuntimeError) as error:
        raise ValueError(f"{name} is not an array of numbers: {error}") from None
    if found.dtype.kind not in "buif":
        what = found.dtype if found.ndim else type(value).__name__
        raise TypeError(f"{name} must be an array of real numbers, not {what}")
    for shape in shapes:
        if len(shape) == found.ndim and all(a in (None, b) for a, b in zip(shape, found.shape, strict=True)):
            break
    else:
        wanted = " or ".join(str(shape).replace("None", "n") for shape in shapes)
        raise ValueError(f"{name} has the shape {found.shape}; it must be {wanted}")
    if found.dtype.kind == "f" and not np.isfinite(found).all():
        place = np.argwhere(~np.isfinite(found))[0].tolist()
        raise ValueError(f"{name}{place} is {found[tuple(place)]}; it must be finite")
    return found


def narrow(name: str, values: NDArray[Any]) -> NDArray[np.float32]:
    """A C-ordered copy in float32."""
    try:
        with np.errstate(over="raise"):
            return np.array(values, np.float32, order="C")
    except FloatingPointError:
        raise ValueError(f"{name} holds a number too large for float32") from None


def number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    try:
        found = float(value)
    except OverflowError:
        found = math.inf
    if not (math.isfinite(found) and low <= found <= high):
        limits = f"from {low:g} to {high:g}" if math.isfinite(low) else "finite"
        raise ValueError(f"{name} is {found:g}; it must be {limits}")
    return found


def positive(name: str, value: object, below: float = math.inf) -> float:
    found = number(name, value)
    if not 0 < found < below:
        raise ValueError(
            f"{name} is {found:g}; it must be above 0" + f" and below {below:g}" * (below < math.inf)
        )
    return found


def whole(name: str, value: object, low: int, high: int) -> int:
    found = number(name, value, low, high)
    if not found.is_integer():
        raise ValueError(f"{name} is {found}; it must be a whole number")
    return int(found)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a str, not {type(value).__name__}")
    return value


def choice(name: str, value: object) -> str | None:
    """A name or an index, as the command would be given it."""
    if isinstance(value, numbers.Integral):
        return str(value)
    return None if value is None else text(name, value)


def path(name: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"{name} must be a path, not {type(value).__name__}")
    return os.fsdecode(value)


def size(value: object) -> tuple[int, int]:
    width, height = (whole("size", side, 1, MAX_SIDE) for side in array("size", value, (2,)).tolist())
    return width, height


def point(name: str, value: object) -> Vector:
    return tuple(array(name, value, (3,)).astype(float).tolist())


def axis(name: str, value: object) -> Vector | None:
    """From "+y", "-z" and so on, or three numbers."""
    if isinstance(value, str):
        axes = {sign + letter: k for sign in ("", "+", "-") for k, letter in enumerate("xyz")}
        if value.lower() not in axes:
            raise ValueError(f"{name} is {value!r}; give an axis such as '+y' or '-z', or three numbers")
        return tuple((-1.0 if "-" in value else 1.0) if k == axes[value.lower()] else 0.0 for k in range(3))
    found = None if value is None else point(name, value)
    if found is not None and not any(found):
        raise ValueError(f"{name} is all zeros; it must be a direction")
    return found


def pose(name: str, value: object) -> Floats:
    """An affine 4x4 matrix that can be inverted. Its last row may be left out."""
    given, matrix = array(name, value, (4, 4), (3, 4)), np.eye(4)
    matrix[: len(given)] = given
    if not np.allclose(matrix[3], [0, 0, 0, 1], rtol=0, atol=1e-6):
        raise ValueError(f"{name} must have 0, 0, 0, 1 as its last row; transpose one made for row vectors")
    lengths = np.abs(matrix[:3, :3]).max(axis=0)
    if not lengths.all() or abs(np.linalg.det(matrix[:3, :3] / lengths)) < 1e-11:
        raise ValueError(f"{name} is singular")
    return matrix


def product(a: Floats, b: Floats) -> Floats:
    """`a @ b` in a fixed order. BLAS rounds by the CPU."""
    terms = [a[:, k : k + 1] * b[k : k + 1] for k in range(len(b))]
    return sum(terms[1:], terms[0])


def shares(name: str, values: NDArray[Any]) -> NDArray[np.float32]:
    """Colours as RGBA from 0 to 1. Integers run to 255, or to 65535 in uint16 that passes 255."""
    white = 1 if values.dtype.kind in "bf" else 255
    if values.size and values.dtype.kind == "u" and values.itemsize == 2 and values.max() > 255:
        white = 65535
    # Sums of floats overshoot a little.
    if values.size and not -1e-3 <= values.min() <= values.max() <= white + 1e-3:
        span = f"from {values.min()} to {values.max()}"
        raise ValueError(f"{name} runs {span}; give integers from 0 to 255, or floats from 0 to 1")
    rgba = np.ones((*values.shape[:-1], 4), np.float32)
    rgba[..., : values.shape[-1]] = np.clip(values.astype(np.float32) / np.float32(white), 0, 1)
    return rgba


def image(name: str, value: Any) -> NDArray[np.uint8]:
    """An RGBA copy of a Pillow image, or of an array of grey, RGB or RGBA."""
    if hasattr(value, "convert") and hasattr(value, "mode") and not value.mode.startswith(("I", "F")):
        value = value.convert("RGBA")
    texels = array(name, value, (None, None), (None, None, 1), (None, None, 3), (None, None, 4))
    if not texels.size:
        raise ValueError(f"{name} has no pixels")
    if texels.ndim == 2 or texels.shape[2] == 1:
        texels = np.repeat(texels.reshape(*texels.shape[:2], 1), 3, axis=2)
    if texels.dtype != np.uint8:
        return (shares(name, texels) * 255 + 0.5).astype(np.uint8)
    rgba = np.full((*texels.shape[:2], 4), 255, np.uint8)
    rgba[..., : texels.shape[2]] = texels
    return rgba
