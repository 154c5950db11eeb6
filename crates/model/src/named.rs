//! The files that a model names, found without loading it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::files::{Disk, Files};
use crate::input::Input;
use crate::packed::Unpacked;
use crate::report::Report;
use crate::{Asset, Format, LoadOptions, collada, gltf, obj, ply};

impl Asset {
    /// Every existing file that the model at `path` names, itself or through its material libraries,
    /// whether or not loading would read it. A program that writes beside models can spare these.
    ///
    /// A model in an archive names none. They are sought as in loading, so within [`LoadOptions::root`]. No geometry is parsed and no
    /// image is opened, but an OBJ is read to its end. A damaged model gives what can still be made out.
    ///
    /// ```
    /// use nearplane_model::{Asset, LoadOptions};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let [model, library] = ["chair.obj", "wood.mtl"].map(|name| folder.path().join(name));
    /// std::fs::write(&model, "mtllib wood.mtl")?;
    /// std::fs::write(&library, "newmtl oak")?;
    /// assert_eq!(Asset::named_files(&model, &LoadOptions::default()), [library]);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn named_files(path: impl AsRef<Path>, options: &LoadOptions) -> Vec<PathBuf> {
        let Ok(disk) = Disk::new(options.root.as_deref()) else { return Vec::new() };
        let mut found = Vec::new();
        // What was found before a fault still counts.
        _ = find(Input { path: path.as_ref(), files: &Files::new(disk), options }, &mut found);
        let mut seen = HashSet::new();
        found.retain(|file| seen.insert(file.clone()));
        found
    }
}

fn find(input: Input, found: &mut Vec<PathBuf>) -> Result<()> {
    let (files, format) = match Unpacked::of(input, &mut Report::default()) {
        Ok((unpacked, _)) if unpacked.is_in_archive() => return Ok(()),
        Ok((unpacked, format)) => (unpacked.files, Some(format)),
        Err(_) => (input.files.clone(), Format::from_path(input.path)),
    };
    let input = Input { files: &files, ..input };
    match format {
        Some(Format::Obj) => obj::named_files(input, found),
        Some(Format::Ply) => ply::named_files(input, found),
        Some(Format::Gltf) => gltf::named_files(input, found),
        Some(Format::Collada) => collada::named_files(input, found),
        #[cfg(feature = "fbx")]
        Some(Format::Fbx) => crate::fbx::named_files(input, found),
        #[cfg(not(feature = "fbx"))]
        Some(Format::Fbx) => Ok(()),
        Some(Format::Stl | Format::Draco | Format::Off | Format::ThreeMf) | None => Ok(()),
    }
}
