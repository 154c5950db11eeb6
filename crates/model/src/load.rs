//! From a path or from bytes to an asset: picks the reader, then applies what all formats share.

use std::path::{Path, PathBuf};

use crate::choice::choose;
use crate::error::Fault;
use crate::files::{Disk, Files, Memory};
use crate::input::Input;
use crate::packed::Unpacked;
use crate::report::Report;
use crate::texture::Source;
use crate::{
    Asset, Error, Format, Image, LoadOptions, Map, Material, Model, collada, draco, gltf, obj, off, ply, stl,
    threemf,
};

impl Asset {
    /// Reads a model's file, with the materials and images that it names.
    ///
    /// The file may be packed with gzip, or be a ZIP archive that holds the model. A path that goes on
    /// from an archive's, such as `download.zip/chair.obj`, names one of several.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is damaged, is past a limit or has nothing to draw.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path, &LoadOptions::default())
    }

    /// As [`Asset::load`], with options.
    ///
    /// # Errors
    ///
    /// Also if an option is out of range or names what is not there, or if loading is strict and
    /// there is a warning.
    pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, Error> {
        load(Input { path: path.as_ref(), files: &Files::new(disk(options)?), options })
    }

    /// As [`Asset::load_with`], as if the file at `path` held `bytes`. The files that it names are
    /// sought on the disk, beside that path.
    ///
    /// ```
    /// use nearplane_model::{Asset, LoadOptions};
    ///
    /// let bytes = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n".to_vec();
    /// let asset = Asset::from_bytes("triangle", bytes, &LoadOptions::default())?;
    /// assert_eq!(asset.meshes[0].count(), 1);
    /// # Ok::<(), nearplane_model::Error>(())
    /// ```
    pub fn from_bytes(path: impl AsRef<Path>, bytes: Vec<u8>, options: &LoadOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        let files = Files::new(Memory::new([(path.into(), bytes)], Some(Files::new(disk(options)?))));
        load(Input { path, files: &files, options })
    }

    /// As [`Asset::load_with`], for the model at `path` among `files`. The disk is never touched.
    pub fn from_files(
        path: impl AsRef<Path>,
        files: impl IntoIterator<Item = (PathBuf, Vec<u8>)>,
        options: &LoadOptions,
    ) -> Result<Self, Error> {
        load(Input { path: path.as_ref(), files: &Files::new(Memory::new(files, None)), options })
    }
}

impl Model {
    /// Reads a model's file, as [`Asset::load`] does.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is damaged, is past a limit or has nothing to draw.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path, &LoadOptions::default())
    }

    /// As [`Model::load`], with options. It fails as [`Asset::load_with`] does.
    pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, Error> {
        Asset::load_with(path, options)?.try_into()
    }
}

fn disk(options: &LoadOptions) -> Result<Disk, Error> {
    let root = options.root.as_deref();
    Disk::new(root).map_err(|error| Fault::from(error).in_file(root.unwrap_or(Path::new(""))))
}

fn load(input: Input) -> Result<Asset, Error> {
    let Input { path, files, options } = input;
    if !(0.0..=180.0).contains(&options.crease_angle) {
        let detail = format!("the crease angle is {}; give 0 to 180 degrees", options.crease_angle);
        return Err(Error::InvalidArgument { detail });
    }
    let mut report = Report::default();
    report.depends_on(path);
    let (unpacked, format) = Unpacked::of(input, &mut report)?;
    let input = Input { path: &unpacked.path, files: &unpacked.files, options };

    let decode = |file: &PathBuf| {
        Source::File(files.clone(), file.clone()).decode().map_err(|fault| fault.in_file(file))
    };
    let (asset, texture) =
        rayon::join(|| read(input, format, &mut report), || options.texture.as_ref().map(decode).transpose());
    let mut asset = asset.map_err(|fault| fault.in_file(input.path))?;
    if let (Some(image), Some(file)) = (texture?, &options.texture) {
        report.depends_on(file);
        if !apply_texture(&mut asset, image) {
            report.warn(file, "not used, as no mesh has texture coordinates and lacks a base colour map");
        }
    }
    asset.drop_unused_materials();

    (asset.warnings, asset.files) = report.finish();
    unpacked.settle(&mut asset.files).map_err(|fault| fault.in_file(input.path))?;
    if options.strict && !asset.warnings.is_empty() {
        return Err(Error::Strict { warnings: asset.warnings });
    }
    Ok(asset)
}

fn read(input: Input, format: Format, report: &mut Report) -> Result<Asset, Fault> {
    let asset = match format {
        Format::Obj => obj::read(input, report)?,
        Format::Stl => stl::read(input, report)?,
        Format::Ply => ply::read(input, report)?,
        Format::Gltf => gltf::read(input, report)?,
        Format::Draco => draco::read(input, report)?,
        Format::Off => off::read(input, report)?,
        Format::ThreeMf => threemf::read(input, report)?,
        Format::Collada => collada::read(input, report)?,
        #[cfg(feature = "fbx")]
        Format::Fbx => crate::fbx::read(input, report)?,
        #[cfg(not(feature = "fbx"))]
        Format::Fbx => {
            let detail =
                "FBX was left out of this build; build it with the `fbx` feature, or export the file as glTF";
            return Err(Fault::unsupported(detail));
        }
    };
    // A reader that has such lists has chosen from them. This refuses the choice for the others.
    let LoadOptions { scene, variant, .. } = input.options;
    for (kind, wanted, names) in [("scene", scene, &asset.scenes), ("variant", variant, &asset.variants)] {
        let chosen = wanted.as_ref().map(|wanted| choose(kind, wanted, names.iter().map(String::as_str)));
        chosen.transpose().map_err(Fault::not_found)?;
    }
    if asset.meshes.is_empty() {
        return Err(Fault::empty("it has no triangle, line or point with finite coordinates"));
    }
    Ok(Asset { format: Some(format), ..asset })
}

/// Returns whether any mesh took the image.
fn apply_texture(asset: &mut Asset, image: Image) -> bool {
    let map = Some(Map::new(asset.images.len()));
    // Meshes without coordinates may share a material with those that have them, so it is copied.
    let mut copies = std::collections::HashMap::new();
    for mesh in asset.meshes.iter_mut().filter(|mesh| !mesh.uvs.is_empty()) {
        let old = mesh.material.map(|index| &asset.materials[index]);
        if old.is_some_and(|old| old.base_color_map.is_some()) {
            continue;
        }
        let mut material = old.cloned().unwrap_or(Material { base_color: [1.0; 4], ..Material::default() });
        material.base_color_map = map;
        if material.base_color[..3] == [0.0; 3] {
            material.base_color[..3].fill(1.0);
        }
        mesh.material = Some(*copies.entry(mesh.material).or_insert_with(|| {
            asset.materials.push(material);
            asset.materials.len() - 1
        }));
    }
    asset.images.push(image);
    !copies.is_empty()
}
