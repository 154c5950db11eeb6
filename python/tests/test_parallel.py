"""Threads, forks, pickles, signals and a cluster."""

import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import trimesh

from nearplane import Camera, Mesh, Scene

CAMERAS = [Camera.orbit(45 * k, 20, size=(48, 32 + k)) for k in range(8)]


def contents(frame):
    return frame.color.tobytes(), frame.depth.tobytes()


def test_many_at_once_and_threads_give_the_frames_of_one_by_one():
    scene = Scene("assets/knot.glb")
    expected = [contents(scene.render(camera, shadows=True)) for camera in CAMERAS]
    assert list(map(contents, scene.render_many(iter(CAMERAS), shadows=True))) == expected
    with ThreadPoolExecutor(4) as threads:
        assert (
            list(threads.map(lambda camera: contents(scene.render(camera, shadows=True)), CAMERAS))
            == expected
        )
    assert scene.render_many([]) == []


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_draws_with_threads_of_its_own():
    scene, context = Scene("assets/vase.obj"), multiprocessing.get_context("fork")
    expected, results = contents(scene.render(CAMERAS[0])), context.Queue()
    child = context.Process(target=lambda: results.put(contents(scene.render_many(CAMERAS)[0])), daemon=True)
    child.start()
    assert results.get(timeout=120) == expected


def test_a_pickle_holds_the_files_the_poses_and_the_vertices(square):
    shutil.make_archive("vase", "zip", "assets", ".")
    scene = Scene(["assets/vase.obj", "vase.zip/vase.obj", Mesh(*square), trimesh.creation.box()])
    scene.set_pose(1, trimesh.transformations.translation_matrix([2, 0, 0]))
    scene.set_vertices(2, np.array(square[0]) * [3, 1, 1])
    data = pickle.dumps((scene, CAMERAS[1]))
    shutil.rmtree("assets")
    os.remove("vase.zip")
    copy, camera = pickle.loads(pickle.dumps(pickle.loads(data)))
    assert contents(copy.render(camera)) == contents(scene.render(CAMERAS[1]))


def test_another_thread_runs_meanwhile_and_ctrl_c_stops_many_frames():
    scene = Scene("assets/knot.glb")
    # Far more work than a test could wait for.
    cameras = [Camera.orbit(size=(64, 64))] * 200_000
    # A shell starts its background jobs with SIGINT ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        scene.render_many(cameras, shadows=True, ao=True, samples=16)
    assert scene.render(CAMERAS[0]).mask.any()


def test_a_dask_cluster_gives_the_bytes_of_one_process(root, tmp_path):
    subprocess.run(
        [sys.executable, root / "python/examples/dask_views.py", "assets/vase.obj", "out"],
        check=True,
        timeout=300,
    )
    scene = Scene("assets/vase.obj")
    for k in range(24):
        frame = scene.render(Camera.orbit(15 * k, 20, size=(224, 224)), shadows=True)
        assert (tmp_path / f"out/{k:02}.png").read_bytes() == frame._repr_png_()
