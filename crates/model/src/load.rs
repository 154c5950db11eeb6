//! From a path to a model: picks the reader, then applies what all formats share.

use std::path::{Path, PathBuf};

use crate::error::Fault;
use crate::geometry::Bounds;
use crate::report::Report;
use crate::texture::Source;
use crate::{Error, Format, Image, Map, Material, Model, gltf, obj, ply, stl};

/// Choices for [`Model::load_with`].
///
/// ```
/// let mut options = nearplane_model::LoadOptions::default();
/// options.crease_angle = 60.0;
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Where a file gives neither normals nor smoothing groups, faces that meet at more than this
    /// many degrees keep a sharp edge. From 0 to 180; 40 by default.
    pub crease_angle: f64,
    /// An image to be the base colour of every mesh that has texture coordinates and no such map.
    pub texture: Option<PathBuf>,
    /// Whether warnings make the load fail, with [`Error::Strict`].
    pub strict: bool,
}

impl Default for LoadOptions {
    fn default() -> Self {
        Self { crease_angle: 40.0, texture: None, strict: false }
    }
}

impl Model {
    /// Reads an OBJ, STL, PLY, glTF or GLB file, with the materials and images that it names.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is damaged, is past a limit or has nothing to draw.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path, &LoadOptions::default())
    }

    /// As [`Model::load`], with options.
    ///
    /// # Errors
    ///
    /// Also if the crease angle is out of range, if the texture cannot be read, or if loading is
    /// strict and there is a warning.
    pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        if !(0.0..=180.0).contains(&options.crease_angle) {
            let detail = format!("the crease angle is {}; give 0 to 180 degrees", options.crease_angle);
            return Err(Error::InvalidArgument { detail });
        }
        let mut report = Report::default();
        report.depends_on(path);

        let decode =
            |file: &PathBuf| Source::File(file.clone()).decode().map_err(|fault| fault.in_file(file));
        let (model, texture) = rayon::join(
            || read(path, options.crease_angle, &mut report),
            || options.texture.as_ref().map(decode).transpose(),
        );
        let mut model = model.map_err(|fault| fault.in_file(path))?;
        if let (Some(image), Some(file)) = (texture?, &options.texture) {
            report.depends_on(file);
            if !model.apply_texture(image) {
                report.warn(file, "not used, as no mesh has texture coordinates and lacks a base colour map");
            }
        }

        report.attach_to(&mut model);
        if options.strict && !model.warnings.is_empty() {
            return Err(Error::Strict { warnings: model.warnings });
        }
        Ok(model)
    }

    /// Returns whether any mesh took the image.
    fn apply_texture(&mut self, image: Image) -> bool {
        let map = Some(Map::new(self.images.len()));
        // Meshes without coordinates may share a material with those that have them, so it is copied.
        let mut copies = std::collections::HashMap::new();
        for mesh in self.meshes.iter_mut().filter(|mesh| !mesh.uvs.is_empty()) {
            let old = mesh.material.map(|index| &self.materials[index]);
            if old.is_some_and(|old| old.base_color_map.is_some()) {
                continue;
            }
            let mut material =
                old.cloned().unwrap_or(Material { base_color: [1.0; 4], ..Material::default() });
            material.base_color_map = map;
            if material.base_color[..3] == [0.0; 3] {
                material.base_color[..3].fill(1.0);
            }
            mesh.material = Some(*copies.entry(mesh.material).or_insert_with(|| {
                self.materials.push(material);
                self.materials.len() - 1
            }));
        }
        self.images.push(image);
        self.drop_unused();
        !copies.is_empty()
    }

    /// Leaves only the objects, materials and images that something refers to.
    fn drop_unused(&mut self) {
        keep_used(&mut self.objects, self.meshes.iter_mut().map(|mesh| &mut mesh.object));
        keep_used(&mut self.materials, self.meshes.iter_mut().filter_map(|mesh| mesh.material.as_mut()));
        let maps = self.materials.iter_mut().flat_map(Material::maps_mut).flatten();
        keep_used(&mut self.images, maps.map(|map| &mut map.image));
    }
}

fn read(path: &Path, crease_angle: f64, report: &mut Report) -> Result<Model, Fault> {
    let format = Format::of_file(path)?;
    let mut model = match format {
        Format::Obj => obj::read(path, crease_angle, report)?,
        Format::Stl => stl::read(path, crease_angle, report)?,
        Format::Ply => ply::read(path, crease_angle, report)?,
        Format::Gltf => gltf::read(path, report)?,
    };
    model.format = Some(format);
    model.meshes.retain(|mesh| !mesh.indices.is_empty());
    if model.meshes.is_empty() {
        return Err(Fault::empty("it has no triangle, line or point with finite coordinates"));
    }
    model.drop_unused();

    // Readers choose an origin from the first vertices, which may not be typical of the rest.
    let origin = model.origin;
    if origin != glam::DVec3::ZERO && Bounds::of_meshes(&model.meshes).moved(origin).far_center().is_none() {
        for position in model.meshes.iter_mut().flat_map(|mesh| &mut mesh.positions) {
            *position = (crate::geometry::widen(*position) + origin).as_vec3().to_array();
        }
        model.origin = glam::DVec3::ZERO;
    }
    Ok(model)
}

/// Removes the items that no index refers to, keeping their order, and renumbers the indices.
fn keep_used<'a, T>(items: &mut Vec<T>, indices: impl Iterator<Item = &'a mut usize>) {
    let indices: Vec<_> = indices.collect();
    let mut used: Vec<usize> = indices.iter().map(|index| **index).collect();
    used.sort_unstable();
    used.dedup();
    for index in indices {
        *index = used.partition_point(|other| other < index);
    }
    let numbered = std::mem::take(items).into_iter().enumerate();
    *items = numbered.filter(|(k, _)| used.binary_search(k).is_ok()).map(|(_, item)| item).collect();
}
