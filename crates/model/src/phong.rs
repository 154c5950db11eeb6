//! What FBX and COLLADA materials have in common: maps that stand in for factors, and images whose
//! meaning shows only once they are decoded.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use glam::{Affine2, Vec2};

use crate::color::{linear, unit};
use crate::error::Result;
use crate::files::Files;
use crate::report::Report;
use crate::texture::{self, Combiner, MapFiles, Source, Store, TileSets};
use crate::{Image, Map, Material, Mesh, geometry, limits};

/// How a file's material colours are to be taken. Blender writes linear light, and others sRGB.
#[derive(Clone, Copy)]
pub(crate) struct Colors {
    pub(crate) linear: bool,
}

impl Colors {
    /// Past white, a value is a strength and no longer on the sRGB curve.
    pub(crate) fn light(self, color: [f64; 3]) -> [f32; 3] {
        color.map(|value| match value as f32 {
            value if value > 1.0 => value.min(1e30),
            value if self.linear => unit(value),
            value => linear(unit(value)),
        })
    }
}

/// A transform of coordinates whose v runs up the image, for ours, which runs down.
pub(crate) fn flipped(transform: Affine2) -> Affine2 {
    let flip = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);
    Some(flip * transform * flip).filter(Affine2::is_finite).unwrap_or_default()
}

/// A model's materials, and the images that their maps are waiting for.
pub(crate) struct Palette {
    materials: Vec<Material>,
    files: Files,
    store: Store,
    tiles: TileSets,
    /// Images in which white is clear where they are an alpha map with no alpha, and smooth where they
    /// are a roughness map.
    pub(crate) white_is_clear: HashSet<usize>,
    pub(crate) white_is_smooth: HashSet<usize>,
    /// Images that only count as an alpha map if they have alpha or are plainly a cut-out.
    pub(crate) doubtful: HashSet<usize>,
    /// The single-sided copy of each material that has one.
    one_sided: HashMap<(Option<usize>, bool), usize>,
}

impl Palette {
    pub(crate) fn new(files: &Files) -> Self {
        let (materials, tiles, white_is_clear, white_is_smooth, doubtful, one_sided) = Default::default();
        Self {
            materials,
            files: files.clone(),
            store: Store::new(files),
            tiles,
            white_is_clear,
            white_is_smooth,
            doubtful,
            one_sided,
        }
    }

    pub(crate) fn add(&mut self, material: Material) -> Result<usize> {
        limits::check(self.materials.len() as u64 + 1, limits::MATERIALS, "or more materials")?;
        self.materials.push(material);
        Ok(self.materials.len() - 1)
    }

    pub(crate) fn add_image(&mut self, files: MapFiles) -> usize {
        self.tiles.add(files, &self.files, &mut self.store)
    }

    pub(crate) fn embed_image(&mut self, name: String, bytes: Vec<u8>) -> usize {
        self.store.add(Source::embedded(name, bytes))
    }

    /// Makes the faces that one object has twice, back to back, single-sided. Objects share the copies
    /// of materials that this takes.
    pub(crate) fn separate_sides(&mut self, meshes: &mut Vec<Mesh>) {
        let (count, own) = (self.materials.len(), Vec::from_iter(meshes.iter().map(|mesh| mesh.material)));
        meshes.iter_mut().enumerate().for_each(|(index, mesh)| mesh.object = index);
        geometry::separate_sides(meshes, &mut self.materials);
        let copies = self.materials.split_off(count);
        for mesh in meshes {
            let old = own[std::mem::take(&mut mesh.object)];
            if let Some(copy) = mesh.material.and_then(|index| copies.get(index.checked_sub(count)?)) {
                mesh.material =
                    Some(*self.one_sided.entry((old, mesh.colors.is_empty())).or_insert_with(|| {
                        self.materials.push(copy.clone());
                        self.materials.len() - 1
                    }));
            }
        }
    }

    pub(crate) fn finish(self, model: &Path, report: &mut Report) -> Result<(Vec<Material>, Vec<Image>)> {
        let Self { mut materials, store, tiles, white_is_clear, white_is_smooth, doubtful, .. } = self;
        let among =
            |map: Option<Map>, images: &HashSet<usize>| map.is_some_and(|map| images.contains(&map.image));
        let traits = materials.iter().map(|m| {
            [
                among(m.alpha_map, &white_is_clear),
                among(m.roughness_map, &white_is_smooth),
                among(m.alpha_map, &doubtful),
            ]
        });
        let traits: Vec<_> = traits.collect();
        let mut images = tiles.finish(store, &mut materials, model, report)?;
        let clear: Vec<_> = images.iter().map(texture::has_alpha).collect();
        let stark: Vec<_> =
            images.iter().map(|image| !doubtful.is_empty() && is_black_and_white(image)).collect();
        let (mut combiner, mut negatives) = (Combiner::new(&images), HashMap::new());
        let mut invert = |map: &mut Map| -> Result<()> {
            let negative = |[[r, g, b, alpha], _]: [[u8; 4]; 2]| [!r, !g, !b, alpha];
            let image = match negatives.get(&map.image) {
                Some(&known) => known,
                None => combiner.add(&mut images, [map.image; 2], &negative)?,
            };
            negatives.insert(std::mem::replace(&mut map.image, image), image);
            Ok(())
        };
        for (material, [alpha, roughness, doubted]) in materials.iter_mut().zip(traits) {
            material.alpha_map.take_if(|map| doubted && !clear[map.image] && !stark[map.image]);
            if let Some(color) = material.base_color_map {
                material.base_color[..3].fill(1.0);
                // Exporters wire a colour map to transparency whether or not it has any.
                material.alpha_map.take_if(|alpha| alpha.image == color.image && !clear[alpha.image]);
            }
            material
                .alpha_map
                .iter_mut()
                .filter(|map| alpha && !clear[map.image])
                .try_for_each(&mut invert)?;
            material.roughness_map.iter_mut().filter(|_| roughness).try_for_each(&mut invert)?;
        }
        let may_be_heights = vec![true; materials.len()];
        texture::fit_to_images(&mut materials, &mut images, &may_be_heights)?;
        Ok((materials, images))
    }
}

/// Whether at most a tenth of an image lies between the two.
fn is_black_and_white(image: &Image) -> bool {
    10 * image.texels.iter().filter(|texel| (16..240).contains(&texel[1])).count() <= image.texels.len()
}
