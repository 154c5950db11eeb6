//! One vertex, face or edge of a PLY file, and the ways in which it may hold a colour.

use super::header::{Element, Property, Scalar, slot};
use crate::error::{Fault, Result};
use crate::{color, limits};

/// The constant spherical harmonic, 1 / (2 sqrt(pi)).
const FIRST_HARMONIC: f64 = 0.282_094_791_773_878_14;

#[derive(Default)]
pub(super) struct Record {
    pub(super) scalars: [f64; slot::IGNORED + 1],
    pub(super) indices: Vec<f64>,
    pub(super) corner_uvs: Vec<f64>,
}

impl Record {
    /// Takes an element's values from `next`, which is given each one's type and slot.
    #[inline]
    pub(super) fn read(
        &mut self,
        element: &Element,
        mut next: impl FnMut(Scalar, usize) -> Result<f64>,
    ) -> Result<()> {
        for &Property { slot, scalar, length } in &element.properties {
            let Some(length) = length else {
                self.scalars[slot] = next(scalar, slot)?;
                continue;
            };
            let length = next(length, slot)?;
            if f64::from(length as u32) != length {
                return Err(Fault::malformed(format!("{} is not the length of a list", brief(length))));
            }
            let mut list = match slot {
                slot::INDICES => Some(&mut self.indices),
                slot::CORNER_UVS => Some(&mut self.corner_uvs),
                _ => None,
            };
            list.iter_mut().for_each(|list| list.clear());
            limits::check(length as u64, limits::PRIMITIVES, "values in a list")?;
            for _ in 0..length as u32 {
                let value = next(scalar, slot)?;
                list.iter_mut().for_each(|list| list.push(value));
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn vector<const N: usize>(&self, slot: usize) -> [f32; N] {
        std::array::from_fn(|k| self.scalars[slot + k] as f32)
    }

    /// In sRGB, on the file's own scale.
    #[inline]
    pub(super) fn color(&self, kind: Colors) -> [f32; 4] {
        let [r, g, b] = match kind {
            Colors::Channels(_) => self.vector(slot::COLOR),
            Colors::Splat => {
                [0, 1, 2].map(|k| (0.5 + FIRST_HARMONIC * self.scalars[slot::HARMONIC + k]) as f32)
            }
            Colors::Packed => {
                // The Point Cloud Library passes the four bytes off as a float.
                let value = self.scalars[slot::PACKED];
                let is_whole = value.abs() < 4_294_967_296.0 && value as i64 as f64 == value;
                let bits = if is_whole { value as i64 as u32 } else { (value as f32).to_bits() };
                [16, 8, 0].map(|shift| f32::from((bits >> shift) as u8))
            }
        };
        [r, g, b, 1.0]
    }
}

#[derive(Clone, Copy)]
pub(super) enum Colors {
    Channels(Scalar),
    Packed,
    Splat,
}

impl Colors {
    pub(super) fn of(element: &Element) -> Option<Self> {
        let red = element.property(slot::COLOR).filter(|_| element.has(slot::COLOR, 3));
        red.map(|red| Self::Channels(red.scalar))
            .or(element.has(slot::PACKED, 1).then_some(Self::Packed))
            .or(element.has(slot::HARMONIC, 3).then_some(Self::Splat))
    }

    /// Integers are bytes unless their values say otherwise; floats may be on any scale.
    pub(super) fn linearize(self, colors: &mut [[f32; 4]]) {
        let white = match self {
            Self::Splat => 1.0,
            Self::Packed => 255.0,
            Self::Channels(scalar) if scalar.is_float() => color::white_level(&*colors),
            Self::Channels(_) => color::white_level(&*colors).max(255.0),
        };
        color::linearize(colors, white);
    }
}

/// A number for a message, without the hundreds of digits that a wild one would take.
pub(super) fn brief(value: f64) -> String {
    if f64::from(value as i32) == value { value.to_string() } else { format!("{value:?}") }
}
