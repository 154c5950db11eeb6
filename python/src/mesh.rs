//! From numpy's arrays to a model.

use nearplane_model::{AlphaMode, Image, Map, Mesh, Model, Topology};
use nearplane_render::Error;
use numpy::{Element, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::color::linear;
use crate::errors::invalid;

/// A copy of a C-ordered array, in rows of `N` along its last axis.
pub(crate) struct Rows<T, const N: usize> {
    pub(crate) values: Vec<[T; N]>,
    /// The width and the height, for an image.
    pub(crate) size: [u32; 2],
}

impl<'py, T: Element + Copy, const N: usize> FromPyObject<'_, 'py> for Rows<T, N> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let array: PyReadonlyArrayDyn<T> = object.extract()?;
        let (rows, mut values) = (array.as_slice()?.as_chunks().0, Vec::new());
        values
            .try_reserve_exact(rows.len())
            .map_err(|_| invalid("there is no memory for a copy of an array"))?;
        values.extend_from_slice(rows);
        let side = |axis: usize| array.shape().get(axis).map_or(0, |&side| u32::try_from(side).unwrap_or(0));
        Ok(Self { values, size: [side(1), side(0)] })
    }
}

type Texels = Option<Rows<u8, 4>>;

/// `Geometry` in `_mesh.py`.
#[derive(FromPyObject)]
pub(crate) struct Geometry {
    positions: Rows<f32, 3>,
    origin: [f64; 3],
    indices: Rows<u32, 1>,
    corners: usize,
    normals: Option<Rows<f32, 3>>,
    colors: Option<Rows<f32, 4>>,
    uvs: Option<Rows<f32, 2>>,
    finish: Option<Finish>,
}

/// `Finish` in `_mesh.py`.
#[derive(FromPyObject)]
struct Finish {
    base_color: [f32; 4],
    srgb: bool,
    metallic: f32,
    roughness: f32,
    emissive: [f32; 3],
    blended: bool,
    cutoff: Option<f32>,
    base_color_map: Texels,
    metallic_roughness_map: Texels,
    normal_map: Texels,
    occlusion_map: Texels,
    emissive_map: Texels,
}

fn values<T, const N: usize>(rows: Option<Rows<T, N>>) -> Vec<[T; N]> {
    rows.map_or_else(Vec::new, |rows| rows.values)
}

fn linear_color([r, g, b, alpha]: [f32; 4]) -> [f32; 4] {
    [linear(r), linear(g), linear(b), alpha]
}

impl Geometry {
    pub(crate) fn into_model(self) -> Result<Model, Error> {
        let topology = match self.corners {
            1 => Topology::Points,
            2 => Topology::Lines,
            _ => Topology::Triangles,
        };
        let mut mesh = Mesh::new(topology, self.positions.values, self.indices.values.into_flattened());
        (mesh.normals, mesh.uvs) = (values(self.normals), Vec::from_iter(self.uvs.map(|uvs| uvs.values)));
        mesh.colors = values(self.colors).into_iter().map(linear_color).collect();
        mesh.material = self.finish.as_ref().map(|_| 0);
        let mut model = Model::from_meshes(vec![mesh])?;
        model.origin = self.origin.into();
        if let Some(finish) = self.finish {
            finish.apply(&mut model);
        }
        Ok(model)
    }
}

impl Finish {
    fn apply(self, Model { materials, images, .. }: &mut Model) {
        let mut map = |texels: Texels| {
            let Rows { values, size: [width, height] } = texels?;
            images.push(Image::new(width, height, values)?);
            Some(Map::new(images.len() - 1))
        };
        let material = &mut materials[0];
        material.base_color = if self.srgb { linear_color(self.base_color) } else { self.base_color };
        (material.metallic, material.roughness, material.emissive) =
            (self.metallic, self.roughness, self.emissive);
        material.alpha_mode = match self.cutoff {
            Some(cutoff) => AlphaMode::Mask(cutoff),
            None if self.blended => AlphaMode::Blend,
            None => AlphaMode::Opaque,
        };
        material.base_color_map = map(self.base_color_map);
        material.metallic_map = map(self.metallic_roughness_map);
        material.roughness_map = material.metallic_map;
        material.normal_map = map(self.normal_map);
        material.occlusion_map = map(self.occlusion_map);
        material.emissive_map = map(self.emissive_map);
    }
}
