"""Spreads the views of a model over a Dask cluster: dask_views.py MODEL FOLDER [SCHEDULER]."""

import sys
from pathlib import Path

from dask.distributed import Client

import nearplane

VIEWS, BATCH = 24, 4


def draw(cameras: list[nearplane.Camera], scene: nearplane.Scene, folder: Path, first: int) -> int:
    for number, frame in enumerate(scene.render_many(cameras, shadows=True), first):
        frame.save(folder / f"{number:02}.png")
    return len(cameras)


def main(model: str, folder: str, scheduler: str | None = None) -> None:
    cameras = [nearplane.Camera.orbit(360 * k / VIEWS, 20, size=(224, 224)) for k in range(VIEWS)]
    local = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(scheduler) if scheduler else Client(**local) as client:
        # The scene goes to each worker once, with its files. The folder must be one that they all see.
        scene = client.scatter(nearplane.Scene(model), broadcast=True, hash=False)
        tasks = [
            client.submit(draw, cameras[k : k + BATCH], scene, Path(folder).resolve(), k)
            for k in range(0, VIEWS, BATCH)
        ]
        print(sum(client.gather(tasks)), "views are in", folder)


if __name__ == "__main__":
    main(*sys.argv[1:])
