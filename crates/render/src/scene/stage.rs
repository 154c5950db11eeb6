//! What views, the ground and the lights are fitted to.

use std::sync::Arc;

use super::space::sphere;
use super::{Aabb, Figure, Space};
use crate::glam::DVec3;

/// Half the ground's side, in radii of the stage.
pub(crate) const GROUND_REACH: f64 = 2.5;

/// A scene's shape as it is now, or an outline that stands in for it.
#[derive(Clone)]
pub(crate) struct Stage {
    figures: Vec<Figure>,
    outline: Option<Arc<[Aabb]>>,
    /// Empty if all is hidden.
    pub(crate) bounds: Aabb,
    /// A sphere around it.
    pub(crate) centre: DVec3,
    pub(crate) radius: f64,
    /// Scene space, in which shaders see positions.
    pub(crate) space: Space,
}

impl Stage {
    pub(super) fn new(figures: &[Figure], outline: Option<Arc<[Aabb]>>) -> Self {
        let (figures, space) = (figures.to_vec(), Space { origin: DVec3::ZERO, unit: 1.0 });
        let stage = Self { figures, outline, bounds: Aabb::EMPTY, centre: DVec3::ZERO, radius: 1.0, space };
        let [low, high] = [-1.0, 1.0]
            .map(|sign| DVec3::from(DVec3::AXES.map(|axis| stage.reach(axis * sign))) * sign + 0.0);
        let bounds = Aabb { low, high };
        let (centre, radius) = sphere(&bounds);
        let origin = stage.figures.first().map_or(DVec3::ZERO, |figure| figure.world_from_body.translation);
        Self { bounds, centre, radius, space: Space::around(&bounds, origin), ..stage }
    }

    /// The largest `direction · point` over it.
    pub(crate) fn support(&self, direction: DVec3) -> f64 {
        if self.bounds.is_empty() { direction.dot(self.centre) } else { self.reach(direction) }
    }

    /// The same over all that it sweeps through as it turns about the unit `axis` at `pivot`.
    pub(crate) fn swept_support(&self, pivot: DVec3, axis: DVec3, direction: DVec3) -> f64 {
        let (along, across) = (direction.dot(axis), direction.cross(axis).length());
        if across == 0.0 || self.bounds.is_empty() {
            return self.support(direction);
        }
        let space = Space { origin: pivot, unit: self.space.unit };
        let reach = match &self.outline {
            Some(boxes) => {
                let corners = boxes.iter().flat_map(Aabb::corners).map(|corner| space.enter(corner));
                corners
                    .map(|point| point.dot(axis) * along + point.cross(axis).length() * across)
                    .fold(f64::MIN, f64::max)
            }
            None => self
                .figures
                .iter()
                .fold(f64::MIN, |most, figure| figure.swept_support(&space, axis, [along, across], most)),
        };
        reach * space.unit + direction.dot(pivot)
    }

    fn reach(&self, direction: DVec3) -> f64 {
        match &self.outline {
            Some(boxes) => {
                boxes.iter().map(|bounds| bounds.support(direction)).fold(f64::NEG_INFINITY, f64::max)
            }
            None => {
                self.figures.iter().fold(f64::NEG_INFINITY, |most, figure| figure.support(direction, most))
            }
        }
    }
}
