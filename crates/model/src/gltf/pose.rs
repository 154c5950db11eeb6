//! Moves a mesh into the world, by its node or by its skin.

use glam::{DAffine3, DMat3, DVec3};

use super::scene::Instance;
use crate::error::{Fault, Result};
use crate::geometry::{direction, widen};
use crate::{Mesh, Topology};

/// Four joints for each vertex, and how much each counts.
pub(super) struct Influences {
    pub(super) joints: Vec<[f32; 4]>,
    pub(super) weights: Vec<[f32; 4]>,
}

/// An affine map, with what it does to normals.
struct Transform {
    points: DAffine3,
    normals: DMat3,
    /// -1 if it mirrors, else 1.
    handedness: f64,
}

impl Transform {
    fn new(mut points: DAffine3, origin: DVec3) -> Self {
        points.translation -= origin;
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = points.matrix3;
        let handedness = if points.matrix3.determinant() < 0.0 { -1.0 } else { 1.0 };
        // Cofactors give the inverse transpose's directions, and exist where an axis is scaled to zero.
        Self {
            points,
            normals: DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * handedness,
            handedness,
        }
    }

    #[inline]
    fn apply(&self, mesh: &mut Mesh, vertex: usize) {
        mesh.positions[vertex] =
            self.points.transform_point3(widen(mesh.positions[vertex])).as_vec3().to_array();
        if let Some(normal) = mesh.normals.get_mut(vertex) {
            *normal = direction(self.normals * widen(*normal));
        }
        if let Some([tangent @ .., sign]) = mesh.tangents.get_mut(vertex) {
            *tangent = direction(self.points.matrix3 * widen(*tangent));
            *sign *= self.handedness as f32;
        }
    }
}

pub(super) fn place(
    mesh: &mut Mesh,
    instance: &Instance,
    influences: &[Influences],
    origin: DVec3,
) -> Result<()> {
    let rigid = Transform::new(instance.world_from_mesh, origin);
    let joints = instance.joints.as_deref().unwrap_or_default();
    // A skin's vertices each have their own transform, and most of them decide the winding.
    let mut handedness = 0.0;
    for vertex in 0..mesh.positions.len() {
        let skinned = blend(joints, influences, vertex)?.map(|blended| Transform::new(blended, origin));
        let transform = skinned.as_ref().unwrap_or(&rigid);
        transform.apply(mesh, vertex);
        handedness += transform.handedness;
    }
    if handedness < 0.0 && mesh.topology == Topology::Triangles {
        mesh.indices.as_chunks_mut::<3>().0.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    }
    Ok(())
}

/// The weighted mean of a vertex's joints, if it has any.
#[inline]
fn blend(joints: &[DAffine3], influences: &[Influences], vertex: usize) -> Result<Option<DAffine3>> {
    let (mut sum, mut total) = ([0.0; 12], 0.0);
    let pairs = influences.iter().flat_map(|set| set.joints[vertex].into_iter().zip(set.weights[vertex]));
    for (joint, weight) in pairs.filter(|&(_, weight)| weight > 0.0) {
        let (joint, weight) = (joint as usize, f64::from(weight));
        let out_of_range =
            || Fault::malformed(format!("joint {joint} is out of range, as the skin has {}", joints.len()));
        let matrix = joints.get(joint).ok_or_else(out_of_range)?.to_cols_array();
        sum.iter_mut().zip(matrix).for_each(|(sum, value)| *sum += weight * value);
        total += weight;
    }
    Ok((total > 0.0).then(|| DAffine3::from_cols_array(&sum.map(|value| value / total))))
}
