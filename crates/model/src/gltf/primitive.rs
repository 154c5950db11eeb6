//! Reads a glTF primitive's indices and vertices.

use glam::DVec3;
use gltf_json::mesh::{Mode, Semantic};
use gltf_json::validation::Checked;

use super::accessor::Accessor;
use super::data::Data;
use super::document::valid;
use super::material::Materials;
use super::pose::{self, Influences};
use super::scene::Instance;
use crate::error::{Fault, Result};
use crate::geometry::{Draft, FLAT};
use crate::report::Report;
use crate::{Mesh, Topology, limits};

/// A primitive whose accessors have been checked. Each attribute covers every position.
pub(super) struct Primitive<'a> {
    place: String,
    mode: Mode,
    material: usize,
    indices: Option<Accessor<'a>>,
    positions: Accessor<'a>,
    normals: Option<Accessor<'a>>,
    tangents: Option<Accessor<'a>>,
    colors: Option<Accessor<'a>>,
    uvs: Vec<Accessor<'a>>,
    /// Sets of joints, each with its weights.
    influences: Vec<[Accessor<'a>; 2]>,
    /// Each morph target's changes of position, normal and tangent.
    targets: Vec<[Option<Accessor<'a>>; 3]>,
}

impl<'a> Primitive<'a> {
    /// The primitives of a mesh, but for those with no positions, which the specification skips.
    pub(super) fn all_of(
        mesh: usize,
        data: &'a Data,
        materials: &mut Materials,
        report: &mut Report,
    ) -> Result<Vec<Self>> {
        let mut primitives = Vec::new();
        for (k, json) in data.document.meshes[mesh].primitives.iter().enumerate() {
            let place = format!("meshes[{mesh}].primitives[{k}]");
            let material = materials.number(json.material.map(|index| index.value()), report);
            let primitive = material.and_then(|material| Self::new(json, data, material, &place));
            primitives.extend(primitive.map_err(|fault| fault.at(place))?);
        }
        Ok(primitives)
    }

    fn new(
        json: &gltf_json::mesh::Primitive,
        data: &'a Data,
        material: usize,
        place: &str,
    ) -> Result<Option<Self>> {
        let index_of = |semantic| json.attributes.get(&Checked::Valid(semantic)).copied();
        let Some(positions) = index_of(Semantic::Positions) else { return Ok(None) };
        let positions = Accessor::new(data, positions.value(), 3..=3)?;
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
        let target = |target: &gltf_json::mesh::MorphTarget| {
            Ok([
                attribute(target.positions, 3..=3)?,
                attribute(target.normals, 3..=3)?,
                attribute(target.tangents, 3..=4)?,
            ])
        };
        let influences = sets(Semantic::Joints, 4)?.into_iter().zip(sets(Semantic::Weights, 4)?);
        Ok(Some(Self {
            place: place.to_owned(),
            mode: valid(&json.mode, "mode")?,
            material,
            indices: json.indices.map(|index| Accessor::new(data, index.value(), 1..=1)).transpose()?,
            normals: attribute(index_of(Semantic::Normals), 3..=3)?,
            tangents: attribute(index_of(Semantic::Tangents), 4..=4)?,
            colors: attribute(index_of(Semantic::Colors(0)), 3..=4)?,
            uvs: sets(Semantic::TexCoords, 2)?,
            influences: influences.map(Into::into).collect(),
            targets: json.targets.iter().flatten().map(target).collect::<Result<_>>()?,
            positions,
        }))
    }

    fn corners(&self) -> usize {
        self.indices.as_ref().unwrap_or(&self.positions).count
    }

    /// The number of triangles, lines or points, or one or two more.
    pub(super) fn count(&self) -> u64 {
        let each = match self.mode {
            Mode::Triangles => 3,
            Mode::Lines => 2,
            _ => 1,
        };
        (self.corners() / each) as u64
    }

    /// The most vertices that it can use.
    pub(super) fn vertices(&self) -> u64 {
        self.corners().min(self.positions.count) as u64
    }

    /// About how much memory its mesh takes. Flat normals give every corner its own vertex.
    pub(super) fn bytes(&self) -> u64 {
        let vertex = 24 + 8 * self.uvs.len() + 16 * self.tangents.iter().chain(&self.colors).count();
        let flat = self.normals.is_none() && topology(self.mode) == Topology::Triangles;
        let vertices = if flat { 3 * self.count() } else { self.vertices() };
        512 + 12 * self.count() + vertex as u64 * vertices
    }

    pub(super) fn draft(&self, instance: &Instance, origin: DVec3) -> Result<Draft> {
        let mesh = self.mesh(instance, origin).map_err(|fault| fault.at(&self.place))?;
        let groups = if self.normals.is_none() { vec![FLAT; mesh.count()] } else { Vec::new() };
        Ok(Draft { groups, ..mesh.into() })
    }

    fn mesh(&self, instance: &Instance, origin: DVec3) -> Result<Mesh> {
        let (corners, used) = self.corners_and_vertices()?;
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

        for ([positions, normals, tangents], &weight) in self.targets.iter().zip(instance.morph_weights) {
            morph(&mut mesh.positions, positions, &used, weight);
            morph(&mut mesh.normals, normals, &used, weight);
            morph(&mut mesh.tangents, tangents, &used, weight);
        }
        let set = |[joints, weights]: &[Accessor; 2]| Influences {
            joints: gather(joints, &used),
            weights: gather(weights, &used),
        };
        let influences: Vec<_> =
            self.influences.iter().filter(|_| instance.joints.is_some()).map(set).collect();
        pose::place(&mut mesh, instance, &influences, origin)?;
        Ok(mesh)
    }

    /// The corners as indices into the second list, which holds the vertices to be read.
    fn corners_and_vertices(&self) -> Result<(Vec<u32>, Vec<u32>)> {
        let count = self.positions.count as u32;
        let Some(indices) = &self.indices else { return Ok(((0..count).collect(), (0..count).collect())) };
        let mut corners: Vec<u32> = (0..indices.count).map(|k| indices.integer(k)).collect();
        if let Some(index) = corners.iter().find(|&&index| index >= count) {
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

fn gather<const N: usize>(accessor: &Accessor, vertices: &[u32]) -> Vec<[f32; N]> {
    vertices.iter().map(|&vertex| accessor.floats(vertex as usize)).collect()
}

fn morph<const N: usize>(values: &mut [[f32; N]], changes: &Option<Accessor>, vertices: &[u32], weight: f32) {
    let Some(changes) = changes.as_ref().filter(|_| weight != 0.0) else { return };
    for (value, &vertex) in values.iter_mut().zip(vertices) {
        value
            .iter_mut()
            .zip(changes.floats::<3>(vertex as usize))
            .for_each(|(x, change)| *x += weight * change);
    }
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
