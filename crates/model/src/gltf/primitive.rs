//! Reads a glTF primitive's indices and vertices.

use std::collections::BTreeMap;
use std::path::Path;

use gltf_json::mesh::{Mode, Semantic};
use gltf_json::validation::Checked;
use rayon::prelude::*;

use super::accessor::{Accessor, TASK};
use super::decoded::Decoded;
use super::document::{list, plain, valid};
use super::material::Materials;
use crate::asset::{Influences, Morph, Part};
use crate::error::{Fault, Result, quote};
use crate::geometry::Draft;
use crate::report::Report;
use crate::{Mesh, Topology, limits};

type Json = gltf_json::mesh::Primitive;

/// A primitive whose accessors have been checked. Each attribute covers every position.
pub(super) struct Primitive<'a> {
    place: String,
    mode: Mode,
    material: usize,
    /// The faces of its kind that its mesh has before it.
    first_face: usize,
    indices: Option<Accessor<'a>>,
    positions: Accessor<'a>,
    normals: Option<Accessor<'a>>,
    tangents: Option<Accessor<'a>>,
    colors: Option<Accessor<'a>>,
    uvs: Vec<Accessor<'a>>,
    /// Sets of joints, each with its weights.
    influences: Vec<[Accessor<'a>; 2]>,
    morphs: Vec<Morph>,
}

impl<'a> Primitive<'a> {
    /// The primitives of a mesh, but for those with no positions, which the specification skips.
    pub(super) fn all_of(
        mesh: usize,
        variant: Option<usize>,
        decoded: &mut Decoded<'a>,
        materials: &mut Materials,
        file: &Path,
        report: &mut Report,
    ) -> Result<Vec<Self>> {
        let (mut primitives, mut faces) = (Vec::new(), [0; 3]);
        for (k, json) in decoded.data.document.meshes[mesh].primitives.iter().enumerate() {
            let place = format!("meshes[{mesh}].primitives[{k}]");
            let material = materials.number(material_in(json, variant), report);
            let primitive = material.and_then(|material| Self::new(json, decoded, material, &place));
            if let Some(primitive) = primitive.map_err(|fault| fault.at(&place))? {
                let so_far = &mut faces[topology(primitive.mode).corners() - 1];
                let first_face = std::mem::replace(so_far, *so_far + primitive.count());
                primitives.push(Self { first_face, ..primitive });
            } else {
                report.warn(file, format_args!("{place} is left out, as it has no POSITION"));
            }
        }
        Ok(primitives)
    }

    fn new(json: &Json, decoded: &mut Decoded<'a>, material: usize, place: &str) -> Result<Option<Self>> {
        let data = decoded.data;
        let index_of = |semantic| json.attributes.get(&Checked::Valid(semantic)).copied();
        let Some(positions) = index_of(Semantic::Positions) else {
            return foreign_extension(json).map_or(Ok(None), |_| Err(without_data(json, "positions")));
        };
        let positions = Accessor::new(data, positions.value(), 3..=3)?;
        let indices = json.indices.map(|index| Accessor::new(data, index.value(), 1..=1)).transpose()?;
        // Zeros are valid positions only to add morph targets to.
        if positions.is_blank() && (json.targets.is_none() || foreign_extension(json).is_some()) {
            return Err(without_data(json, "positions"));
        }
        if indices.as_ref().is_some_and(Accessor::is_blank) {
            return Err(without_data(json, "indices"));
        }
        let attribute = |index: Option<gltf_json::Index<_>>, widths| {
            index
                .map(|index| {
                    Accessor::new(data, index.value(), widths)?.covering(positions.count, "vertices")
                })
                .transpose()
        };
        let sets = |semantic: fn(u32) -> Semantic, width: usize| -> Result<Vec<_>> {
            (0..limits::ATTRIBUTE_SETS)
                .map_while(|set| attribute(index_of(semantic(set)), width..=width).transpose())
                .collect()
        };
        let influences = sets(Semantic::Joints, 4)?.into_iter().zip(sets(Semantic::Weights, 4)?);
        Ok(Some(Self {
            place: place.to_owned(),
            mode: valid(&json.mode, "mode")?,
            material,
            first_face: 0,
            indices,
            normals: attribute(index_of(Semantic::Normals), 3..=3)?,
            tangents: attribute(index_of(Semantic::Tangents), 4..=4)?,
            colors: attribute(index_of(Semantic::Colors(0)), 3..=4)?,
            uvs: sets(Semantic::TexCoords, 2)?,
            influences: influences.map(Into::into).collect(),
            morphs: morphs(json, decoded, positions.count)?,
            positions,
        }))
    }

