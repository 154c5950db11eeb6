//! `nearplane info`.

mod text;
mod tree;

use nearplane_render::model::{AlphaMode, Asset, Map, Material, Mesh};
use serde::Serialize;

use crate::cli::InfoArgs;
use crate::cli::values::{AXES, name_of};
use crate::contents::{Counts, TOPOLOGIES};
use crate::status::Status;
use crate::{load, terminal};
use tree::Tree;

#[derive(Serialize)]
struct Info<'a> {
    file: String,
    format: Option<String>,
    up: Option<&'static str>,
    metres_per_unit: Option<f64>,
    triangles: usize,
    lines: usize,
    points: usize,
    vertices: usize,
    bounds: [[f64; 3]; 2],
    objects: Vec<Object<'a>>,
    materials: Vec<Surface<'a>>,
    images: Vec<Image<'a>>,
    warnings: &'a [String],
    stored: Stored,
    approximated_extensions: &'a [String],
    ignored_extensions: &'a [String],
    #[serde(flatten)]
    tree: Tree<'a>,
}

/// With each mesh counted once.
#[derive(Serialize)]
struct Stored {
    meshes: usize,
    triangles: usize,
    lines: usize,
    points: usize,
}

#[derive(Serialize)]
struct Object<'a> {
    /// As `--ids` has it.
    id: usize,
    name: &'a str,
    triangles: usize,
    lines: usize,
    points: usize,
}

#[derive(Serialize)]
struct Surface<'a> {
    name: &'a str,
    /// Linear.
    base_color: [f32; 4],
    metallic: f32,
    roughness: f32,
    alpha_mode: &'static str,
    double_sided: bool,
    unlit: bool,
    maps: Vec<&'static str>,
}

#[derive(Serialize)]
struct Image<'a> {
    name: &'a str,
    width: u32,
    height: u32,
}

pub(crate) fn run(args: &InfoArgs) -> anyhow::Result<Status> {
    let asset = load::asset(&args.model, &args.load.options())?;
    let info = Info::new(args.model.display().to_string(), &asset);
    asset
        .warnings
        .iter()
        .chain(asset.tree.clips().iter().flat_map(|clip| &clip.warnings))
        .for_each(terminal::warning);
    if args.json { terminal::output_json(&info) } else { terminal::output(|out| info.write(out)) }?;
    Ok(Status::Success)
}

impl<'a> Info<'a> {
    fn new(file: String, asset: &'a Asset) -> Self {
        let (tree, pose, mut vertices) = (&asset.tree, asset.tree.pose(None, 0.0), 0);
        let mut counts = vec![Counts::default(); tree.objects().len()];
        for (index, instance) in tree.instances().iter().enumerate() {
            let mesh = &asset.meshes[instance.mesh];
            add(&mut counts[instance.object], mesh);
            vertices += pose.instance(index).map_or(0, |_| mesh.positions.len());
        }
        let objects = (1..).zip(tree.objects().iter().map(|object| &*object.name)).zip(counts);
        let [triangles, lines, points] = TOPOLOGIES.map(|kind| asset.count(kind));
        Self {
            file,
            format: asset.format.map(|format| format.to_string()),
            up: name_of(AXES, asset.up),
            metres_per_unit: asset.unit,
            triangles,
            lines,
            points,
            vertices,
            bounds: asset.bounds().unwrap_or_default().map(Into::into),
            objects: objects
                .map(|((id, name), [triangles, lines, points])| Object { id, name, triangles, lines, points })
                .collect(),
            materials: asset.materials.iter().map(Surface::new).collect(),
            images: asset
                .images
                .iter()
                .map(|image| Image { name: &image.name, width: image.width, height: image.height })
                .collect(),
            warnings: &asset.warnings,
            stored: Stored::new(&asset.meshes),
            approximated_extensions: &asset.approximated,
            ignored_extensions: &asset.ignored,
            tree: Tree::new(asset),
        }
    }
}

fn add(counts: &mut Counts, mesh: &Mesh) {
    counts
        .iter_mut()
        .zip(TOPOLOGIES)
        .filter(|pair| pair.1 == mesh.topology)
        .for_each(|pair| *pair.0 += mesh.count());
}

impl Stored {
    fn new(meshes: &[Mesh]) -> Self {
        let mut counts = Counts::default();
        meshes.iter().for_each(|mesh| add(&mut counts, mesh));
        let [triangles, lines, points] = counts;
        Self { meshes: meshes.len(), triangles, lines, points }
    }

    fn counts(&self) -> Counts {
        [self.triangles, self.lines, self.points]
    }
}

impl<'a> Surface<'a> {
    fn new(material: &'a Material) -> Self {
        let maps: [(&str, Option<Map>); 15] = [
            ("base_color", material.base_color_map),
            ("alpha", material.alpha_map),
            ("metallic", material.metallic_map),
            ("roughness", material.roughness_map),
            ("normal", material.normal_map),
            ("occlusion", material.occlusion_map),
            ("emissive", material.emissive_map),
            ("specular", material.specular_map),
            ("specular_color", material.specular_color_map),
            ("transmission", material.transmission_map),
            ("sheen_color", material.sheen_color_map),
            ("sheen_roughness", material.sheen_roughness_map),
            ("clearcoat", material.clearcoat_map),
            ("clearcoat_roughness", material.clearcoat_roughness_map),
            ("clearcoat_normal", material.clearcoat_normal_map),
        ];
        Self {
            name: &material.name,
            base_color: material.base_color,
            metallic: material.metallic,
            roughness: material.roughness,
            alpha_mode: match material.alpha_mode {
                AlphaMode::Mask(_) => "mask",
                AlphaMode::Blend => "blend",
                _ => "opaque",
            },
            double_sided: material.double_sided,
            unlit: material.unlit,
            maps: maps.into_iter().filter_map(|(name, map)| map.map(|_| name)).collect(),
        }
    }
}
