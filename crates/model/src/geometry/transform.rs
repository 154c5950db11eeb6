//! An affine map, and what it does to a vertex.

use glam::{DAffine3, DMat3, DVec3};

use super::{direction, widen};
use crate::Mesh;

pub(crate) struct Transform {
    points: DAffine3,
    normals: DMat3,
    pub(crate) mirrors: bool,
}

impl Transform {
    #[inline]
    pub(crate) fn new(points: DAffine3) -> Self {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = points.matrix3;
        // Cofactors give the inverse transpose's directions, and exist where an axis is scaled to zero.
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        let mirrors = z.dot(cofactors.z_axis) < 0.0;
        Self { points, normals: if mirrors { -cofactors } else { cofactors }, mirrors }
    }

    #[inline]
    pub(crate) fn position(&self, position: DVec3) -> [f32; 3] {
        self.points.transform_point3(position).as_vec3().to_array()
    }

    #[inline]
    pub(crate) fn normal(&self, normal: DVec3) -> [f32; 3] {
        direction(self.normals * normal)
    }

    #[inline]
    pub(crate) fn tangent(&self, tangent: DVec3, sign: f32) -> [f32; 4] {
        let [x, y, z] = direction(self.points.matrix3 * tangent);
        [x, y, z, if self.mirrors { -sign } else { sign }]
    }

    /// Moves a mesh, whose front faces stay in front.
    pub(crate) fn apply(&self, mesh: &mut Mesh) {
        mesh.positions.iter_mut().for_each(|position| *position = self.position(widen(*position)));
        mesh.normals.iter_mut().for_each(|normal| *normal = self.normal(widen(*normal)));
        for tangent in &mut mesh.tangents {
            let [direction @ .., sign] = *tangent;
            *tangent = self.tangent(widen(direction), sign);
        }
        if self.mirrors {
            mesh.reverse_winding();
        }
    }
}
