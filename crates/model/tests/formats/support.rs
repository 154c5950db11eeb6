//! Scratch folders, and ways to look at a model.

use std::io::Cursor;
use std::path::PathBuf;

use image::{ImageFormat, RgbaImage};
use nearplane_model::glam::{DVec3, Vec3};
use nearplane_model::{Error, Map, Material, Mesh, Model, Topology};

pub(crate) const SQUARE: &str = "v 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\n";

/// sRGB 0.5 in linear light.
pub(crate) const HALF: f32 = 0.214_041_14;

pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        self.write(name, contents);
        self
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path
    }

    pub(crate) fn try_load(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<Model, Error> {
        Model::load(self.write(name, contents)).inspect(assert_promises)
    }

    /// Loads a file that must give no warning.
    #[track_caller]
    pub(crate) fn load(&self, name: &str, contents: impl AsRef<[u8]>) -> Model {
        let model = self.try_load(name, contents).unwrap();
        assert_eq!(model.warnings, [""; 0]);
        model
    }

    /// Loads a file that must give one warning, with these words in it.
    #[track_caller]
    pub(crate) fn load_warned(&self, name: &str, contents: impl AsRef<[u8]>, words: &[&str]) -> Model {
        let model = self.try_load(name, contents).unwrap();
        assert_eq!(model.warnings.len(), 1, "{:?}", model.warnings);
        assert_says(&model.warnings[0], words);
        model
    }
}

#[track_caller]
pub(crate) fn load(name: &str, contents: impl AsRef<[u8]>) -> Model {
    Folder::new().load(name, contents)
}

/// Checks that a file is refused with its name and these words.
#[track_caller]
pub(crate) fn refused(name: &str, contents: impl AsRef<[u8]>, words: &[&str]) -> Error {
    let error = Folder::new().try_load(name, contents).unwrap_err();
    assert_says(&error.to_string(), &[&[name], words].concat());
    error
}

#[track_caller]
pub(crate) fn assert_says(message: &str, words: &[&str]) {
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} should say {words:?}");
}

#[track_caller]
pub(crate) fn assert_near<const N: usize>(actual: [f32; N], expected: [f32; N]) {
    assert!(actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{actual:?} is not {expected:?}");
}

/// What the documentation of `Model` and `Mesh` says of every loaded model.
pub(crate) fn assert_promises(model: &Model) {
    assert!(!model.meshes.is_empty());
    for mesh in &model.meshes {
        let vertices = mesh.positions.len();
        let mut used = vec![false; vertices];
        mesh.indices.iter().for_each(|&index| used[index as usize] = true);
        assert!(vertices > 0 && !used.contains(&false));
        assert!(mesh.positions.as_flattened().iter().all(|x| x.is_finite()));
        assert!(mesh.colors.as_flattened().iter().all(|x| x.is_finite()));
        assert!(mesh.normals.iter().all(|&normal| Vec3::from(normal).is_normalized()));
        assert!(mesh.topology != Topology::Triangles || mesh.normals.len() == vertices);
        for length in [mesh.normals.len(), mesh.tangents.len(), mesh.colors.len()] {
            assert!(length == 0 || length == vertices);
        }
        assert!(mesh.uvs.iter().all(|set| set.len() == vertices));
        assert!(mesh.diagonals.is_empty() || mesh.diagonals.len() == mesh.count());
        assert!(mesh.faces.is_empty() || mesh.faces.len() == mesh.count());
        assert!(mesh.diagonals.iter().all(|&bits| bits < 8));
        assert!(mesh.object < model.objects.len());
        assert!(mesh.material.is_none_or(|index| index < model.materials.len()));
    }
    for m in &model.materials {
        let maps =
            [m.base_color_map, m.alpha_map, m.metallic_map, m.roughness_map, m.normal_map, m.emissive_map];
        assert!(maps.iter().chain([&m.occlusion_map]).flatten().all(|map| map.image < model.images.len()));
    }
    assert!(model.images.iter().all(|image| image.texels.len() == (image.width * image.height) as usize));
}

/// An attribute's value at each corner.
pub(crate) fn corners<T: Copy>(mesh: &Mesh, values: &[T]) -> Vec<T> {
    mesh.indices.iter().map(|&index| values[index as usize]).collect()
}

pub(crate) fn positions(model: &Model) -> Vec<[f32; 3]> {
    model.meshes.iter().flat_map(|mesh| corners(mesh, &mesh.positions)).collect()
}

/// Each triangle's area, as a vector along its normal.
pub(crate) fn areas(model: &Model) -> Vec<DVec3> {
    let area = |triangle: &[[f32; 3]; 3]| {
        let [a, b, c] = triangle.map(|corner| Vec3::from(corner).as_dvec3());
        (b - a).cross(c - a) / 2.0
    };
    positions(model).as_chunks().0.iter().map(area).collect()
}

pub(crate) fn material(model: &Model, mesh: usize) -> &Material {
    &model.materials[model.meshes[mesh].material.unwrap()]
}

pub(crate) fn texels(model: &Model, map: Option<Map>) -> &[[u8; 4]] {
    &model.images[map.unwrap().image].texels
}

/// All that a picture of the model depends on.
pub(crate) fn looks(model: &Model) -> String {
    let unnamed = |material: &Material| {
        let mut material = material.clone();
        material.name.clear();
        material
    };
    let materials: Vec<_> = model.materials.iter().map(unnamed).collect();
    let texels: Vec<_> = model.images.iter().map(|image| &image.texels).collect();
    format!("{:?}", (&model.meshes, materials, texels, model.origin))
}

pub(crate) fn encode(width: u32, texels: &[[u8; 4]], format: ImageFormat) -> Vec<u8> {
    let image = RgbaImage::from_raw(width, texels.len() as u32 / width, texels.concat()).unwrap();
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub(crate) const TILES: [[u8; 4]; 4] = [[250, 0, 0, 255], [0, 250, 0, 255], [0, 0, 250, 255], [9, 9, 9, 255]];

pub(crate) fn tiles() -> Vec<u8> {
    encode(2, &TILES, ImageFormat::Png)
}
