//! Indexed geometry with one material.

/// What a mesh's indices describe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Topology {
    /// Three indices each, counter-clockwise from the front.
    #[default]
    Triangles,
    /// Two indices each.
    Lines,
    /// One index each.
    Points,
}

impl Topology {
    /// The number of indices in one primitive.
    #[inline]
    pub fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

/// Primitives of one kind, one material and one object.
///
/// A vertex attribute is either empty or as long as `positions`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Mesh {
    /// How `indices` are grouped.
    pub topology: Topology,
    /// Indices into the vertex attributes.
    pub indices: Vec<u32>,
    /// Finite positions. In a model, they are relative to [`Model::origin`](crate::Model::origin).
    pub positions: Vec<[f32; 3]>,
    /// Unit normals. The triangles of a model always have them.
    pub normals: Vec<[f32; 3]>,
    /// Unit tangents, with the bitangent's sign last, as in glTF.
    pub tangents: Vec<[f32; 4]>,
    /// Sets of texture coordinates, with (0, 0) at the top left of an image.
    pub uvs: Vec<Vec<[f32; 2]>>,
    /// Linear RGBA, which multiplies the material's base colour.
    pub colors: Vec<[f32; 4]>,
    /// For each triangle, bit `k` is set where its edge from corner `k` to the next only cuts
    /// across one of the file's polygons. Empty when there is no such edge.
    pub diagonals: Vec<u8>,
    /// For each primitive, which of its object's faces in the file it belongs to, from 0. A polygon
    /// is one face, one that was skipped keeps its number, and lines and points each count their own.
    /// Empty where that is the primitive's own index.
    pub faces: Vec<u32>,
    /// For each vertex, the one that was given to [`Model::from_meshes`](crate::Model::from_meshes).
    /// Empty where that is the vertex's own index, and in a mesh from a file.
    pub sources: Vec<u32>,
    /// Index into [`Model::materials`](crate::Model::materials). With none, the mesh takes its
    /// vertex colours, or else [`Material::default`](crate::Material::default)'s grey.
    pub material: Option<usize>,
    /// Index into [`Model::objects`](crate::Model::objects). In an [`Asset`](crate::Asset), each
    /// [`Instance`](crate::Instance) has its own instead.
    pub object: usize,
}

impl Mesh {
    /// A mesh of the first object, with no material and no attribute but its positions.
    pub fn new(topology: Topology, positions: Vec<[f32; 3]>, indices: Vec<u32>) -> Self {
        Self { topology, positions, indices, ..Self::default() }
    }

    /// The number of triangles, lines or points.
    pub fn count(&self) -> usize {
        self.indices.len() / self.topology.corners()
    }

    pub(crate) fn lacks_normals(&self) -> bool {
        self.normals.is_empty() && self.topology == Topology::Triangles
    }

    /// About how much memory a copy of it takes, once it has normals.
    pub(crate) fn bytes(&self) -> usize {
        let vertices = if self.lacks_normals() { self.indices.len() } else { self.positions.len() };
        let optional = [&self.tangents, &self.colors].into_iter().filter(|values| !values.is_empty()).count();
        512 + 4 * self.indices.len() + vertices * (24 + 8 * self.uvs.len() + 16 * optional)
    }
}
