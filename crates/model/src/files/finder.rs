//! Finds the files that a model names, as a person would.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::Files;
use crate::codepage;
use crate::error::show;
use crate::report::Report;
use crate::text;

/// Where people keep a model's other files, beside it or beside its folder.
const USUAL_FOLDERS: [&str; 7] = ["textures", "texture", "tex", "maps", "images", "materials", "../textures"];

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// Searches for the files of one model.
pub(crate) struct Finder {
    files: Files,
    model_folder: PathBuf,
    /// For each folder that was listed, its entries by their lower-case names.
    listings: HashMap<PathBuf, HashMap<String, PathBuf>>,
}

impl Finder {
    pub(crate) fn new(files: &Files, model: &Path) -> Self {
        Self { files: files.clone(), model_folder: folder_of(model).to_owned(), listings: HashMap::new() }
    }

    /// The file that `referrer` means by `name`, which may be in any code page.
    pub(crate) fn find(&mut self, name: &[u8], referrer: &Path) -> Option<PathBuf> {
        let name = text::unquoted(name);
        if name.len() > 4096 {
            return None;
        }
        let folders = self.folders(referrer);
        let spellings = codepage::spellings(name);
        spellings.iter().find_map(|name| self.find_spelled(&name.replace('\\', "/"), &folders))
    }

    /// The same for a URI's path. Exporters do not all escape names, so `100%25.png` may be just that.
    pub(crate) fn find_escaped(&mut self, uri: &str, referrer: &Path) -> Option<PathBuf> {
        let name: Vec<u8> = percent_decode_str(uri).collect();
        self.find(&name, referrer).or_else(|| self.find(uri.as_bytes(), referrer))
    }

    /// Notes that `name` was not found, and says where it was sought.
    pub(crate) fn missed(&self, name: &[u8], referrer: &Path, report: &mut Report) -> String {
        let name = codepage::decode(text::unquoted(name)).replace('\\', "/");
        report.depends_on(&folder_of(referrer).join(name));
        let here =
            |folder: &PathBuf| show(if folder.as_os_str().is_empty() { Path::new(".") } else { folder });
        let folders: Vec<_> = self.folders(referrer).iter().map(here).collect();
        let within = self.files.0.root().map(|root| format!(", within the root folder {}", show(root)));
        format!(
            "was not found in {}, nor in a textures folder there{}",
            folders.join(" or "),
            within.unwrap_or_default()
        )
    }

    fn folders(&self, referrer: &Path) -> Vec<PathBuf> {
        let mut folders = vec![folder_of(referrer).to_owned(), self.model_folder.clone()];
        folders.dedup();
        folders
    }

    fn find_spelled(&mut self, name: &str, folders: &[PathBuf]) -> Option<PathBuf> {
        // Two slashes name another computer on Windows, and nothing is fetched from a network.
        let path = Path::new(name);
        if path.is_absolute() && !name.starts_with("//") && self.files.is_file(path) {
            return Some(path.to_owned());
        }

        // The path, then ever shorter ends of it, as it may begin on its author's computer.
        let parts: Vec<&str> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
        let base = *parts.last()?;
        let ends = (0..parts.len()).filter(|&k| k == 0 || parts.len() - k <= 4).map(|k| parts[k..].to_vec());
        let usual = USUAL_FOLDERS.iter().map(|usual| usual.split('/').chain([base]).collect());
        let found =
            ends.chain(usual).find_map(|parts| folders.iter().find_map(|folder| self.follow(folder, &parts)));
        found.or_else(|| self.files.0.anywhere(base))
    }

    /// Walks from `folder` to a regular file, in any letter case.
    fn follow(&mut self, folder: &Path, parts: &[&str]) -> Option<PathBuf> {
        let mut path = folder.to_owned();
        for part in parts {
            let exact = path.join(part);
            path = if self.files.0.entry(&exact).is_some() {
                exact
            } else {
                self.listing(path).get(&part.to_lowercase())?.clone()
            };
        }
        self.files.is_file(&path).then_some(path)
    }

    fn listing(&mut self, folder: PathBuf) -> &HashMap<String, PathBuf> {
        self.listings.entry(folder).or_insert_with_key(|folder| {
            let mut names = self.files.0.list(folder);
            // Sorted, so that names which differ only in case resolve alike everywhere.
            names.sort();
            let entry = |name: std::ffi::OsString| {
                (codepage::decode(name.as_encoded_bytes()).to_lowercase(), folder.join(name))
            };
            names.into_iter().map(entry).collect()
        })
    }
}
