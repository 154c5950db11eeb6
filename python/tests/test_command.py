"""The command in the wheel, and the same bytes from it as from Python."""

from pathlib import Path

import numpy as np
import pytest

import nearplane
from nearplane import Camera, Scene

SIZE = (96, 64)
CASES = {
    "knot.glb --shadows --ao --exposure 0.3": {"shadows": True, "ao": True, "exposure": 0.3},
    "knot.glb --environment assets/sky.hdr --environment-rotation 40 --skybox --lights file": {
        "environment": "assets/sky.hdr",
        "environment_rotation": 40,
        "skybox": True,
        "lights": "file",
    },
    "vase.obj --edges --grid --axes --flat --color #336699 --line-width 2 --samples 16": {
        "edges": True,
        "grid": True,
        "axes": True,
        "flat": True,
        "color": (0x33, 0x66, 0x99),
        "line_width": 2,
        "samples": 16,
    },
    "gear.stl --wireframe --background transparent --up -x": {
        "wireframe": True,
        "background": "transparent",
        "up": "-x",
    },
    "shell.ply --shading normals --cull front --fit 90": {"shading": "normals", "cull": "front", "fit": 90},
    "gear.stl --section -y=50% --shadows": {"section": "-y=50%", "shadows": True},
    "knot.glb --section 1,0,2=0.25": {"section": (np.array([1, 0, 2]), 0.25)},
    "gear.stl --view top --azimuth 10 --zoom 2 --ortho": {
        "camera": Camera.orbit(10, view="top", zoom=2, ortho=True, size=SIZE)
    },
    "vase.obj --eye 1,2,3 --target 0,1,0 --fov 50": {
        "camera": Camera.look_at([1, 2, 3], [0, 1, 0], fov=50, size=SIZE)
    },
    "manta.glb --time 1.5 --file-camera diver --hide school": {
        "camera": Camera.from_model("diver", size=SIZE),
        "time": 1.5,
        "hide": "school",
    },
}


@pytest.mark.parametrize("line", CASES)
def test_python_and_the_command_give_the_same_bytes(command, line):
    data = "--depth depth.npy --normals normals.npy --ids object_ids.npy --face-ids face_ids.npy"
    command(f"render assets/{line} --size 96x64 -o a.png --save-camera camera.json {data}")
    scene = Scene(f"assets/{line.split()[0]}")
    # The first finds its data in a second pass, and the next in the same one.
    for camera in (CASES[line].get("camera"), Camera.from_file("camera.json")):
        frame = scene.render(**{**CASES[line], "camera": camera}, size=SIZE)
        frame.save("b.png")
        assert Path("b.png").read_bytes() == Path("a.png").read_bytes() == frame._repr_png_()
        for name in ("depth", "normals", "object_ids", "face_ids"):
            np.testing.assert_array_equal(getattr(frame, name), np.load(f"{name}.npy"), strict=True)


def test_the_command_has_its_statuses_and_its_version(command):
    assert nearplane.__version__.encode() in command("--version")
    command("render assets/gear.stl --size 8x8 --reference none.png", status=1)
    command("info missing.obj", status=2)