    fn corners(&self) -> usize {
        self.indices.as_ref().unwrap_or(&self.positions).count
    }

    /// The number of triangles, lines or points.
    fn count(&self) -> usize {
        let (corners, each) = (self.corners(), topology(self.mode).corners());
        match self.mode {
            Mode::Points | Mode::Lines | Mode::Triangles => corners / each,
            Mode::LineLoop if corners > 1 => corners,
            _ => (corners + 1).saturating_sub(each),
        }
    }

    /// Adds about what its mesh will store. Flat normals give every corner its own vertex.
    pub(super) fn measure(&self, size: &mut limits::Size) -> Result<()> {
        let optional = 2 * self.influences.len() + self.tangents.iter().chain(&self.colors).count();
        let vertices = self.corners().min(self.positions.count);
        let flat = self.normals.is_none() && topology(self.mode) == Topology::Triangles;
        let stored = if flat { 3 * self.count() } else { vertices };
        size.add(
            self.count(),
            vertices,
            512 + 12 * self.count() + (24 + 8 * self.uvs.len() + 16 * optional) * stored,
        )
    }

    pub(super) fn part(self) -> Result<Part> {
        let (corners, used) = self.corners_and_vertices().map_err(|fault| fault.at(&self.place))?;
        let mut mesh =
            Mesh::new(topology(self.mode), gather(&self.positions, &used), unrolled(corners, self.mode));
        mesh.material = Some(self.material);
        mesh.uvs = self.uvs.iter().map(|set| gather(set, &used)).collect();
        if let Some(normals) = &self.normals {
            // Tangents mean nothing without the normals that they were made for.
            mesh.normals = gather(normals, &used);
            mesh.tangents = self.tangents.as_ref().map_or(Vec::new(), |tangents| gather(tangents, &used));
        }
        if let Some(colors) = &self.colors {
            mesh.colors = gather(colors, &used);
            mesh.colors.iter_mut().filter(|_| colors.width == 3).for_each(|color| color[3] = 1.0);
        }
        if self.first_face > 0 {
            mesh.faces = (self.first_face..).take(mesh.count()).map(|face| face as u32).collect();
        }

        let pairs = used.iter().filter(|_| !self.influences.is_empty()).flat_map(|&vertex| {
            self.influences.iter().flat_map(move |set| {
                let [joints, weights] = set.each_ref().map(|accessor| accessor.floats::<4>(vertex as usize));
                joints
                    .into_iter()
                    .zip(weights)
                    .map(|(joint, weight)| (joint as u32, if weight.is_finite() { weight } else { 0.0 }))
            })
        });
        let influences = Influences { width: 4 * self.influences.len(), pairs: pairs.collect() };
        if !self.morphs.is_empty() {
            mesh.sources = used;
        }
        Ok(Part { place: self.place, draft: Draft::faceted(mesh), influences, morphs: self.morphs })
    }

