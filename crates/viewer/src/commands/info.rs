//! `nearplane info`.

use std::io::{self, Write};

use nearplane_render::model::{AlphaMode, Map, Material, Model};
use serde::Serialize;

use crate::Status;
use crate::cli::InfoArgs;
use crate::cli::values::{AXES, name_of};
use crate::inputs::{self, Counts, TOPOLOGIES};
use crate::terminal::{self, counted, printable};

/// Objects, materials or images that are listed for a person. JSON has them all.
const MOST_LISTED: usize = 40;

#[derive(Serialize)]
struct Info<'a> {
    file: String,
    format: Option<String>,
    up: Option<&'static str>,
    triangles: usize,
    lines: usize,
    points: usize,
    vertices: usize,
    bounds: [[f64; 3]; 2],
    objects: Vec<Object<'a>>,
    materials: Vec<Surface<'a>>,
    images: Vec<Image<'a>>,
    warnings: &'a [String],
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
    let model = Model::load_with(&args.model, &args.load.options())?;
    let info = Info::new(args.model.display().to_string(), &model);
    model.warnings.iter().for_each(terminal::warning);
    if args.json { terminal::output_json(&info) } else { terminal::output(|out| info.write(out)) }?;
    Ok(Status::Success)
}

impl<'a> Info<'a> {
    fn new(file: String, model: &'a Model) -> Self {
        let mut counts = vec![Counts::default(); model.objects.len()];
        for mesh in &model.meshes {
            let kind = TOPOLOGIES.iter().position(|&kind| kind == mesh.topology);
            if let Some((counts, kind)) = counts.get_mut(mesh.object).zip(kind) {
                counts[kind] += mesh.count();
            }
        }
        let objects = (1..).zip(&model.objects).zip(counts);
        let [triangles, lines, points] = TOPOLOGIES.map(|kind| model.count(kind));
        Self {
            file,
            format: model.format.map(|format| format.to_string()),
            up: name_of(AXES, model.up),
            triangles,
            lines,
            points,
            vertices: model.meshes.iter().map(|mesh| mesh.positions.len()).sum(),
            bounds: model.bounds().unwrap_or_default().map(Into::into),
            objects: objects
                .map(|((id, name), [triangles, lines, points])| Object { id, name, triangles, lines, points })
                .collect(),
            materials: model.materials.iter().map(Surface::new).collect(),
            images: model
                .images
                .iter()
                .map(|image| Image { name: &image.name, width: image.width, height: image.height })
                .collect(),
            warnings: &model.warnings,
        }
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let [low, high] = self.bounds;
        let size = [0, 1, 2].map(|axis| high[axis] - low[axis]);
        // Six digits of the model's size, however far it is from zero.
        let decimals = (6.0 - libm::log10(size.into_iter().fold(1e-30, f64::max))).clamp(0.0, 30.0) as usize;
        let number = |value: f64| format!("{value:.decimals$}").parse().unwrap_or(value).to_string();

        writeln!(out, "file       {}", printable(&self.file))?;
        writeln!(
            out,
            "format     {}, {} up",
            self.format.as_deref().unwrap_or("unknown"),
            self.up.unwrap_or("other")
        )?;
        writeln!(out, "geometry   {}", inputs::describe([self.triangles, self.lines, self.points]))?;
        writeln!(out, "bounds     {} to {}", low.map(number).join(","), high.map(number).join(","))?;
        writeln!(out, "size       {}", size.map(number).join(" x "))?;
        list(out, "object", &self.objects, |Object { id, name, triangles, lines, points }| {
            format!("{id}  {}: {}", named(name), inputs::describe([*triangles, *lines, *points]))
        })?;
        list(out, "material", &self.materials, |surface| {
            let Surface { name, metallic, roughness, alpha_mode, .. } = surface;
            let maps = if surface.maps.is_empty() { "none".into() } else { surface.maps.join(", ") };
            format!(
                "{}: {alpha_mode}, metallic {metallic:.2}, roughness {roughness:.2}; maps: {maps}",
                named(name)
            )
        })?;
        list(out, "image", &self.images, |Image { name, width, height }| {
            format!("{}: {width}x{height}", named(name))
        })
    }
}

impl<'a> Surface<'a> {
    fn new(material: &'a Material) -> Self {
        let maps: [(&str, Option<Map>); 7] = [
            ("base_color", material.base_color_map),
            ("alpha", material.alpha_map),
            ("metallic", material.metallic_map),
            ("roughness", material.roughness_map),
            ("normal", material.normal_map),
            ("occlusion", material.occlusion_map),
            ("emissive", material.emissive_map),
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

fn named(name: &str) -> &str {
    if name.is_empty() { "(unnamed)" } else { name }
}

fn list<T>(out: &mut dyn Write, noun: &str, items: &[T], line: impl Fn(&T) -> String) -> io::Result<()> {
    if !items.is_empty() {
        writeln!(out, "\n{}", counted(items.len(), noun))?;
    }
    for item in items.iter().take(MOST_LISTED) {
        writeln!(out, "  {}", printable(line(item)))?;
    }
    if items.len() > MOST_LISTED {
        writeln!(out, "  and {} more, which --json lists", items.len() - MOST_LISTED)?;
    }
    Ok(())
}
