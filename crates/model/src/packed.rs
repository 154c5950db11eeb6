//! Finds the model in a gzip file or a ZIP archive. Nothing is unpacked to the disk.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::io::{BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};

use crate::error::{Fault, Result, printable, show};
use crate::files::{File, Files, Memory, Zip, plain};
use crate::format::Content;
use crate::input::Input;
use crate::limits::{self, Expansion};
use crate::report::Report;
use crate::{Error, Format, foreign};

/// Of several models in an archive, the formats that keep the most come first.
const PREFERRED: [Format; 9] = [
    Format::Gltf,
    Format::Fbx,
    Format::Obj,
    Format::Collada,
    Format::ThreeMf,
    Format::Ply,
    Format::Stl,
    Format::Off,
    Format::Draco,
];

/// Models that a message lists.
const MOST_LISTED: usize = 10;

/// A model with its wrappers off.
pub(crate) struct Unpacked {
    pub(crate) files: Files,
    /// In an archive, this goes on from the archive's own path.
    pub(crate) path: PathBuf,
    /// The outermost archive, if it is in one.
    archive: Option<PathBuf>,
}

impl Unpacked {
    /// The model that the input's path is, holds, or names within an archive.
    pub(crate) fn of(input: Input, report: &mut Report) -> Result<(Self, Format), Error> {
        let path = input.files.file_on_the_way(input.path).unwrap_or(input.path).into();
        let mut unpacked = Self { files: input.files.clone(), path, archive: None };
        match unpacked.unwrap_all(input, report) {
            Ok(format) => Ok((unpacked, format)),
            Err(fault) => Err(fault.in_file(&unpacked.path)),
        }
    }

    fn unwrap_all(&mut self, asked: Input, report: &mut Report) -> Result<Format> {
        let mut expansion = Expansion::of(self.files.open(&self.path)?.length());
        for _ in 0..=limits::WRAPPERS {
            let here = Input { path: &self.path, files: &self.files, ..asked };
            let goes_on = asked.path != self.path && asked.path.starts_with(&self.path);
            match Content::of(here)? {
                Content::Model(_) if goes_on => {
                    return Err(Fault::not_found("it is not a folder or an archive"));
                }
                Content::Model(format) => return Ok(format),
                Content::Gzip => {
                    let bytes = gunzip(here.open()?, &mut expansion)?;
                    self.files =
                        Files::new(Memory::new([(self.path.clone(), bytes)], Some(self.files.clone())));
                }
                Content::Zip => {
                    let outer = self.archive.as_ref().map(|_| self.files.clone());
                    let zip = Zip::new(here.open()?, &self.path, outer, &mut expansion)?;
                    let (is_3mf, models) = (!goes_on && is_3mf(&zip), models(&zip, &self.path));
                    self.files = Files::new(zip);
                    self.archive.get_or_insert_with(|| self.path.clone());
                    if is_3mf {
                        return Ok(Format::ThreeMf);
                    }
                    self.path = self.choose(&models?, goes_on.then_some(asked.path), report)?;
                }
            }
        }
        Err(Fault::too_large(format!("it is packed more than {} times over", limits::WRAPPERS)))
    }

    /// The one that is `wanted`, or else the first.
    fn choose(&self, models: &[PathBuf], wanted: Option<&Path>, report: &mut Report) -> Result<PathBuf> {
        let listed = |models: &[PathBuf]| {
            let names = Vec::from_iter(models.iter().take(MOST_LISTED).map(|path| show(path))).join(", ");
            let more = models.len().saturating_sub(MOST_LISTED);
            if more == 0 { names } else { format!("{names} and {more} more") }
        };
        if let Some(wanted) = wanted {
            let found = self.files.file_on_the_way(wanted).map(Path::to_owned);
            let name = show(wanted.strip_prefix(&self.path).unwrap_or(wanted));
            return found.ok_or_else(|| {
                Fault::not_found(format!("it has no file {name}; its models are {}", listed(models)))
            });
        }
        if let [first, others @ ..] = models
            && let Some(second) = others.first()
        {
            let (count, example) = (models.len(), show(&self.path.join(second)));
            let cause = format!(
                "of its {count} models, {} was taken; for another ({}), give a path such as {example}",
                show(first),
                listed(others)
            );
            report.warn(&self.path, cause);
        }
        Ok(self.path.join(&models[0]))
    }