    /// The corners as indices into the second list, which holds the vertices to be read.
    fn corners_and_vertices(&self) -> Result<(Vec<u32>, Vec<u32>)> {
        let count = self.positions.count as u32;
        let Some(indices) = &self.indices else { return Ok(((0..count).collect(), (0..count).collect())) };
        let mut corners = indices.integers();
        if let Some(index) =
            corners.par_iter().with_min_len(TASK).copied().max().filter(|&index| index >= count)
        {
            return Err(Fault::malformed(format!(
                "vertex index {index} is out of range, as there are {count}"
            )));
        }
        if corners.len() >= count as usize {
            return Ok((corners, (0..count).collect()));
        }
        // Many small primitives may share one large set of vertices.
        let mut used = corners.clone();
        used.sort_unstable();
        used.dedup();
        corners.iter_mut().for_each(|index| *index = used.partition_point(|other| other < index) as u32);
        Ok((corners, used))
    }
}

/// The name of an extension of a primitive that may be where its data is.
fn foreign_extension(json: &Json) -> Option<String> {
    let extensions = plain(&json.extensions);
    extensions.as_object()?.keys().find(|name| *name != "KHR_materials_variants").cloned()
}

fn without_data(json: &Json, what: &str) -> Fault {
    match foreign_extension(json) {
        Some(name) => Fault::unsupported(format!(
            "its {what} have no data that can be read, as it uses {}; export it without that",
            quote(name)
        )),
        None => Fault::malformed(format!("its {what} have no data")),
    }
}

fn gather<const N: usize>(accessor: &Accessor, vertices: &[u32]) -> Vec<[f32; N]> {
    vertices.par_iter().with_min_len(TASK).map(|&vertex| accessor.floats(vertex as usize)).collect()
}

/// The index of a primitive's material in one of the file's variants, or in none.
fn material_in(json: &Json, variant: Option<usize>) -> Option<usize> {
    let mapped = variant.and_then(|variant| {
        let extensions = plain(&json.extensions);
        let mut mappings = list(&extensions["KHR_materials_variants"]["mappings"]).iter();
        mappings.find(|mapping| list(&mapping["variants"]).contains(&variant.into()))?["material"].as_u64()
    });
    mapped.map(|index| index as usize).or(json.material.map(|index| index.value()))
}

fn morphs(json: &Json, decoded: &mut Decoded, vertices: usize) -> Result<Vec<Morph>> {
    let mut users = BTreeMap::<_, Vec<usize>>::new();
    for (number, target) in json.targets.iter().flatten().enumerate() {
        for (attribute, index) in [target.positions, target.normals, target.tangents].into_iter().enumerate()
        {
            index.iter().for_each(|index| users.entry((attribute, index.value())).or_default().push(number));
        }
    }
    let morph = |((attribute, index), targets)| {
        Ok(Morph { attribute, targets, changes: decoded.changes(index, [3, 3, 4][attribute], vertices)? })
    };
    users.into_iter().map(morph).collect()
}

fn topology(mode: Mode) -> Topology {
    match mode {
        Mode::Points => Topology::Points,
        Mode::Lines | Mode::LineLoop | Mode::LineStrip => Topology::Lines,
        Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan => Topology::Triangles,
    }
}

/// Turns strips, loops and fans into separate primitives.
fn unrolled(mut corners: Vec<u32>, mode: Mode) -> Vec<u32> {
    if mode == Mode::LineLoop && corners.len() > 1 {
        corners.push(corners[0]);
    }
    match mode {
        Mode::Points | Mode::Lines | Mode::Triangles => {
            corners.truncate(corners.len() - corners.len() % topology(mode).corners());
            corners
        }
        Mode::LineLoop | Mode::LineStrip => corners.windows(2).flatten().copied().collect(),
        Mode::TriangleStrip => {
            corners.windows(3).enumerate().flat_map(|(k, t)| [t[0], t[1 + k % 2], t[2 - k % 2]]).collect()
        }
        Mode::TriangleFan => {
            corners.windows(2).skip(1).flat_map(|edge| [edge[0], edge[1], corners[0]]).collect()
        }
    }
}
