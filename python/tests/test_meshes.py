"""Arrays, trimesh objects and poses."""

from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image
from trimesh.transformations import translation_matrix

from nearplane import Mesh, NearplaneWarning, Scene

UVS = [[0, 0], [1, 0], [1, 1], [0, 1]]
# Red at the top, and blue below.
TEXTURE = np.repeat(np.array([[[255, 0, 0]], [[0, 0, 255]]], np.uint8), 8, axis=0)


def unlit(items, camera, **look):
    return Scene(items).render(camera, shading="unlit", **look).color


@pytest.mark.parametrize("kind", ["i1", "i8", "f2", ">f4", "f8", "g"])
def test_any_type_and_order_of_array_is_taken(square, front, kind):
    vertices, faces = (np.array(values, kind) for values in square)
    strided = np.repeat(faces, 2, axis=1)[:, ::2]
    assert np.array_equal(
        unlit(Mesh(np.asfortranarray(vertices), strided), front), unlit(Mesh(*square), front)
    )


def test_arrays_come_out_with_their_shapes_and_no_copy(square, front):
    frame = Scene(Mesh(*square)).render(front)
    inside = np.zeros((40, 40), bool)
    inside[10:30, 10:30] = True
    np.testing.assert_array_equal(frame.mask, inside, strict=True)
    np.testing.assert_array_equal(frame.depth, inside * np.float32(4), strict=True)
    assert frame.normals[20, 20].tolist() == [0, 0, 1]
    assert [frame.face_ids[at] for at in [(28, 28), (11, 11), (0, 0)]] == [0, 1, -1]
    for array in (frame.color, frame.depth, frame.normals, frame.barycentrics):
        assert array.flags.writeable and not array.base.flags.owndata


def test_colours_are_srgb_and_v_points_up(square, front):
    for colors in ([51, 102, 153], [[0.2, 0.4, 0.6, 1]] * 4):
        assert unlit(Mesh(*square, colors=colors), front)[20, 20].tolist() == [51, 102, 153, 255]
    for texture in (TEXTURE, TEXTURE / 255, Image.fromarray(TEXTURE).convert("P")):
        color = unlit(Mesh(*square, uvs=UVS, texture=texture), front)
        assert color[[15, 25], 20, :3].tolist() == [[255, 0, 0], [0, 0, 255]]


def test_trimesh_brings_its_colours_textures_and_nodes(square, front):
    faced = trimesh.Trimesh(*square, face_colors=[[255, 0, 0], [0, 255, 0]])
    assert unlit(faced, front)[[28, 11], [28, 11], :3].tolist() == [[255, 0, 0], [0, 255, 0]]
    textured = trimesh.Trimesh(
        *square, visual=trimesh.visual.TextureVisuals(UVS, image=Image.fromarray(TEXTURE))
    )
    assert np.array_equal(unlit(textured, front), unlit(Mesh(*square, uvs=UVS, texture=TEXTURE), front))
    cloud = trimesh.PointCloud([[0, 0, 0]], colors=[[9, 8, 7]])
    assert unlit(cloud, front)[20, 20].tolist() == [9, 8, 7, 255]

    for name in ("knot.glb", "shell.ply"):
        own = Scene(f"assets/{name}").render(size=(80, 60), shading="unlit")
        other = Scene(trimesh.load(f"assets/{name}")).render(own.camera, shading="unlit")
        assert np.isclose(other.depth, own.depth, rtol=1e-4).mean() > 0.995
        # Of the last two balls, trimesh drops the glass's transmission and rounds the velvet's dark colour.
        alike = np.abs(other.color.astype(int) - own.color).max(axis=2) <= 2
        assert alike[own.mask & (own.object_ids < 5)].mean() > 0.95


def test_items_move_and_an_earlier_frame_keeps_its_data(square, front):
    mesh = Mesh(np.array(square[0]) / 2, square[1])
    scene = Scene([mesh, (mesh, translation_matrix([1.5, 0, 0]))])
    before = scene.render(front)
    scene.set_pose(0, translation_matrix([0, 0, 2]))
    scene.set_vertices(1, np.array(square[0]) / 2 + [0, 0, -1])
    after = scene.render(front)
    assert before.object_ids[20, [20, 35, 2]].tolist() == [1, 2, 0]
    assert before.depth[20, [20, 35]].tolist() == [4, 4]
    assert after.depth[20, [20, 35]].tolist() == pytest.approx([2, 5])
    np.testing.assert_allclose(scene.bounds, [[-0.5, -0.5, -1], [2, 0.5, 2]], atol=1e-6)


def test_bytes_are_a_model_and_a_missing_texture_is_a_warning():
    frames = [
        Scene(item).render(size=(32, 32))
        for item in ("assets/knot.glb", Path("assets/knot.glb").read_bytes())
    ]
    assert np.array_equal(frames[0].color, frames[1].color)
    Path("assets/vase-glaze.png").unlink()
    with pytest.warns(NearplaneWarning, match="vase-glaze") as caught:
        Scene("assets/vase.obj")
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="vase-glaze"):
        Scene("assets/vase.obj", strict=True)


def test_a_photograph_shows_around_the_model_and_through_it(square, front):
    photo = np.random.default_rng(1).integers(0, 256, (40, 40, 3), np.uint8)
    photo[20, 20] = [0, 0, 255]
    color = unlit(Mesh(*square, colors=[1.0, 0, 0, 0.5]), front, background=photo)
    assert np.array_equal(color[:10, :, :3], photo[:10]) and color[..., 3].min() == 255
    # Half of each in linear light.
    np.testing.assert_allclose(color[20, 20, :3], [188, 0, 188], atol=1)
