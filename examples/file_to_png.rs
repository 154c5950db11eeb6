//! A model's file to a picture: `file_to_png MODEL OUT.png`.

use nearplane_render::{Scene, Settings};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().collect();
    let [_, model, output] = arguments.as_slice() else {
        return Err("usage: file_to_png MODEL OUT.png".into());
    };

    let mut settings = Settings::new(1280, 720);
    settings.shadows = true;
    Ok(Scene::open(model)?.render(&settings)?.save(output)?)
}