    pub(crate) fn is_in_archive(&self) -> bool {
        self.archive.is_some()
    }

    /// Puts the archive in place of the files in it, and refuses a path that was sought outside it.
    pub(crate) fn settle(&self, files: &mut Vec<PathBuf>) -> Result<()> {
        let Some(archive) = &self.archive else { return Ok(()) };
        for file in files.iter_mut().filter(|file| file.starts_with(archive)) {
            if !plain(file).starts_with(plain(archive)) {
                let name = file.strip_prefix(self.path.parent().unwrap_or(archive)).unwrap_or(file);
                return Err(Fault::malformed(format!("the path {} leaves the archive", show(name))));
            }
            file.clone_from(archive);
        }
        let mut seen = HashSet::new();
        files.retain(|file| seen.insert(file.clone()));
        Ok(())
    }
}

fn is_3mf(zip: &Zip) -> bool {
    let has = |test: fn(&Path) -> bool| zip.contents().any(|(path, _)| test(path));
    has(|path| path.as_os_str().eq_ignore_ascii_case("3D/3dmodel.model"))
        || (has(|path| path == "_rels/.rels") && has(|path| has_ending(path, "model")))
}

fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

/// The archive's models, of which there is at least one: best format first, then largest. Archives come last.
fn models(zip: &Zip, path: &Path) -> Result<Vec<PathBuf>> {
    // macOS adds a hidden twin of each file.
    let visible = || {
        let hidden = |path: &Path| {
            path.iter().any(|part| part == "__MACOSX" || part.as_encoded_bytes().starts_with(b"."))
        };
        zip.contents().filter(move |(path, _)| !hidden(path))
    };
    let rank = |path: &Path| match Format::from_path(path) {
        Some(format) => PREFERRED.iter().position(|&preferred| preferred == format),
        None => has_ending(path, "zip").then_some(PREFERRED.len()),
    };
    let mut models: Vec<_> =
        visible().filter_map(|(path, length)| Some((rank(path)?, Reverse(length), path))).collect();
    models.sort();
    if !models.is_empty() {
        return Ok(models.into_iter().map(|(.., path)| path.to_owned()).collect());
    }
    let held = || {
        visible().find_map(|(path, _)| Some(format!("{} in it is {}", show(path), foreign::by_name(path)?)))
    };
    Err(Fault::unsupported(match foreign::by_name(path) {
        Some(what) => format!("this is {what}"),
        None => format!(
            "this ZIP archive holds no model that is read; {}",
            held().unwrap_or("give the model's file".into())
        ),
    }))
}

fn gunzip(file: File, expansion: &mut Expansion) -> Result<Vec<u8>> {
    const STEP: usize = 4 << 20;
    let (length, mut bytes) = (file.length(), Vec::new());
    let mut decoder = flate2::bufread::MultiGzDecoder::new(BufReader::new(file));
    loop {
        limits::grow(&mut bytes, STEP)?;
        let count = decoder.by_ref().take(STEP as u64).read_to_end(&mut bytes).map_err(|error| {
            Fault::malformed(match error.kind() {
                ErrorKind::UnexpectedEof => format!("byte {length}: its gzip data is cut short"),
                _ => format!("its gzip data is damaged: {}", printable(&error.to_string(), 200)),
            })
        })?;
        // gzip does not say how much is to come, so the limit holds for each beginning of it too.
        Expansion::of(length - decoder.get_ref().get_ref().left()).take(bytes.len() as u64)?;
        expansion.take(count as u64)?;
        if count < STEP {
            bytes.shrink_to_fit();
            return Ok(bytes);
        }
    }
}
