//! The normals of the places whose faces are all of one group, and all near their mean.
//!
//! Faces are measured twice, once to be added and once to be compared. That is quicker than keeping them.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::Vec3;
use rayon::prelude::*;

use super::faces::{self, Face};
use super::smoothing::{self, BY_ANGLE, Smoother};
use super::surface::{Stretch, Surface};
use crate::geometry::FLAT;
use crate::pipeline;

/// The cosine within which faces are taken to be wound alike, without a look at their edges.
const GENTLE: f32 = 0.9;

/// For each place, its normal and whether it is sharp instead, which leaves that zero.
pub(super) fn means(surface: &Surface, crease_angle: f64) -> (Vec<[f32; 3]>, Vec<bool>) {
    let count = surface.places.count;
    let is_flat = |stretch: &Stretch| (0..stretch.triangles.len()).all(|k| stretch.group(k) == FLAT);
    if surface.stretches.iter().all(is_flat) {
        return (vec![[0.0; 3]; count], vec![true; count]);
    }
    let (mut means, groups) = sums(surface);
    let unit = |sum: &mut [f32; 3]| *sum = smoothing::unit(Vec3::from(*sum)).unwrap_or_default().into();
    means.par_iter_mut().with_min_len(1 << 12).for_each(unit);

    let nearest = Smoother::new(crease_angle).half_crease.max(GENTLE);
    let is_sharp: Vec<_> = (0..count).map(|_| AtomicBool::new(false)).collect();
    surface.stretches.par_iter().for_each_init(Vec::new, |faces, stretch| {
        faces::measure::<false>(stretch, faces);
        for (k, (places, face)) in surface.corners(stretch).zip(&*faces).enumerate() {
            let group = stretch.group(k);
            for place in places.map(|place| place as usize) {
                let is_apart = group == FLAT || groups.get(place).is_some_and(|&other| other != group);
                if is_apart || face.normal.dot(means[place].into()) < nearest {
                    is_sharp[place].store(true, Relaxed);
                }
            }
        }
    });
    let is_sharp: Vec<bool> = is_sharp.into_iter().map(AtomicBool::into_inner).collect();
    means.iter_mut().zip(&is_sharp).filter(|(_, is_sharp)| **is_sharp).for_each(|(mean, _)| *mean = [0.0; 3]);
    (means, is_sharp)
}

/// For each place, the angle-weighted sum of its faces, and the group of one of them if any has one.
/// They are added in the triangles' order, so that threads have no say in the rounding.
fn sums(surface: &Surface) -> (Vec<[f32; 3]>, Vec<u32>) {
    let has_groups = surface.stretches.iter().any(|stretch| !stretch.groups.is_empty());
    let mut groups = vec![BY_ANGLE; if has_groups { surface.places.count } else { 0 }];
    // Written at once, since memory that is read first takes a second fault when it is written.
    let mut sums: Vec<_> =
        rayon::iter::repeat_n([0.0; 3], surface.places.count).with_min_len(1 << 14).collect();
    let add = |stretch: &Stretch, faces: &mut Vec<Face>| {
        for (k, (places, face)) in surface.corners(stretch).zip(&*faces).enumerate() {
            for (corner, place) in places.into_iter().enumerate() {
                let sum = &mut sums[place as usize];
                *sum = (Vec3::from(*sum) + face.normal * face.angle(corner)).into();
                groups.get_mut(place as usize).into_iter().for_each(|group| *group = stretch.group(k));
            }
        }
    };
    pipeline::each(&surface.stretches, faces::measure::<true>, add);
    (sums, groups)
}
