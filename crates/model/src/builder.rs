//! Builds a mesh from polygons whose corners each bring their own attributes.

use std::hash::{BuildHasher, Hasher};

use glam::{DVec2, DVec3};
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::asset::Influences;
use crate::error::Result;
use crate::geometry::{Triangulator, widen};
use crate::{Mesh, Topology, limits};

/// The sets of texture coordinates that one material can use.
pub(crate) const UV_SETS: usize = 4;

/// Corners of a polygon with holes, whose cutting takes quadratic time.
const CORNERS_WITH_HOLES: u64 = 20_000;

/// Joints that hold one vertex.
const MOST_JOINTS: usize = 16;

/// What a mesh lacks stays zero.
#[derive(Clone, Copy, Default)]
pub(crate) struct Corner {
    /// The file's number for its position.
    pub(crate) source: u32,
    pub(crate) normal: [f32; 3],
    pub(crate) color: [f32; 4],
    pub(crate) uvs: [[f32; 2]; UV_SETS],
}

/// The attributes that a mesh has beside its positions.
#[derive(Clone, Copy, Default)]
pub(crate) struct Attributes {
    pub(crate) normals: bool,
    pub(crate) colors: bool,
    pub(crate) uv_sets: usize,
}

/// Equal corners become one vertex. The mesh's `sources` are those of its corners.
pub(crate) struct Builder<'a> {
    mesh: Mesh,
    attributes: Attributes,
    positions: &'a [[f32; 3]],
    /// Each vertex, with the hash of its corner.
    vertices: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
    triangulator: Triangulator,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(topology: Topology, attributes: Attributes, positions: &'a [[f32; 3]]) -> Self {
        let mesh = Mesh { topology, uvs: vec![Vec::new(); attributes.uv_sets], ..Mesh::default() };
        let (vertices, hasher, triangulator) = Default::default();
        Self { mesh, attributes, positions, vertices, hasher, triangulator }
    }

    /// The vertex of a corner, whose source must be one of the positions.
    #[inline]
    pub(crate) fn vertex(&mut self, corner: &Corner) -> u32 {
        let Attributes { normals, colors, uv_sets } = self.attributes;
        let mut hasher = self.hasher.build_hasher();
        hasher.write_u32(corner.source);
        let values = [&corner.normal[..], &corner.color, corner.uvs[..uv_sets].as_flattened()];
        values.into_iter().flatten().for_each(|value| hasher.write_u32(value.to_bits()));
        let (hash, mesh) = (hasher.finish() as u32, &mut self.mesh);
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let same = |a: &[f32], b: &[f32]| a.iter().zip(b).all(|(a, b)| a.to_bits() == b.to_bits());
        let known = self.vertices.find(spread(hash), |&(vertex, own)| {
            let k = vertex as usize;
            own == hash
                && mesh.sources[k] == corner.source
                && (!normals || same(&mesh.normals[k], &corner.normal))
                && (!colors || same(&mesh.colors[k], &corner.color))
                && mesh.uvs.iter().zip(&corner.uvs).all(|(set, uv)| same(&set[k], uv))
        });
        if let Some(&(vertex, _)) = known {
            return vertex;
        }
        let vertex = mesh.positions.len() as u32;
        mesh.sources.push(corner.source);
        mesh.positions.push(self.positions[corner.source as usize]);
        mesh.normals.extend(normals.then_some(corner.normal));
        mesh.colors.extend(colors.then_some(corner.color));
        mesh.uvs.iter_mut().zip(corner.uvs).for_each(|(set, uv)| set.push(uv));
        self.vertices.insert_unique(spread(hash), (vertex, hash), |&(_, hash)| spread(hash));
        vertex
    }

    /// Adds a polygon, a polyline or points, as the file's face with this number. One with too few
    /// vertices adds nothing.
    #[inline]
    pub(crate) fn add(&mut self, vertices: &[u32], face: usize) -> Result<()> {
        limits::check(vertices.len() as u64, limits::CORNERS, "corners in a polygon")?;
        match self.mesh.topology {
            Topology::Triangles if vertices.len() < 3 => {}
            Topology::Triangles => self.triangulator.add(&mut self.mesh, vertices),
            Topology::Lines => self.mesh.indices.extend(vertices.windows(2).flatten()),
            Topology::Points => self.mesh.indices.extend(vertices),
        }
        self.number(face)
    }

    /// Adds a polygon whose outline is followed by holes, which begin at these places.
    pub(crate) fn add_with_holes(&mut self, vertices: &[u32], holes: &[u32], face: usize) -> Result<()> {
        let outline = holes.first().map_or(vertices.len(), |&first| first as usize);
        let points =
            Vec::from_iter(vertices.iter().map(|&vertex| widen(self.mesh.positions[vertex as usize])));
        if outline < 3 || outline == vertices.len() || !points.iter().all(|point| point.is_finite()) {
            return self.add(&vertices[..outline], face);
        }
        limits::check(vertices.len() as u64, CORNERS_WITH_HOLES, "corners in a polygon with holes")?;
        let normal: DVec3 =
            points[..outline].windows(2).map(|edge| (edge[0] - points[0]).cross(edge[1] - points[0])).sum();
        let axis = normal.abs().max_position();
        let flat =
            |point: &DVec3| DVec2::new(point[(axis + 1) % 3], point[(axis + 2) % 3] * normal[axis].signum());
        let (flat, mut triangles) = (Vec::from_iter(points.iter().map(flat)), Vec::<u32>::new());
        earcut::Earcut::new().earcut(flat.iter().map(DVec2::to_array), holes, &mut triangles);

        let is_edge = |a: u32, b: u32| {
            let (low, high) = (a.min(b), a.max(b));
            let ring = holes.partition_point(|&start| start <= low);
            let start = ring.checked_sub(1).map_or(0, |before| holes[before]);
            let end = holes.get(ring).copied().unwrap_or(vertices.len() as u32);
            high < end && (high == low + 1 || (low == start && high == end - 1))
        };
        self.mesh.diagonals.resize(self.mesh.count(), 0);
        for &[a, b, c] in triangles.as_chunks().0 {
            let [p, q, r] = [a, b, c].map(|corner| flat[corner as usize]);
            let [a, b, c] = if (q - p).perp_dot(r - p) < 0.0 { [a, c, b] } else { [a, b, c] };
            self.mesh.indices.extend([a, b, c].map(|corner| vertices[corner as usize]));
            let [first, second, third] =
                [(a, b), (b, c), (c, a)].map(|(from, to)| u8::from(!is_edge(from, to)));
            self.mesh.diagonals.push(first | second << 1 | third << 2);
        }
        self.number(face)
    }

    /// Gives the new primitives their face. Now and then it asks whether there is room to go on.
    #[inline]
    fn number(&mut self, face: usize) -> Result<()> {
        let (before, count) = (self.mesh.faces.len(), self.mesh.count());
        self.mesh.faces.resize(count, face as u32);
        if before >> 18 != count >> 18 {
            limits::check(count as u64, limits::PRIMITIVES, "or more triangles, lines and points")?;
            limits::room_for_triangles(2 * count as u64)?;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Mesh {
        if self.mesh.faces.iter().zip(0..).all(|(&face, own)| face == own) {
            self.mesh.faces = Vec::new();
        }
        self.mesh
    }
}

impl Influences {
    /// The strongest joints of each of these sources, as shares of one. A vertex with none goes with `holder`.
    pub(crate) fn gather<I: Iterator<Item = (u32, f32)>>(
        sources: &[u32],
        of: impl Fn(u32) -> I,
        holder: u32,
    ) -> Self {
        let usable = |source| of(source).filter(|pair| pair.1 > 0.0 && pair.1.is_finite()).take(256);
        let width = sources.iter().map(|&source| usable(source).count()).fold(1, usize::max).min(MOST_JOINTS);
        let (mut pairs, mut own) = (Vec::with_capacity(width * sources.len()), Vec::new());
        for &source in sources {
            own.clear();
            own.extend(usable(source));
            own.extend(own.is_empty().then_some((holder, 1.0)));
            own.sort_by(|a, b| b.1.total_cmp(&a.1));
            own.resize(width, (0, 0.0));
            let total: f64 = own.iter().map(|pair| f64::from(pair.1)).sum();
            pairs.extend(own.iter().map(|&(joint, weight)| (joint, (f64::from(weight) / total) as f32)));
        }
        Self { width, pairs }
    }
}
