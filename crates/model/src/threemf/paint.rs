//! From a triangle's properties to a material, colours and texture coordinates.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use glam::Vec4;

use super::attributes::ABSENT;
use super::part::Part;
use super::properties::Group;
use crate::error::quote;
use crate::files::Finder;
use crate::input::Input;
use crate::report::Report;
use crate::texture::{self, Combiner, Store};
use crate::{AlphaMode, Image, Map, Material, srgb};

/// Layers, and members of a mixture, that are looked at.
const MOST_LAYERS: usize = 16;

/// What the triangles of one mesh have in common.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Look {
    #[default]
    Bare,
    Base {
        group: u32,
        index: u32,
    },
    Colors,
    /// A texture that multiplies the corners' colours, or lies over one sRGB colour that shows through it.
    Texture {
        id: u32,
        tinted: bool,
        over: Option<[u8; 4]>,
    },
}

impl Look {
    pub(super) fn has_colors(self) -> bool {
        matches!(self, Self::Colors | Self::Texture { tinted: true, .. })
    }

    pub(super) fn has_uvs(self) -> bool {
        matches!(self, Self::Texture { .. })
    }
}

/// A look, and the colour and the coordinates of each corner.
type Painted = (Look, [[f32; 4]; 3], [[f32; 2]; 3]);

/// `None` if the group or one of the indices is not there.
pub(super) fn paint(part: &Part, group: u32, indices: [u32; 3]) -> Option<Painted> {
    if group == ABSENT {
        return Some(Painted::default());
    }
    let (groups, multiplied, rows) = match part.groups.get(&group)? {
        Group::Bases(bases) => {
            let index = indices[0];
            return bases
                .get(index as usize)
                .map(|_| (Look::Base { group, index }, [[0.0; 4]; 3], [[0.0; 2]; 3]));
        }
        Group::Layers { groups, multiplied, rows } => {
            (groups.as_slice(), multiplied.as_slice(), Some(each(indices, |k| rows.get(k))?))
        }
        _ => (std::slice::from_ref(&group), &[][..], None),
    };

    let (mut look, mut colors, mut uvs) = (Look::Colors, [Vec4::ONE; 3], [[0.0; 2]; 3]);
    for (layer, id) in groups.iter().enumerate().take(MOST_LAYERS) {
        let indices = rows.map_or(indices, |rows| rows.map(|row| row.get(layer).copied().unwrap_or(0)));
        let (group, multiplies) = (part.groups.get(id)?, multiplied.get(layer) == Some(&true));
        if let Group::Coordinates { texture, uvs: all } = group {
            let over = (layer > 0 && !multiplies).then(|| srgb::encode(colors[0].into()));
            (look, uvs) = (
                Look::Texture { id: *texture, tinted: multiplies, over },
                each(indices, |k| all.get(k).copied())?,
            );
            continue;
        }
        let above = each(indices, |k| color(part, group, k))?;
        match &mut look {
            Look::Texture { tinted, .. } if multiplies && !*tinted => {
                (colors, *tinted) = ([Vec4::ONE; 3], true)
            }
            // Only a colour that hides the texture can be laid over it.
            Look::Texture { .. } if !multiplies && above.iter().any(|color| color.w < 1.0) => continue,
            _ if !multiplies => look = Look::Colors,
            _ => {}
        }
        for (below, above) in colors.iter_mut().zip(above) {
            // The lowest layer is opaque.
            let share = if layer == 0 { 1.0 } else { above.w };
            *below = if multiplies { *below * above } else { *below + (above - *below) * share }.with_w(1.0);
        }
    }
    Some((look, colors.map(|color| if look.has_colors() { color.into() } else { [0.0; 4] }), uvs))
}

fn each<T>(indices: [u32; 3], get: impl Fn(usize) -> Option<T>) -> Option<[T; 3]> {
    let [a, b, c] = indices.map(|index| get(index as usize));
    Some([a?, b?, c?])
}

