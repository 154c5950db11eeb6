//! The normals of the corners that meet at one position: angle-weighted means of face normals.

use glam::Vec3;

use crate::geometry::FLAT;

/// The group of a face that is smoothed with those within the crease angle of it.
pub(super) const BY_ANGLE: u32 = u32::MAX;

/// With more corners than this, comparing every pair would be slow, and faces are pooled.
const CROWDED: usize = 96;

#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub(super) draft: u32,
    /// Its place in the draft's indices.
    pub(super) index: u32,
    pub(super) vertex: u32,
    /// The positions of its triangle's next corner and of the one before.
    pub(super) ends: [u32; 2],
    pub(super) group: u32,
    /// Corners of different surfaces are smoothed apart.
    pub(super) surface: u32,
    /// Whether `face` was turned over to agree with its neighbours, so that the result must be too.
    pub(super) is_turned: bool,
    /// The unit normal of its face, or zero if that has no area.
    pub(super) face: Vec3,
    pub(super) angle: f32,
    /// The result.
    pub(super) normal: [f32; 3],
}

pub(super) struct Smoother {
    /// The cosine of the crease angle, and of half of it.
    crease: f32,
    pub(super) half_crease: f32,
    /// The direction and the weighted sum of each face, or pool of faces.
    pools: Vec<(Vec3, Vec3)>,
}

impl Smoother {
    pub(super) fn new(crease_angle: f64) -> Self {
        // The slack keeps rounding from splitting faces that meet at exactly the crease angle.
        let cosine = |degrees: f64| (libm::cos(degrees.to_radians()) - 1e-6) as f32;
        Self { crease: cosine(crease_angle), half_crease: cosine(crease_angle / 2.0), pools: Vec::new() }
    }

    /// Sets the normal of each corner, and may reorder them.
    pub(super) fn smooth(&mut self, fan: &mut [Corner]) {
        fan.sort_by_key(|corner| (corner.surface, corner.group));
        for group in fan.chunk_by_mut(|a, b| (a.surface, a.group) == (b.surface, b.group)) {
            let mean = unit(weighted_sum(group));
            // Faces within half the crease angle of their mean are within all of it of each other.
            let is_near =
                |corner: &Corner| mean.is_some_and(|mean| corner.face.dot(mean) >= self.half_crease);
            match group[0].group {
                FLAT => group.iter_mut().for_each(|corner| corner.set(None)),
                BY_ANGLE if !group.iter().all(is_near) => self.by_sheet(group, mean),
                _ => group.iter_mut().for_each(|corner| corner.set(mean)),
            }
        }
    }

    /// Faces that are joined by gentle steps make one sheet with one normal, however far it curves in
    /// all. Otherwise a seam would show along edges that are not sharp.
    fn by_sheet(&mut self, mut corners: &mut [Corner], mean: Option<Vec3>) {
        if corners.len() > CROWDED {
            return self.by_angle(corners, mean);
        }
        while !corners.is_empty() {
            let (mut joined, mut next) = (1, 0);
            while next < joined {
                let unjoined = joined..corners.len();
                for other in unjoined {
                    if corners[next].face.dot(corners[other].face) >= self.crease {
                        corners.swap(joined, other);
                        joined += 1;
                    }
                }
                next += 1;
            }
            let sheet;
            (sheet, corners) = corners.split_at_mut(joined);
            let is_blunt = |normal: &Vec3| sheet.iter().all(|corner| corner.face.dot(*normal) >= self.crease);
            match unit(weighted_sum(sheet)).filter(is_blunt) {
                None => self.by_angle(sheet, mean),
                normal => sheet.iter_mut().for_each(|corner| corner.set(normal)),
            }
        }
    }

    /// Each face takes the mean of those near it, as the tip of a cone needs.
    fn by_angle(&mut self, corners: &mut [Corner], mean: Option<Vec3>) {
        // A pool is a cell about 7 degrees wide, so there are never many more than a thousand.
        let cell = |corner: &Corner| corner.face.to_array().map(|x| (x * 8.0 + 8.5) as u8);
        let crowded = corners.len() > CROWDED;
        if crowded {
            corners.sort_by_key(cell);
        }
        let same_pool = |a: &Corner, b: &Corner| crowded && cell(a) == cell(b);
        self.pools.clear();
        self.pools
            .extend(corners.chunk_by(same_pool).map(|pool| (pool[pool.len() / 2].face, weighted_sum(pool))));

        for (pool, &(face, _)) in corners.chunk_by_mut(same_pool).zip(&self.pools) {
            let near = self.pools.iter().filter(|(other, _)| face.dot(*other) >= self.crease);
            let sum: Vec3 = near.map(|(_, sum)| *sum).sum();
            let normal = if face == Vec3::ZERO { mean } else { unit(sum) };
            pool.iter_mut().for_each(|corner| corner.set(normal));
        }
    }
}

impl Corner {
    /// Where faces cancel out, each keeps its own normal. One with no area is never seen, and any
    /// unit vector will do.
    fn set(&mut self, normal: Option<Vec3>) {
        let normal = normal.unwrap_or(if self.face == Vec3::ZERO { Vec3::Z } else { self.face });
        self.normal = (if self.is_turned { Vec3::ZERO - normal } else { normal }).to_array();
    }
}

/// Divides, where glam multiplies by a reciprocal, so that an axis comes out exactly.
#[inline]
pub(super) fn unit(sum: Vec3) -> Option<Vec3> {
    Some(sum / sum.length()).filter(|unit| unit.is_finite())
}

/// Zero where the faces cancel out, as those of a two-sided sheet do, and only rounding is left.
fn weighted_sum(corners: &[Corner]) -> Vec3 {
    let sum: Vec3 = corners.iter().map(|corner| corner.face * corner.angle).sum();
    let weight: f32 = corners.iter().map(|corner| corner.angle).sum();
    if sum.length_squared() > 1e-8 * weight * weight { sum } else { Vec3::ZERO }
}
