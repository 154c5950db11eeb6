//! Fits the materials of formats that have no alpha mode to their images.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::derive;
use crate::error::Result;
use crate::{AlphaMode, Image, Map, Material};

/// Settles what depends on which maps were found, and on what their images show.
pub(crate) fn fit_to_images(
    materials: &mut [Material],
    images: &mut Vec<Image>,
    may_be_heights: &[bool],
) -> Result<()> {
    let [mut masks, mut normals, mut opaques] = [(); 3].map(|()| HashMap::new());
    let [mut cut_outs, mut holed] = [(); 2].map(|()| HashMap::new());
    for (material, &may_be_heights) in materials.iter_mut().zip(may_be_heights) {
        fit_factors(material);
        if let Some(map) = material.normal_map.as_mut().filter(|_| may_be_heights) {
            convert(map, images, &mut normals, derive::is_height_map, derive::normals_of_heights)?;
        }
        if let Some(map) = &mut material.alpha_map {
            convert(map, images, &mut masks, |image| !derive::has_alpha(image), derive::luminance_as_alpha)?;
            let cut_out =
                *cut_outs.entry(map.image).or_insert_with(|| derive::is_cut_out(&images[map.image]));
            let solid = material.base_color[3] == 1.0;
            material.alpha_mode = if cut_out && solid { AlphaMode::Mask(0.5) } else { AlphaMode::Blend };
        } else if let Some(map) = &mut material.base_color_map {
            // Any other alpha may be gloss or left over, and only counts in an alpha map.
            match (
                *holed.entry(map.image).or_insert_with(|| has_holes(&images[map.image])),
                material.alpha_mode,
            ) {
                (true, AlphaMode::Opaque) => material.alpha_mode = AlphaMode::Mask(0.5),
                (false, AlphaMode::Blend) => {
                    convert(map, images, &mut opaques, derive::has_alpha, derive::opaque)?
                }
                _ => {}
            }
        }
    }
    Ok(())
}

/// Whether alpha is plainly a cut-out, with both holes and something around them.
fn has_holes(image: &Image) -> bool {
    let has = |alphas: RangeInclusive<u8>| {
        let within =
            |texels: &[[u8; 4]]| texels.iter().fold(false, |any, texel| any | alphas.contains(&texel[3]));
        image.texels.par_chunks(1 << 16).any(within)
    };
    has(0..=15) && has(240..=255) && derive::is_cut_out(image)
}

/// Exporters leave a factor at zero, or leave it out, where a map takes its place.
fn fit_factors(material: &mut Material) {
    if material.base_color_map.is_some() && material.base_color[..3] == [0.0; 3] {
        material.base_color[..3].fill(1.0);
    }
    if material.alpha_map.is_some() && material.base_color[3] == 0.0 {
        material.base_color[3] = 1.0;
    }
    if material.emissive_map.is_some() && material.emissive == [0.0; 3] {
        material.emissive = [1.0; 3];
    }
    if material.roughness_map.is_some() {
        material.roughness = 1.0;
    }
    if material.metallic_map.is_some() {
        material.metallic = 1.0;
    }
}

/// Points `map` at a converted image if its own `needs` that. `done` remembers the answers.
fn convert(
    map: &mut Map,
    images: &mut Vec<Image>,
    done: &mut HashMap<usize, usize>,
    needs: fn(&Image) -> bool,
    make: fn(&Image) -> Result<Image>,
) -> Result<()> {
    map.image = match done.entry(map.image) {
        Entry::Occupied(known) => *known.get(),
        Entry::Vacant(new) if needs(&images[map.image]) => {
            images.push(make(&images[map.image])?);
            *new.insert(images.len() - 1)
        }
        Entry::Vacant(new) => *new.insert(map.image),
    };
    Ok(())
}
