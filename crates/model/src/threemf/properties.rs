//! The resources that give triangles their look.

use super::attributes::{integers, numbers};
use crate::error::{Fault, Result, quote};
use crate::text::expect_number;
use crate::xml::Tag;
use crate::{Wrap, srgb};

/// Properties that triangles choose from. Colours are linear.
pub(super) enum Group {
    Bases(Vec<(String, [f32; 4])>),
    Colors(Vec<[f32; 4]>),
    Coordinates {
        texture: u32,
        uvs: Vec<[f32; 2]>,
    },
    /// Mixtures of these members of a group of bases.
    Composites {
        bases: u32,
        members: Vec<u32>,
        shares: Vec<Vec<f64>>,
    },
    /// Each row has an index into each of the groups, lowest layer first.
    Layers {
        groups: Vec<u32>,
        multiplied: Vec<bool>,
        rows: Vec<Vec<u32>>,
    },
}

pub(super) struct Texture {
    pub(super) path: String,
    pub(super) wrap: [Wrap; 2],
    pub(super) nearest: bool,
}

impl Group {
    pub(super) fn add(&mut self, tag: &Tag) -> Result<()> {
        match (self, tag.name()) {
            (Self::Bases(bases), "base") => {
                bases.push((tag.get("name").unwrap_or_default().into_owned(), color(tag, "displaycolor")?))
            }
            (Self::Colors(colors), "color") => colors.push(color(tag, "color")?),
            (Self::Coordinates { uvs, .. }, "tex2coord") => {
                let number = |name| expect_number(tag.get(name).unwrap_or_default().trim_ascii().as_bytes());
                uvs.push([number("u")? as f32, (1.0 - number("v")?) as f32]);
            }
            (Self::Composites { shares, .. }, "composite") => shares.push(numbers(tag, "values")?),
            (Self::Layers { rows, .. }, "multi") => rows.push(integers(tag, "pindices")?),
            _ => {}
        }
        Ok(())
    }
}

impl Texture {
    pub(super) fn of(tag: &Tag) -> Self {
        let wrap = ["tilestyleu", "tilestylev"].map(|name| match tag.get(name).as_deref() {
            Some("mirror") => Wrap::Mirror,
            Some("clamp" | "none") => Wrap::Clamp,
            _ => Wrap::Repeat,
        });
        let nearest = tag.get("filter").is_some_and(|filter| filter == "nearest");
        Self { path: tag.get("path").unwrap_or_default().into_owned(), wrap, nearest }
    }
}

/// `#RRGGBB` or `#RRGGBBAA`, in sRGB. Without one, grey.
fn color(tag: &Tag, name: &str) -> Result<[f32; 4]> {
    let text = tag.get(name).unwrap_or("#CCCCCC".into());
    let digits = text.trim_ascii().trim_start_matches('#');
    match (digits.len(), u32::from_str_radix(digits, 16)) {
        (6, Ok(rgb)) => Ok(srgb::decode((rgb << 8 | 0xff).to_be_bytes())),
        (8, Ok(rgba)) => Ok(srgb::decode(rgba.to_be_bytes())),
        _ => Err(Fault::malformed(format!("{} is not a colour", quote(&*text)))),
    }
}
