"""Bad input, and pictures that differ."""

import math
from pathlib import Path

import numpy as np
import pytest

from nearplane import Camera, Environment, Mesh, NearplaneWarning, Scene

POINTS, EYE, K = np.eye(3), np.eye(4), np.diag([9, 9, 1])
CASES = [
    (lambda _: Mesh([[0, 0]]), ValueError, r"vertices has the shape \(1, 2\)"),
    (lambda _: Mesh([[0, 0, 0], [1]]), ValueError, "vertices"),
    (lambda _: Mesh("abc"), TypeError, "vertices"),
    (lambda _: Mesh(POINTS * 1j), TypeError, "vertices"),
    (lambda _: Mesh(np.zeros((0, 3))), ValueError, "vertices is empty"),
    (lambda _: Mesh([[0, math.nan, 0]]), ValueError, r"vertices\[0, 1\] is nan"),
    (lambda _: Mesh(POINTS * 1e300), ValueError, "vertices"),
    (lambda _: Mesh(POINTS, [[0, 1, 3]]), ValueError, r"faces\[0, 2\] is 3"),
    (lambda _: Mesh(POINTS, [[0, -1, 2]]), ValueError, r"faces\[0, 1\] is -1"),
    (lambda _: Mesh(POINTS, [[0, 1, 2**32 + 2]]), ValueError, "faces"),
    (lambda _: Mesh(POINTS, [[0, 1, 1.5]]), ValueError, "faces"),
    (lambda _: Mesh(POINTS, colors=POINTS * 255), ValueError, "colors runs"),
    (lambda _: Mesh(POINTS, normals=POINTS[:2]), ValueError, "normals"),
    (lambda _: Mesh(POINTS, texture=POINTS), ValueError, "texture needs uvs"),
    (lambda _: Scene("missing.obj"), FileNotFoundError, "missing.obj"),
    (lambda _: Scene("assets"), OSError, "assets"),
    (lambda _: Scene(b"glTF\2\0\0\0"), ValueError, "bytes"),
    (lambda _: Scene([]), ValueError, "items"),
    (lambda _: Scene(POINTS), TypeError, "items"),
    (lambda _: Scene("assets/knot.glb", variant="blue"), ValueError, "blue"),
    (lambda _: Scene([(Mesh(POINTS), EYE * [1, 1, 0, 1])]), ValueError, "item 0 is singular"),
    (lambda _: Scene("assets/gear.stl").set_vertices(0, POINTS), TypeError, "item 0"),
    (lambda _: Camera.from_opengl(EYE * math.nan, 1, (8, 8)), ValueError, "camera_to_world"),
    (lambda _: Camera.from_opengl(EYE, 45, (8, 8)), ValueError, "yfov, in radians"),
    (lambda _: Camera.from_opengl(EYE * [-1, 1, 1, 1], 1, (8, 8)), ValueError, "mirrors"),
    (lambda _: Camera.from_opencv(K * 0, EYE, (8, 8)), ValueError, "K must"),
    (lambda _: Camera.from_opencv(K, EYE, (8, 0)), ValueError, "size"),
    (lambda _: Camera.from_file("assets/vase.mtl"), ValueError, "vase.mtl"),
    (lambda _: Environment(np.zeros((2, 4, 3))), ValueError, "no light"),
    (lambda scene: scene.set_pose(1, EYE), ValueError, "item is 1"),
    (lambda scene: scene.set_pose(0, np.ones((4, 4))), ValueError, "last row"),
    (lambda scene: scene.set_vertices(0, POINTS[:2]), ValueError, "vertices"),
    (lambda scene: scene.render(shadow=True), TypeError, "'shadow'; did you mean 'shadows'"),
    (lambda scene: scene.render(samples=2), ValueError, "samples.*1, 4, 16"),
    (lambda scene: scene.render(shading="phong"), ValueError, "shading.*studio"),
    (lambda scene: scene.render(section="w=1"), ValueError, "section"),
    (lambda scene: scene.render(section=([0, 0, 0], 1)), ValueError, "section"),
    (lambda scene: scene.render(section=0.5), TypeError, "section"),
    (lambda scene: scene.render(ao="no"), TypeError, "ao"),
    (lambda scene: scene.render(exposure=10**400), ValueError, "exposure"),
    (lambda scene: scene.render(background="sky"), ValueError, "background"),
    (lambda scene: scene.render(size=(8, 8), background=np.zeros((4, 4, 3))), ValueError, "background"),
    (lambda scene: scene.render(environment="none.hdr"), FileNotFoundError, "none.hdr"),
    (lambda scene: scene.render(EYE), TypeError, "camera"),
    (lambda scene: scene.render(Camera.look_at([1, 1, 1], [1, 1, 1])), ValueError, "camera"),
    (lambda scene: scene.render(Camera.from_model("main")), ValueError, "main"),
    (lambda scene: scene.render_many([Camera.orbit(view="up")]), ValueError, "view"),
    (lambda scene: scene.render(size=(8, 8)).save("a.jpg"), ValueError, "PNG"),
    (lambda scene: scene.render(size=(8, 8)).save("assets/gear.stl/a.png"), OSError, "a.png"),
]


@pytest.mark.parametrize(("call", "kind", "words"), CASES)
def test_bad_input_names_the_argument_and_the_cause(call, kind, words):
    with pytest.raises(kind, match=words):
        call(Scene(Mesh(POINTS, [[0, 1, 2]])))


def test_a_blank_frame_says_why(square):
    away = Camera.look_at([0, 0, 5], [0, 0, 9], size=(8, 8))
    with pytest.warns(NearplaneWarning, match="behind the camera"):
        Scene(Mesh(*square)).render(away)
    with pytest.raises(ValueError, match="behind the camera"):
        Scene(Mesh(*square), strict=True).render(away)


def test_a_picture_test_fails_with_numbers_and_leaves_pictures(square, front, monkeypatch):
    frame, reference = Scene(Mesh(*square)).render(front), Path("expected/a.png")
    with pytest.raises(AssertionError, match="NEARPLANE_UPDATE=1"):
        frame.assert_matches(reference)
    with monkeypatch.context() as patch:
        patch.setenv("NEARPLANE_UPDATE", "1")
        frame.assert_matches(reference)

    frame.color[0, :3, 0] += 5
    with pytest.raises(AssertionError, match="3 of 1600 pixels differ, by up to 5"):
        frame.assert_matches(reference)
    assert sorted(path.name for path in reference.parent.iterdir()) == ["a.actual.png", "a.diff.png", "a.png"]
    frame.assert_matches(reference, tolerance=5)
    frame.assert_matches(reference, max_diff_pixels=3)
    assert list(reference.parent.iterdir()) == [reference]