fn color(part: &Part, group: &Group, index: usize) -> Option<Vec4> {
    match group {
        Group::Bases(bases) => Some(bases.get(index)?.1.into()),
        Group::Colors(colors) => Some((*colors.get(index)?).into()),
        Group::Composites { bases, members, shares } => {
            let Group::Bases(bases) = part.groups.get(bases)? else { return None };
            let (mut sum, mut total) = (Vec4::ZERO, 0.0);
            for (&member, &share) in members.iter().zip(shares.get(index)?).take(MOST_LAYERS) {
                // Shares that are all zero are equal.
                let share = (share as f32).max(1e-9);
                (sum, total) = (sum + Vec4::from(bases.get(member as usize)?.1) * share, total + share);
            }
            (total > 0.0).then(|| sum / total)
        }
        Group::Coordinates { .. } | Group::Layers { .. } => None,
    }
}

/// Makes one material for each look of each part.
pub(super) struct Painter<'a> {
    model: &'a Path,
    top: PathBuf,
    finder: Finder,
    store: Store,
    numbers: HashMap<(usize, Look), usize>,
    /// Each with the colour under its texture.
    materials: Vec<(Material, Option<[u8; 4]>)>,
}

impl<'a> Painter<'a> {
    pub(super) fn new(input: Input<'a>, top: &Path) -> Self {
        let (finder, store) = (Finder::new(input.files, top), Store::new(input.files));
        Self {
            model: input.path,
            top: top.into(),
            finder,
            store,
            numbers: HashMap::new(),
            materials: Vec::new(),
        }
    }

    pub(super) fn warn(&self, report: &mut Report, cause: impl Display) {
        report.warn(self.model, cause);
    }

    pub(super) fn material(
        &mut self,
        (number, part): (usize, &Part),
        look: Look,
        report: &mut Report,
    ) -> Option<usize> {
        if let Some(&known) = self.numbers.get(&(number, look)) {
            return Some(known);
        }
        let (mut material, mut under) = (Material::default(), None);
        match look {
            Look::Bare | Look::Colors => return None,
            Look::Base { group, index } => {
                let Group::Bases(bases) = part.groups.get(&group)? else { return None };
                (material.name, material.base_color) = bases.get(index as usize)?.clone();
                // Some write an alpha of zero for none.
                match &mut material.base_color[3] {
                    alpha @ (0.0 | 1.0) => *alpha = 1.0,
                    _ => material.alpha_mode = AlphaMode::Blend,
                }
            }
            Look::Texture { id, over, .. } => {
                (material.base_color_map, under) = (self.map(part, id, report), over);
            }
        }
        self.numbers.insert((number, look), self.materials.len());
        self.materials.push((material, under));
        Some(self.materials.len() - 1)
    }

    fn map(&mut self, part: &Part, id: u32, report: &mut Report) -> Option<Map> {
        let Some(texture) = part.textures.get(&id) else {
            self.warn(report, format_args!("texture {id} is used, but not defined"));
            return None;
        };
        let Some(path) = self.finder.find_escaped(&texture.path, &self.top) else {
            self.finder.missed(texture.path.trim_start_matches('/').as_bytes(), &self.top, report);
            self.warn(report, format_args!("texture {} is not in the package", quote(&texture.path)));
            return None;
        };
        let (wrap, nearest) = (texture.wrap, texture.nearest);
        Some(Map { wrap, nearest, nearest_minified: nearest, ..Map::new(self.store.add_file(path)) })
    }

    pub(super) fn finish(self, report: &mut Report) -> (Vec<Material>, Vec<Image>) {
        let (mut materials, unders): (Vec<_>, Vec<_>) = self.materials.into_iter().unzip();
        let mut images = self.store.finish(&mut materials, self.model, report);
        let (mut combiner, clear) =
            (Combiner::new(&images), Vec::from_iter(images.iter().map(texture::has_alpha)));
        for (material, under) in materials.iter_mut().zip(unders) {
            let Some(map) = &mut material.base_color_map else { continue };
            material.base_color = [1.0; 4];
            let Some(under) = under.filter(|_| clear[map.image]).map(|under| Vec4::from(srgb::decode(under)))
            else {
                continue;
            };
            let mix = |[texel, _]: [[u8; 4]; 2]| {
                let above = Vec4::from(srgb::decode(texel));
                srgb::encode((under + (above - under) * above.w).with_w(1.0).into())
            };
            match combiner.add(&mut images, [map.image; 2], &mix) {
                Ok(image) => map.image = image,
                Err(_) => {
                    report.warn(self.model, "a texture lies over too many colours for all to show through it")
                }
            }
        }
        (materials, images)
    }
}
