//! Opens files without ever blocking, and finds the ones that a model names as a person would.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read, Take};
use std::path::{Path, PathBuf};

use crate::error::{Result, show};
use crate::report::Report;
use crate::{limits, text};

/// Where people keep a model's other files, beside it or beside its folder.
const USUAL_FOLDERS: [&str; 7] = ["textures", "texture", "tex", "maps", "images", "materials", "../textures"];

/// Opens a regular file, for as many bytes as it has now.
pub(crate) fn open(path: &Path) -> io::Result<Take<File>> {
    // Asked before opening, because opening a pipe waits for a writer.
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder, not a file"));
    }
    if !metadata.is_file() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is a device or a pipe, not a file"));
    }
    Ok(File::open(path)?.take(metadata.len()))
}

/// Reads a regular file, or its first `most` bytes.
pub(crate) fn read(path: &Path, most: u64) -> Result<Vec<u8>> {
    let mut file = open(path)?;
    file.set_limit(file.limit().min(most));
    let mut bytes = limits::room_for(usize::try_from(file.limit()).unwrap_or(usize::MAX))?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(crate) fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// Searches for the files of one model.
pub(crate) struct Finder {
    model_folder: PathBuf,
    /// For each folder that was listed, its entries by their lower-case names.
    listings: HashMap<PathBuf, HashMap<String, PathBuf>>,
}

impl Finder {
    pub(crate) fn new(model: &Path) -> Self {
        Self { model_folder: folder_of(model).to_owned(), listings: HashMap::new() }
    }

    /// The file that `referrer` means by `name`, which may be in any code page.
    pub(crate) fn find(&mut self, name: &[u8], referrer: &Path) -> Option<PathBuf> {
        let name = text::unquoted(name);
        if name.len() > 4096 {
            return None;
        }
        let folders = self.folders(referrer);
        let spellings = text::spellings(name);
        spellings.iter().find_map(|name| self.find_spelled(&name.replace('\\', "/"), &folders))
    }

    /// Notes that `name` was not found, and says where it was sought.
    pub(crate) fn missed(&self, name: &[u8], referrer: &Path, report: &mut Report) -> String {
        let name = text::decode(text::unquoted(name)).replace('\\', "/");
        report.depends_on(&folder_of(referrer).join(name));
        let here =
            |folder: &PathBuf| show(if folder.as_os_str().is_empty() { Path::new(".") } else { folder });
        let folders: Vec<_> = self.folders(referrer).iter().map(here).collect();
        format!("was not found in {}, nor in a textures folder there", folders.join(" or "))
    }

    fn folders(&self, referrer: &Path) -> Vec<PathBuf> {
        let mut folders = vec![folder_of(referrer).to_owned(), self.model_folder.clone()];
        folders.dedup();
        folders
    }

    fn find_spelled(&mut self, name: &str, folders: &[PathBuf]) -> Option<PathBuf> {
        // Two slashes name another computer on Windows, and nothing is fetched from a network.
        let path = Path::new(name);
        if path.is_absolute() && !name.starts_with("//") && path.is_file() {
            return Some(path.to_owned());
        }

        // The path, then ever shorter ends of it, as it may begin on its author's computer.
        let parts: Vec<&str> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
        let base = *parts.last()?;
        let ends = (0..parts.len()).filter(|&k| k == 0 || parts.len() - k <= 4).map(|k| parts[k..].to_vec());
        let usual = USUAL_FOLDERS.iter().map(|usual| usual.split('/').chain([base]).collect());
        ends.chain(usual).find_map(|parts| folders.iter().find_map(|folder| self.follow(folder, &parts)))
    }

    /// Walks from `folder` to a regular file, in any letter case.
    fn follow(&mut self, folder: &Path, parts: &[&str]) -> Option<PathBuf> {
        let mut path = folder.to_owned();
        for part in parts {
            let exact = path.join(part);
            path = if exact.exists() { exact } else { self.listing(path).get(&part.to_lowercase())?.clone() };
        }
        path.is_file().then_some(path)
    }

    fn listing(&mut self, folder: PathBuf) -> &HashMap<String, PathBuf> {
        self.listings.entry(folder).or_insert_with_key(|folder| {
            let entries = fs::read_dir(folder.join(".")).into_iter().flatten().flatten();
            let mut names: Vec<_> = entries.map(|entry| entry.file_name()).collect();
            // Sorted, so that names which differ only in case resolve alike everywhere.
            names.sort();
            let entry = |name: std::ffi::OsString| {
                (text::decode(name.as_encoded_bytes()).to_lowercase(), folder.join(name))
            };
            names.into_iter().map(entry).collect()
        })
    }
}
