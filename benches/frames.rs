//! Whole frames in each look, and encoding one.

use criterion::Criterion;
use nearplane_render::model::{Image, Map, Material, Model};
use nearplane_render::{Frame, Scene, Settings, Shading};

use crate::scenes::{SIZE, pattern, torus};

pub(crate) fn run(criterion: &mut Criterion) {
    let (mut model, mut material) = (Model::from_meshes(vec![torus(220)]).unwrap(), Material::default());
    model.images.extend(Image::new(1024, 1024, pattern(1024)));
    material.base_color_map = Some(Map::new(0));
    (model.materials, model.meshes[0].material) = (vec![material], Some(0));
    let (scene, mut frame) = (Scene::new(model).unwrap(), Frame::default());

    type Change = fn(&mut Settings);
    let looks: [(&str, Change); 5] = [
        ("headlight", |settings| settings.shading = Shading::Headlight),
        ("wireframe", |settings| settings.wireframe = true),
        ("shadows", |settings| settings.shadows = true),
        ("occlusion", |settings| settings.ambient_occlusion = true),
        ("studio", |_| {}),
    ];
    let mut group = criterion.benchmark_group("frames");
    for (name, change) in looks {
        let mut settings = Settings::new(SIZE[0], SIZE[1]);
        change(&mut settings);
        group.bench_function(name, |bencher| {
            bencher.iter(|| scene.render_into(&settings, &mut frame).unwrap())
        });
    }
    let frame = scene.render(&Settings::new(SIZE[0], SIZE[1])).unwrap();
    group.bench_function("png", |bencher| bencher.iter(|| frame.write_png(std::io::sink()).unwrap()));
}
