"""Model files, and how one travels in a pickle."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace

from . import _core


@dataclass(frozen=True)
class Loading:
    scene: str | None
    variant: str | None
    root: str | None
    texture: str | None
    crease_angle: float
    strict: bool


@dataclass(eq=False)
class Source:
    """A model on the disk at an absolute path, or in `data` as if it were there, or among `files`."""

    path: str
    loading: Loading
    data: bytes | None = None
    files: list[tuple[str, bytes]] | None = None
    # The files that loading found.
    found: list[str] = field(default_factory=list)

    def load(self) -> _core.Scene:
        scene, sought = _core.Scene.load(self.path, self.data, self.files, self.loading)
        if self.files is None:
            self.found = [os.fspath(path) for path in sought if self._is_read(os.fspath(path))]
        return scene

    def __getstate__(self) -> dict[str, object]:
        """With every file's bytes, so that it loads on another machine."""
        files = self.files
        if files is None:
            files = [] if self.data is None else [(self.path, self.data)]
            for path in self.found:
                with open(path, "rb") as file:
                    files.append((path, file.read()))
        return vars(replace(self, data=None, files=files, found=[]))

    def _is_read(self, path: str) -> bool:
        """What was sought outside the root was refused, and must not leak into a pickle."""
        root = self.loading.root and os.path.join(os.path.realpath(self.loading.root), "")
        if root and not os.path.realpath(path).startswith(root):
            return False
        return os.path.isfile(path) and (self.data is None or path != self.path)
