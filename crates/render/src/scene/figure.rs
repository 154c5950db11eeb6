//! A body in the world, and the search for its instances.

use std::collections::HashMap;
use std::sync::Arc;

use nearplane_model::Mesh;

use super::space::{power_above, sphere};
use super::{Aabb, Body, Part, Space};
use crate::glam::{DAffine3, DVec3, DVec4};
use crate::material::Finish;

/// One of a scene's models. Several may share a body.
#[derive(Clone)]
pub(crate) struct Figure {
    pub(crate) body: Arc<Body>,
    /// From the file's coordinates, less the body's origin.
    pub(crate) world_from_body: DAffine3,
    /// The objects of the figures before it.
    pub(super) first_object: u32,
}

/// One instance of a figure, as a draw needs it.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'a> {
    pub(super) figure: &'a Figure,
    pub(super) index: usize,
    /// The figure's index in its scene.
    pub(super) number: usize,
}

impl<'a> Placed<'a> {
    pub(crate) fn part(&self) -> &'a Part {
        &self.figure.body.parts[self.figure.body.instances[self.index].part]
    }

    pub(crate) fn mesh(&self) -> &'a Mesh {
        &self.part().mesh
    }

    pub(crate) fn finish(&self) -> &'a Finish {
        self.figure.body.materials.of(self.mesh())
    }

    pub(crate) fn world_from_part(&self) -> DAffine3 {
        self.figure.world_from_body
            * self.figure.body.instances[self.index].body_from_part.unwrap_or_default()
    }

    /// Whether its front faces have become the clockwise ones under `matrix`.
    pub(crate) fn is_mirrored(&self, matrix: &DAffine3) -> bool {
        (matrix.matrix3.determinant() < 0.0) != self.part().mirrored
    }

    /// A primitive's place in the order of the files, which settles ties in depth.
    pub(crate) fn rank(&self, primitive: u32) -> u64 {
        (self.number as u64) << 32 | self.source(primitive) as u64
    }

    /// The id of the object that a primitive belongs to.
    pub(crate) fn object_id(&self, primitive: u32) -> u32 {
        (self.object(primitive) as u32).wrapping_add(self.figure.first_object).wrapping_add(1)
    }

    pub(crate) fn object_name(&self, primitive: u32) -> &'a str {
        &self.figure.body.tree.objects()[self.object(primitive)].name
    }

    fn object(&self, primitive: u32) -> usize {
        self.figure.body.tree.instances()[self.source(primitive)].object
    }

    /// What [`Scene::placed`](super::Scene::placed) finds it by.
    pub(crate) fn key(&self) -> [u32; 2] {
        [self.number as u32, self.index as u32]
    }

    /// The tree's instance that a primitive belongs to.
    pub(super) fn source(&self, primitive: u32) -> usize {
        self.part().piece_of(primitive).instance.unwrap_or(self.figure.body.instances[self.index].source)
    }
}

impl Figure {
    pub(super) fn set_pose(&mut self, world_from_file: DAffine3) {
        self.world_from_body = world_from_file * DAffine3::from_translation(self.body.origin);
    }

    /// The centre and the radius of a sphere around it at rest, whatever is hidden now.
    pub(crate) fn rest_sphere(&self) -> (DVec3, f64) {
        sphere(&self.body.rest_bounds.transformed(&self.world_from_body))
    }

    /// Visits the instances whose boxes reach the positive side of each of the world's `planes`.
    pub(super) fn visit(&self, planes: &[DVec4], visit: impl FnMut(usize)) {
        let planes: Vec<_> = planes.iter().map(|plane| self.within(plane.truncate(), plane.w)).collect();
        self.body.hierarchy.visit(
            |bounds| planes.iter().all(|&(normal, offset)| bounds.support(normal) + offset >= 0.0),
            visit,
        );
    }

    /// The largest `direction · point` over it, or `floor`.
    pub(super) fn support(&self, direction: DVec3, floor: f64) -> f64 {
        let (body, (direction, offset)) = (&*self.body, self.within(direction, 0.0));
        // Instances that are only moved, or turned about this direction, reach alike.
        let mut known = HashMap::new();
        let reach = |index: usize| {
            let (part, matrix) =
                (body.instances[index].part, body.instances[index].body_from_part.unwrap_or_default());
            let local = matrix.matrix3.transpose() * direction;
            let scale = power_above(local.abs().max_element());
            let towards = (local / scale).as_vec3();
            let entry = known.entry((part, towards.to_array().map(f32::to_bits)));
            *entry.or_insert_with(|| body.parts[part].largest(|point| point.dot(towards))) * scale
                + (direction.dot(matrix.translation) + offset)
        };
        body.hierarchy.largest(floor, |bounds| bounds.support(direction) + offset, reach)
    }

    /// The largest `along * height + across * radius` over it, or `floor`, where those are a point's
    /// cylindrical coordinates in `space` about a unit `axis` through its zero.
    pub(super) fn swept_support(
        &self,
        space: &Space,
        axis: DVec3,
        [along, across]: [f64; 2],
        floor: f64,
    ) -> f64 {
        let (body, space_from_body) = (&*self.body, space.inside_from_outside() * self.world_from_body);
        let bound = |bounds: &Aabb| {
            let corners = bounds.corners().map(|corner| space_from_body.transform_point3(corner));
            corners
                .map(|point| point.dot(axis) * along + point.cross(axis).length() * across)
                .into_iter()
                .fold(f64::MIN, f64::max)
        };
        let reach = |index: usize| {
            let matrix = space_from_body * body.instances[index].body_from_part.unwrap_or_default();
            let [x, y, z, offset] = matrix.to_cols_array_2d().map(|column| DVec3::from(column).as_vec3());
            let (axis, along, across) = (axis.as_vec3(), along as f32, across as f32);
            body.parts[body.instances[index].part].largest(|point| {
                let point = x * point.x + y * point.y + z * point.z + offset;
                point.dot(axis) * along + point.cross(axis).length() * across
            })
        };
        body.hierarchy.largest(floor, bound, reach)
    }

    /// The function `normal · point + offset` of the world, in the body's coordinates.
    fn within(&self, normal: DVec3, offset: f64) -> (DVec3, f64) {
        let DAffine3 { matrix3, translation } = self.world_from_body;
        (matrix3.transpose() * normal, offset + normal.dot(translation))
    }
}
