//! Finds an OBJ's MTL files, the materials in them that it uses, and their images.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::mtl::{self, Definition, Slot};
use super::shading;
use super::syntax::{self, Names};
use crate::codepage::spellings;
use crate::error::{Result, quote};
use crate::files::{Files, Finder};
use crate::input::{Input, without_gz};
use crate::report::Report;
use crate::text::{split_word, unquoted, words};
use crate::texture::{Job, Store, TileSets, fit_to_images};
use crate::{Asset, Material};

pub(super) struct Libraries<'a> {
    model: &'a Path,
    files: &'a Files,
    finder: Finder,
    store: Store,
    tiles: TileSets,
    /// How many `mtllib` and `usemtl` names have been seen to.
    seen: [usize; 2],
    opened: HashSet<PathBuf>,
    /// The names of libraries that were not found, each after its line.
    missing: Vec<(u64, Vec<u8>)>,
    /// Whether a library was lost, which explains any material that is.
    incomplete: bool,
    definitions: Vec<(Arc<Path>, Definition)>,
    /// Indices into `definitions`, by exact names and by loose ones.
    exact: HashMap<Vec<u8>, usize>,
    loose: HashMap<String, usize>,
    /// The definitions that are used, with whether the normal map may hold heights.
    made: HashMap<usize, (Material, bool)>,
}

impl<'a> Libraries<'a> {
    pub(super) fn new(input: Input<'a>) -> Self {
        Self {
            model: input.path,
            files: input.files,
            finder: input.finder(),
            store: Store::new(input.files),
            tiles: TileSets::default(),
            seen: [0; 2],
            opened: HashSet::new(),
            missing: Vec::new(),
            incomplete: false,
            definitions: Vec::new(),
            exact: HashMap::new(),
            loose: HashMap::new(),
            made: HashMap::new(),
        }
    }

    /// Follows the `mtllib` and `usemtl` names that are new. Returns the images that can be decoded now.
    pub(super) fn keep_up(
        &mut self,
        libraries: &Names,
        materials: &Names,
        report: &mut Report,
    ) -> Vec<Arc<Job>> {
        for (line, names) in libraries.list.iter().skip(self.seen[0]) {
            self.seen[0] += 1;
            self.open_named(names, *line, report);
        }
        for (_, name) in materials.list.iter().skip(self.seen[1]) {
            self.seen[1] += 1;
            if let Some(&definition) = self.exact.get(name) {
                self.make(definition, report);
            }
        }
        self.store.new_jobs()
    }

    fn open_named(&mut self, text: &[u8], line: u64, report: &mut Report) {
        for (name, path) in find_libraries(text, &mut self.finder, self.model) {
            match path {
                Some(path) => self.open(path, report),
                None => self.missing.push((line, name.to_vec())),
            }
        }
    }

    /// Within a file the last definition of a name wins; among files, the first.
    fn open(&mut self, path: PathBuf, report: &mut Report) {
        if !self.opened.insert(path.clone()) {
            return;
        }
        report.depends_on(&path);
        let definitions = mtl::read(self.files, &path, report).unwrap_or_else(|fault| {
            self.incomplete = true;
            report.warn(&path, fault.detail());
            Vec::new()
        });
        let path: Arc<Path> = path.into();
        for definition in definitions.into_iter().rev() {
            self.exact.entry(definition.name.clone()).or_insert(self.definitions.len());
            for name in loose_names(&definition.name) {
                self.loose.entry(name).or_insert(self.definitions.len());
            }
            self.definitions.push((path.clone(), definition));
        }
    }

    fn look_up(&self, name: &[u8]) -> Option<usize> {
        self.exact.get(name).or_else(|| loose_names(name).find_map(|name| self.loose.get(&name))).copied()
    }

    fn make(&mut self, index: usize, report: &mut Report) -> &(Material, bool) {
        let (library, definition) = &self.definitions[index];
        self.made.entry(index).or_insert_with(|| {
            let (mut material, mut may_be_heights) = (shading::material(definition), false);
            for (&slot, statement) in &definition.maps {
                let Some(files) = statement.find(&mut self.finder, library) else {
                    let name = &statement.names[0];
                    let sought = self.finder.missed(name, library, report);
                    report.warn_at(library, statement.line, format_args!("texture {} {sought}", quote(name)));
                    continue;
                };
                let image = self.tiles.add(files, self.files, &mut self.store);
                *shading::place_of(slot, &mut material) = Some(statement.map(image));
                if slot == Slot::Color && definition.values.diffuse.is_none() {
                    material.base_color[..3].fill(1.0);
                }
                if matches!(slot, Slot::Bump | Slot::Normal) {
                    (material.normal_scale, may_be_heights) = (statement.bump_scale, slot == Slot::Bump);
                }
            }
            (material, may_be_heights)
        })
    }

