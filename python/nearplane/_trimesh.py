"""trimesh's meshes, point clouds, paths and scenes, known by their attributes alone."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _values as check
from ._mesh import Finish, Mesh, Texels, is_translucent

# What trimesh gives a material that was made without a colour.
_DEFAULT_GREY = [102, 102, 102, 255]


def is_trimesh(thing: object) -> bool:
    return hasattr(thing, "vertices") or (hasattr(thing, "graph") and hasattr(thing, "geometry"))


def placed_meshes(thing: Any) -> list[tuple[Mesh, check.Floats]]:
    """Each mesh with its place. A geometry that several nodes use is one `Mesh`."""
    if not hasattr(thing, "graph"):
        return [(_mesh(thing), np.eye(4))]
    placed, made, images = [], {}, dict[int, Texels]()
    for node in thing.graph.nodes_geometry:
        matrix, name = thing.graph[node]
        geometry = thing.geometry[name]
        # Scaling a node to nothing is a way to hide it.
        if len(geometry.vertices) and np.any(matrix[:3, :3]):
            if name not in made:
                made[name] = _mesh(geometry, images)
            placed.append((made[name], check.pose(f"the transform of node {node!r}", matrix)))
    if not placed:
        raise ValueError("the trimesh scene has nothing to draw")
    return placed


def _mesh(geometry: Any, images: dict[int, Texels] | None = None) -> Mesh:
    if hasattr(geometry, "entities"):
        runs = [entity.discrete(geometry.vertices) for entity in geometry.entities]
        ends = np.concatenate(
            [np.stack([run[:-1], run[1:]], axis=1).reshape(-1, run.shape[1]) for run in runs]
        )
        return Mesh(np.pad(ends, ((0, 0), (0, 3 - ends.shape[1]))), np.arange(len(ends)).reshape(-1, 2))
    faces, visual = getattr(geometry, "faces", None), getattr(geometry, "visual", None)
    if faces is None or not len(faces):
        colors = getattr(geometry, "colors", None)
        return Mesh(geometry.vertices, colors=colors if colors is not None and len(colors) else None)

    # Normals that were loaded or set. Asking for others would smooth every sharp edge.
    normals = geometry.vertex_normals if "vertex_normals" in getattr(geometry, "_cache", ()) else None
    kind = getattr(visual, "kind", None)
    if visual is None or kind is None:
        return Mesh(geometry.vertices, faces, normals=normals)
    if kind == "texture":
        uvs = None if visual.uv is None or not len(visual.uv) else np.asarray(visual.uv)[:, :2]
        finish = _finish(visual.material, uvs is not None, {} if images is None else images)
        return Mesh(geometry.vertices, faces, normals=normals, uvs=uvs)._with_finish(finish)
    if kind == "vertex":
        return Mesh(geometry.vertices, faces, normals=normals, colors=visual.vertex_colors)
    return Mesh(geometry.vertices, faces, normals=normals, face_colors=visual.face_colors)


def _finish(material: Any, has_uvs: bool, images: dict[int, Texels]) -> Finish:
    def texels(name: str) -> Texels:
        image = getattr(material, name, None)
        if image is None or not has_uvs:
            return None
        if id(image) not in images:
            images[id(image)] = check.image(f"the material's {name}", image)
        return images[id(image)]

    def value(name: str, default: Any) -> Any:
        found = getattr(material, name, None)
        return default if found is None else found

    def color(given: Any) -> check.Vector:
        name = "the material's colour"
        return tuple(check.shares(name, check.array(name, given, (3,), (4,))).tolist())

    if not hasattr(material, "baseColorFactor"):
        image, diffuse = texels("image"), value("diffuse", _DEFAULT_GREY)
        base = color([255] * 4 if image is not None and list(diffuse) == _DEFAULT_GREY else diffuse)
        return Finish(base, srgb=True, blended=base[3] < 1 or is_translucent(image), base_color_map=image)
    return Finish(
        color(value("baseColorFactor", [255] * 4)),
        metallic=check.number("metallicFactor", value("metallicFactor", 1), 0, 1),
        roughness=check.number("roughnessFactor", value("roughnessFactor", 1), 0, 1),
        emissive=check.point("emissiveFactor", value("emissiveFactor", [0, 0, 0])),
        blended=value("alphaMode", "") == "BLEND",
        cutoff=check.number("alphaCutoff", value("alphaCutoff", 0.5))
        if value("alphaMode", "") == "MASK"
        else None,
        base_color_map=texels("baseColorTexture"),
        metallic_roughness_map=texels("metallicRoughnessTexture"),
        normal_map=texels("normalTexture"),
        occlusion_map=texels("occlusionTexture"),
        emissive_map=texels("emissiveTexture"),
    )
