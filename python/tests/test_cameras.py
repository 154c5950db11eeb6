"""Each convention against its closed form."""

import numpy as np
import pytest
from trimesh.transformations import euler_matrix, translation_matrix

from nearplane import Camera, Mesh, Scene

K = np.array([[70.0, 0, 27.25], [0, 90, 21.5], [0, 0, 1]])
WORLD_TO_CAMERA = translation_matrix([0.2, -0.1, 4]) @ euler_matrix(0.5, -0.4, 2.1)


def seen_points(frame, K, world_to_camera):
    """Where OpenCV's rays through the pixels' centres end, by their depths."""
    v, u = np.nonzero(frame.mask)
    local = np.linalg.inv(K) @ [u, v, np.ones_like(u)] * frame.depth[v, u]
    return (np.linalg.inv(world_to_camera) @ np.vstack([local, np.ones_like(u)]))[:3].T


@pytest.mark.parametrize("offset", [0, 5e6])
def test_opencv_pixels_meet_the_surface_where_the_barycentrics_say(square, offset):
    vertices, faces = np.array(square[0]) + float(offset), np.array(square[1])
    pose = WORLD_TO_CAMERA @ translation_matrix([-offset] * 3)
    frame = Scene(Mesh(vertices, faces)).render(Camera.from_opencv(K, pose, (64, 48)))
    corners = vertices[faces[frame.face_ids[frame.mask]]] - offset
    points = np.einsum("nk,nkc->nc", frame.barycentrics[frame.mask], corners)
    assert len(points) > 800
    np.testing.assert_allclose(seen_points(frame, K, WORLD_TO_CAMERA), points, atol=1e-4)


def test_opencv_counts_from_the_centre_of_the_first_pixel():
    camera = Camera.from_opencv([[10, 0, 3], [0, 10, 2], [0, 0, 1]], np.eye(4), (8, 8))
    frame = Scene(Mesh([[0.2, 0.3, 1]])).render(camera, point_size=1, samples=16, background="transparent")
    assert np.argwhere(frame.color[..., 3]).tolist() == [[5, 5]]
    assert frame.color[5, 5, 3] == 255


def test_opengl_looks_down_minus_z_with_y_up(square):
    pose = np.linalg.inv(WORLD_TO_CAMERA) @ np.diag([1, -1, -1, 1])
    camera = Camera.from_opengl(pose, yfov=0.7, size=(64, 48))
    focal = 24 / np.tan(0.35)
    expected = np.array([[focal, 0, 31.5], [0, focal, 23.5], [0, 0, 1]])
    points = seen_points(Scene(Mesh(*square)).render(camera), expected, WORLD_TO_CAMERA)
    assert np.abs(points[:, 2]).max() < 1e-5
    assert 0.97 < np.abs(points[:, :2]).max() < 1.001
    for found, wanted in zip(camera.to_opencv(), (expected, WORLD_TO_CAMERA), strict=True):
        np.testing.assert_allclose(found, wanted, atol=1e-9)


def test_an_orbit_turns_counter_clockwise_and_its_frame_knows_the_camera(square):
    scene = Scene(Mesh(*square))
    frame = scene.render(Camera.orbit(30, 45, size=(64, 48)))
    intrinsics, pose = frame.camera.to_opencv()
    np.testing.assert_allclose(-pose[2, :3], np.array([0.5, 1, 0.75**0.5]) * 0.5**0.5, atol=1e-9)
    assert np.abs(seen_points(frame, intrinsics, pose)[:, 2]).max() < 1e-5
    assert np.array_equal(scene.render(frame.camera).color, frame.color)


def test_planes_cut_and_an_orthographic_view_has_parallel_rays(square):
    tilted = Scene([(Mesh(*square), euler_matrix(0, 1, 0))])
    depth = tilted.render(Camera.look_at([0, 0, 4], size=(64, 64), near=3.8, far=4.3, ortho=True)).depth
    row = depth[32][depth[32] > 0]
    assert 3.8 <= row.min() < 3.87 and 4.23 < row.max() <= 4.3
    np.testing.assert_allclose(np.diff(row), np.tan(1) * 8 * np.tan(np.radians(15)) / 64, rtol=1e-3)