    /// Gives the model its materials and images. Its meshes' materials count the names in `used`.
    pub(super) fn apply(
        mut self,
        used: &[(u64, Vec<u8>)],
        model: &mut Asset,
        report: &mut Report,
    ) -> Result<()> {
        let unexplained = used.iter().any(|(_, name)| self.look_up(name).is_none());
        if unexplained || !self.missing.is_empty() {
            match find_namesake(&mut self.finder, self.model) {
                Some(path) if !self.opened.contains(&path) => {
                    self.open(path, report);
                    if used.iter().all(|(_, name)| self.look_up(name).is_some()) {
                        self.missing.clear();
                    }
                }
                _ => {}
            }
        }
        for (line, name) in &self.missing {
            let sought = self.finder.missed(name, self.model, report);
            report.warn_at(self.model, *line, format_args!("material library {} {sought}", quote(name)));
        }

        let (mut numbers, mut may_be_heights) = (Vec::new(), Vec::new());
        for (line, name) in used {
            let definition = self.look_up(name);
            numbers.push(definition.map(|_| model.materials.len()));
            if let Some(definition) = definition {
                let (material, heights) = self.make(definition, report).clone();
                model.materials.push(material);
                may_be_heights.push(heights);
            } else if self.missing.is_empty() && !self.incomplete && !is_placeholder(name) {
                report.warn_at(self.model, *line, format_args!("material {} is in no MTL file", quote(name)));
            }
        }
        model.meshes.iter_mut().for_each(|mesh| mesh.material = mesh.material.and_then(|name| numbers[name]));
        model.images = self.tiles.finish(self.store, &mut model.materials, self.model, report)?;
        fit_to_images(&mut model.materials, &mut model.images, &may_be_heights)
    }
}

/// The names in an `mtllib`, each with its file. It holds one name, which may have spaces, or several.
pub(super) fn find_libraries<'a>(
    text: &'a [u8],
    finder: &mut Finder,
    model: &Path,
) -> Vec<(&'a [u8], Option<PathBuf>)> {
    let mut find = |name: &'a [u8]| (name, finder.find(name, model));
    let whole = syntax::without_comment(text);
    if let Some(found) = [whole, text].into_iter().map(&mut find).find(|(_, path)| path.is_some()) {
        return vec![found];
    }
    let several: Vec<_> = split_names(whole).into_iter().map(&mut find).collect();
    if several.len() == 1 && words(whole).count() > 1 {
        let each: Vec<_> = words(whole).map(find).collect();
        if each.iter().all(|(_, path)| path.is_some()) {
            return each;
        }
    }
    several
}

/// A model that was renamed along with its library still names the old one.
pub(super) fn find_namesake(finder: &mut Finder, model: &Path) -> Option<PathBuf> {
    finder.find(without_gz(model).with_extension("mtl").file_name()?.as_encoded_bytes(), model)
}

/// Whether exporters write this name where there is no material.
fn is_placeholder(name: &[u8]) -> bool {
    loose_names(name).any(|name| matches!(name.as_str(), "none" | "default"))
}

/// A name without its comment, quotes and letter case, with spaces as underscores, in each code page.
fn loose_names(name: &[u8]) -> impl Iterator<Item = String> {
    let loosen = |name: String| name.to_lowercase().split_whitespace().collect::<Vec<_>>().join("_");
    spellings(unquoted(syntax::without_comment(name))).into_iter().map(loosen)
}

/// Splits after each word that ends in `.mtl`.
fn split_names(text: &[u8]) -> Vec<&[u8]> {
    let (mut names, mut start, mut rest) = (Vec::new(), text, text);
    while !rest.is_empty() {
        let (word, after) = split_word(rest);
        let lower = word.to_ascii_lowercase();
        if after.is_empty() || [&b".mtl"[..], b".mtl\"", b".mtl'"].iter().any(|end| lower.ends_with(end)) {
            names.push(&start[..start.len() - rest.len() + word.len()]);
            start = after;
        }
        rest = after;
    }
    names
}
