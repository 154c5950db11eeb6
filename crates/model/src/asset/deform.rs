//! Morphs and skins: from a mesh as it was bound to the mesh in a pose, in `f64`.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};
use rayon::prelude::*;

use crate::Mesh;
use crate::geometry::{Transform, widen};

/// Vertices that one task takes.
const TASK: usize = 2048;

/// The file's nodes that bend a mesh, each with its joint from the mesh as it was bound.
#[derive(Clone, Debug)]
pub(crate) struct Skin {
    pub(crate) joints: Vec<(usize, DAffine3)>,
}

/// `width` joints for each vertex, each with its weight. Weights count as shares of their sum.
#[derive(Clone, Debug, Default)]
pub(crate) struct Influences {
    pub(crate) width: usize,
    pub(crate) pairs: Vec<(u32, f32)>,
}

impl Influences {
    pub(super) fn of(&self, vertex: usize) -> &[(u32, f32)] {
        &self.pairs[vertex * self.width..][..self.width]
    }
}

/// What a morph target adds to an attribute, by the file's numbering of vertices.
#[derive(Debug)]
pub(crate) struct Changes {
    /// The vertices that change, in rising order. `None` for all.
    pub(crate) vertices: Option<Vec<u32>>,
    pub(crate) values: Vec<[f32; 3]>,
}

/// Changes, and the targets that make them. Held so, targets that share their data cost no more.
#[derive(Clone, Debug)]
pub(crate) struct Morph {
    /// 0 for positions, 1 for normals and 2 for tangents.
    pub(crate) attribute: usize,
    pub(crate) targets: Vec<usize>,
    pub(crate) changes: Arc<Changes>,
}

/// A mesh before its morphs and its skin.
#[derive(Debug)]
pub(super) struct Bound {
    /// Positions, normals and tangents.
    attributes: [Vec<[f32; 3]>; 3],
    signs: Vec<f32>,
    influences: Influences,
    morphs: Vec<Morph>,
    /// The file's number for each vertex; and the pairs of such a number and a vertex, sorted.
    sources: Vec<u32>,
    by_source: Vec<[u32; 2]>,
}

impl Bound {
    /// `sources` and `influences` are by the mesh's vertices.
    pub(super) fn new(mesh: &Mesh, sources: Vec<u32>, influences: Influences, morphs: Vec<Morph>) -> Self {
        let (tangents, signs) = mesh.tangents.iter().map(|&[x, y, z, sign]| ([x, y, z], sign)).unzip();
        let mut by_source = Vec::new();
        if morphs.iter().any(|morph| morph.changes.vertices.is_some()) {
            by_source.extend(sources.iter().zip(0..).map(|(&source, vertex)| [source, vertex]));
            by_source.sort_unstable();
        }
        let attributes = [mesh.positions.clone(), mesh.normals.clone(), tangents];
        Self { attributes, signs, influences, morphs, sources, by_source }
    }

    /// Writes the posed vertices over those of `mesh`, and tells whether most of them are mirrored.
    ///
    /// `rigid` takes the vertices that no joint holds, which is all of them with no `joints`.
    pub(super) fn pose(
        &self,
        weights: &[f64],
        joints: &[DAffine3],
        rigid: DAffine3,
        mesh: &mut Mesh,
    ) -> bool {
        let offsets = [0, 1, 2].map(|attribute| self.offsets(attribute, weights));
        let morphed = |attribute: usize, vertex: usize| {
            let value = widen(self.attributes[attribute][vertex]);
            offsets[attribute].get(vertex).map_or(value, |offset| value + offset)
        };

        let [vertices, normals, tangents] = self.attributes.each_ref().map(Vec::len);
        mesh.positions.resize(vertices, [0.0; 3]);
        mesh.normals.resize(normals, [0.0; 3]);
        mesh.tangents.resize(tangents, [0.0; 4]);
        let (mut normals, mut tangents) = (mesh.normals.chunks_mut(TASK), mesh.tangents.chunks_mut(TASK));
        let tasks: Vec<_> = (mesh.positions.chunks_mut(TASK).enumerate())
            .map(|(k, positions)| {
                (k * TASK, positions, normals.next().unwrap_or_default(), tangents.next().unwrap_or_default())
            })
            .collect();

        let rigid = Transform::new(rigid);
        let mirrored = tasks.into_par_iter().map(|(first, positions, normals, tangents)| {
            let mut mirrored = 0;
            for (k, position) in positions.iter_mut().enumerate() {
                let (vertex, skinned) = (first + k, self.blend(joints, first + k).map(Transform::new));
                let transform = skinned.as_ref().unwrap_or(&rigid);
                *position = transform.position(morphed(0, vertex));
                if let Some(normal) = normals.get_mut(k) {
                    *normal = transform.normal(morphed(1, vertex));
                }
                if let Some(tangent) = tangents.get_mut(k) {
                    *tangent = transform.tangent(morphed(2, vertex), self.signs[vertex]);
                }
                mirrored += usize::from(transform.mirrors);
            }
            mirrored
        });
        2 * mirrored.sum::<usize>() > vertices
    }

    /// What the morphs add to an attribute of each vertex; empty for nothing.
    fn offsets(&self, attribute: usize, weights: &[f64]) -> Vec<DVec3> {
        let weighted = self.morphs.iter().filter(|morph| morph.attribute == attribute).map(|morph| {
            (&*morph.changes, morph.targets.iter().filter_map(|&target| weights.get(target)).sum::<f64>())
        });
        let (dense, sparse): (Vec<_>, Vec<_>) = weighted
            .filter(|&(_, weight)| weight != 0.0)
            .partition(|(changes, _)| changes.vertices.is_none());
        if self.attributes[attribute].is_empty() || dense.len() + sparse.len() == 0 {
            return Vec::new();
        }

        let mut offsets = vec![DVec3::ZERO; self.sources.len()];
        offsets.par_chunks_mut(TASK).zip(self.sources.par_chunks(TASK)).for_each(|(offsets, sources)| {
            for (changes, weight) in &dense {
                for (offset, &source) in offsets.iter_mut().zip(sources) {
                    *offset += changes
                        .values
                        .get(source as usize)
                        .map_or(DVec3::ZERO, |&change| widen(change) * weight);
                }
            }
        });
        for (changes, weight) in sparse {
            for (&source, &change) in changes.vertices.iter().flatten().zip(&changes.values) {
                let from = &self.by_source[self.by_source.partition_point(|pair| pair[0] < source)..];
                for &[_, vertex] in from.iter().take_while(|pair| pair[0] == source) {
                    offsets[vertex as usize] += widen(change) * weight;
                }
            }
        }
        offsets
    }

    /// The weighted mean of a vertex's joints, if it has any.
    #[inline]
    fn blend(&self, joints: &[DAffine3], vertex: usize) -> Option<DAffine3> {
        let (mut matrix3, mut translation, mut total) = (DMat3::ZERO, DVec3::ZERO, 0.0);
        for &(joint, weight) in self.influences.of(vertex).iter().filter(|pair| pair.1 > 0.0) {
            let (joint, weight) = (joints.get(joint as usize)?, f64::from(weight));
            (matrix3, translation) =
                (matrix3 + joint.matrix3 * weight, translation + joint.translation * weight);
            total += weight;
        }
        let share = 1.0 / total;
        (total > 0.0).then(|| DAffine3 { matrix3: matrix3 * share, translation: translation * share })
    }
}
