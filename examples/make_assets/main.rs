//! Writes the sample models and the sky of assets/: `make_assets FOLDER`.

mod gear;
mod glb;
mod knot;
mod manta;
mod shell;
mod sky;
mod surface;
mod vase;

use std::path::Path;

use nearplane_render::write_file;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::env::args_os().nth(1).ok_or("usage: make_assets FOLDER")?;
    let files = [
        ("knot.glb", knot::glb()?),
        ("manta.glb", manta::glb()),
        ("gear.stl", gear::stl()),
        ("shell.ply", shell::ply()),
        ("sky.hdr", sky::hdr()?),
        ("vase.obj", vase::obj().into_bytes()),
        ("vase.mtl", vase::MTL.into()),
        ("vase-glaze.png", vase::glaze()?),
    ];
    for (name, bytes) in files {
        write_file(Path::new(&folder).join(name), |file| file.write_all(&bytes))?;
    }
    Ok(())
}
