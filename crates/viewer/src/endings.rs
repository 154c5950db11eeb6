//! Which files of a folder are taken for models.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use nearplane_render::model::Format;

/// What a folder stands for unless it is told otherwise. A check that passes today must not meet
/// more models when a format is added, so this never grows.
const USUAL: [&str; 5] = ["obj", "stl", "ply", "gltf", "glb"];

const ARCHIVES: [&str; 3] = ["zip", "kmz", "zae"];

const EXAMPLES: &str = "obj, stl, ply, gltf, glb, fbx, 3mf, dae, off, drc, zip, kmz, zae, gz or obj.gz";

/// The endings that a folder stands for.
#[derive(Clone, Debug, Default)]
pub(crate) enum Endings {
    /// Those of OBJ, STL, PLY and glTF; or all, in a folder that has none of those.
    #[default]
    Usual,
    All,
    Listed(Vec<String>),
}

impl Endings {
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let lower = text.to_ascii_lowercase();
        let words: Vec<_> = lower.split(',').map(|word| word.trim().trim_start_matches('.')).collect();
        let is_known = |word: &str| matches!(word, "all" | "gz") || is_model(Path::new(&format!("a.{word}")));
        match words.iter().find(|word| !is_known(word)) {
            Some(word) => Err(format!("{word:?} is not a model's ending; give all, or some of {EXAMPLES}")),
            None if words.contains(&"all") => Ok(Self::All),
            None => Ok(Self::Listed(words.into_iter().map(String::from).collect())),
        }
    }

    /// The models of one folder that are taken, and those that are passed over.
    pub(crate) fn split<P: AsRef<Path>>(&self, models: Vec<P>) -> (Vec<P>, Vec<P>) {
        let (taken, passed): (Vec<_>, _) = models.into_iter().partition(|path| {
            let ending = lower_ending(path.as_ref());
            match self {
                Self::Usual => USUAL.contains(&ending.as_str()),
                Self::All => true,
                Self::Listed(words) => {
                    words.iter().any(|word| *word == ending || (word == "gz" && ending.ends_with(".gz")))
                }
            }
        });
        if taken.is_empty() && matches!(self, Self::Usual) { (passed, taken) } else { (taken, passed) }
    }
}

pub(crate) fn is_model(path: &Path) -> bool {
    Format::from_path(path).is_some() || ARCHIVES.contains(&lower_ending(path).as_str())
}

pub(crate) fn lower_ending(path: &Path) -> String {
    ending(path).to_string_lossy().to_ascii_lowercase()
}

/// What follows a model's name, which is `obj.gz` for `a.obj.gz`.
pub(crate) fn ending(path: &Path) -> OsString {
    let mut ending = path.extension().unwrap_or_default().to_owned();
    if ending.eq_ignore_ascii_case("gz") && Format::from_path(path).is_some() {
        let inner = path.with_extension("");
        ending = [inner.extension().unwrap_or_default(), &ending].join(".".as_ref());
    }
    ending
}

pub(crate) fn without_ending(path: &Path) -> PathBuf {
    let once = path.with_extension("");
    if Path::new(&ending(path)).extension().is_some() { once.with_extension("") } else { once }
}
