//! The exact point and normal behind a pixel.
//!
//! The rasterizer only says which primitive is there. The rest comes from meeting it with the pixel's
//! ray in `f64`, so snapping and interpolation leave no mark on it. Points are relative to the eye.

use nearplane_model::Mesh;
use nearplane_projection::{Camera, Viewport};

use crate::glam::{DAffine3, DMat3, DVec3, Vec3};
use crate::surface::normal_matrix;

/// A camera's rays.
#[derive(Clone)]
pub(crate) struct Probe {
    eye: DVec3,
    back: DVec3,
    /// From a pixel's x, y and 1: where its ray is at depth 0, and how it moves for each unit of depth.
    start: DMat3,
    ray: DMat3,
}

/// One primitive as its mesh stores it. A line or a point repeats its last corner.
pub(crate) struct Corners {
    vertices: [usize; 3],
    positions: [Vec3; 3],
}

impl Corners {
    #[inline(always)]
    pub(crate) fn of(mesh: &Mesh, primitive: u32) -> Self {
        let count = mesh.topology.corners();
        let vertex = |k: usize| mesh.indices[primitive as usize * count + k.min(count - 1)] as usize;
        let vertices @ [a, b, c] = [vertex(0), vertex(1), vertex(2)];
        Self {
            vertices,
            positions: [mesh.positions[a].into(), mesh.positions[b].into(), mesh.positions[c].into()],
        }
    }
}

/// One primitive in its place.
pub(crate) struct Facet<'a> {
    mesh: &'a Mesh,
    matrix: DMat3,
    vertices: [usize; 3],
    corners: [DVec3; 3],
    /// Its normal, as long as twice its area.
    face: DVec3,
    /// The least and the greatest depth of a corner.
    depths: [f64; 2],
}

/// Where a pixel's ray meets a facet.
pub(crate) struct Meeting<'a> {
    facet: &'a Facet<'a>,
    start: DVec3,
    ray: DVec3,
    /// Along the view axis.
    pub(crate) depth: f64,
}

impl Probe {
    pub(crate) fn new(camera: &Camera, viewport: Viewport) -> Self {
        let ([right, up, back], [l, r, b, t, near, _]) = (camera.axes(), camera.frustum().planes());
        let [width, height] = [viewport.width(), viewport.height()].map(f64::from);
        let on_near =
            DMat3::from_cols(right * ((r - l) / width), up * ((b - t) / height), right * l + up * t);
        let ahead = DMat3::from_cols(DVec3::ZERO, DVec3::ZERO, -back);
        let (start, ray) = if camera.frustum().is_orthographic() {
            (on_near, ahead)
        } else {
            (DMat3::ZERO, on_near / -near + ahead)
        };
        Self { eye: camera.eye(), back, start, ray }
    }

    #[inline(always)]
    pub(crate) fn facet<'a>(&self, mesh: &'a Mesh, matrix: &DAffine3, stored: &Corners) -> Facet<'a> {
        let (&Corners { vertices, positions: [a, b, c] }, offset) = (stored, matrix.translation - self.eye);
        let place = |position: Vec3| matrix.matrix3 * position.as_dvec3() + offset;
        let corners @ [a, b, c] = [place(a), place(b), place(c)];
        let depths = -DVec3::new(a.dot(self.back), b.dot(self.back), c.dot(self.back));
        let depths = [depths.min_element(), depths.max_element()];
        Facet { mesh, matrix: matrix.matrix3, vertices, corners, face: (b - a).cross(c - a), depths }
    }

    #[inline(always)]
    pub(crate) fn meet<'a>(&self, facet: &'a Facet, pixel: [u32; 2]) -> Meeting<'a> {
        let centre = DVec3::new(f64::from(pixel[0]) + 0.5, f64::from(pixel[1]) + 0.5, 1.0);
        let mut meeting = Meeting { facet, start: self.start * centre, ray: self.ray * centre, depth: 0.0 };
        let [a, b, _] = facet.corners;
        let depth = if facet.face == DVec3::ZERO {
            -a.lerp(b, meeting.along_line()).dot(self.back)
        } else {
            (a - meeting.start).dot(facet.face) / meeting.ray.dot(facet.face)
        };
        // A pixel that only snapping brought inside a triangle stays within its corners' depths.
        meeting.depth = depth.max(facet.depths[0]).min(facet.depths[1]);
        meeting
    }
}

impl Meeting<'_> {
    pub(crate) fn point(&self) -> DVec3 {
        self.start + self.ray * self.depth
    }

    /// The weight of each corner. They are not negative, and sum to one.
    pub(crate) fn weights(&self) -> DVec3 {
        let ([a, b, c], face, point) = (self.facet.corners, self.facet.face, self.point());
        let areas =
            [(b, c), (c, a), (a, b)].map(|(from, to)| (to - from).cross(point - from).dot(face).max(0.0));
        let weights = DVec3::from(areas) / DVec3::from(areas).element_sum();
        if weights.is_finite() {
            weights
        } else {
            DVec3::new(1.0 - self.along_line(), self.along_line(), 0.0)
        }
    }

    /// Of unit length, on the side that is seen. With `flat`, a triangle's is its plane's.
    pub(crate) fn normal(&self, flat: bool) -> DVec3 {
        let Facet { mesh, matrix, vertices, face, .. } = *self.facet;
        let outward = if face == DVec3::ZERO { -self.ray } else { face * -face.dot(self.ray).signum() };
        let given = || {
            let mut normals = vertices
                .map(|vertex| mesh.normals.get(vertex).map_or(DVec3::ZERO, |&n| Vec3::from(n).as_dvec3()));
            if let Some(turn) = normal_matrix(matrix) {
                normals = normals.map(|normal| (turn * normal).normalize_or_zero());
            }
            (DMat3::from_cols(normals[0], normals[1], normals[2]) * self.weights())
                .try_normalize()
                .or_else(|| normals[0].try_normalize())
        };
        let normal = if flat && mesh.topology.corners() == 3 { None } else { given() };
        let normal = normal.unwrap_or_else(|| outward.normalize_or_zero());
        if normal.dot(outward) < 0.0 { -normal } else { normal }
    }

    /// How far from the first corner to the second the ray passes closest.
    fn along_line(&self) -> f64 {
        let [a, b, _] = self.facet.corners;
        let across = (b - a).cross(self.ray);
        let share = (self.start - a).cross(self.ray).dot(across) / across.length_squared();
        if share > 0.0 { share.min(1.0) } else { 0.0 }
    }
}
