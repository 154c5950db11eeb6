//! The files' lamps, where they are now.

use nearplane_model::{Lamp, LampKind};

use super::Scene;
use crate::glam::DVec3;

pub(crate) struct PlacedLamp<'a> {
    pub(crate) lamp: &'a Lamp,
    pub(crate) kind: LampKind,
    pub(crate) position: DVec3,
    /// The unit vector against the way that it points.
    pub(crate) back: DVec3,
}

impl Scene {
    /// The place and the cause of each fault in a lamp of the files. Such a lamp gives no light.
    pub fn lamp_faults(&self) -> Vec<&str> {
        let lamps = self.figures.iter().flat_map(|figure| figure.body.tree.lamps());
        lamps.filter_map(|lamp| Some(lamp.kind.as_ref().err()?.as_str())).collect()
    }

    /// Those that give light.
    pub(crate) fn lamps(&self) -> Vec<PlacedLamp<'_>> {
        let mut placed = Vec::new();
        for figure in self.figures.iter().filter(|figure| !figure.body.tree.lamps().is_empty()) {
            let pose = figure.body.pose();
            let shines =
                |lamp: &&Lamp| pose.is_visible(lamp.node) && lamp.intensity > 0.0 && lamp.color != [0.0; 3];
            placed.extend(figure.body.tree.lamps().iter().filter(shines).filter_map(|lamp| {
                let matrix = Some(figure.world_from_body * pose.node(lamp.node))
                    .filter(|matrix| matrix.is_finite())?;
                let (position, back) = (matrix.translation, matrix.matrix3.z_axis.normalize_or(DVec3::Z));
                Some(PlacedLamp { lamp, kind: *lamp.kind.as_ref().ok()?, position, back })
            }));
        }
        placed
    }
}
