//! 3MF: the core specification, with the materials and production extensions.

mod attributes;
mod meshes;
mod paint;
mod part;
mod properties;
mod slicers;

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use crate::asset::{self, NodeDraft, TreeDraft};
use crate::error::{Fault, Result, quote, show};
use crate::files::Finder;
use crate::input::Input;
use crate::report::Report;
use crate::{Asset, limits, xml};
use paint::Painter;
use part::{Part, Use};
use slicers::Settings;

/// An object, made once for all its uses.
#[derive(Default)]
struct Shape {
    name: Arc<str>,
    meshes: Range<usize>,
    /// From its meshes' coordinates to its own.
    placement: DAffine3,
    children: Vec<usize>,
}

struct Package<'a> {
    input: Input<'a>,
    /// A file at the top of the package, which names are relative to.
    top: PathBuf,
    finder: Finder,
    parts: Vec<(PathBuf, Part)>,
    part_numbers: HashMap<PathBuf, usize>,
    draft: TreeDraft,
    /// For each node, its object; and for each object, its part and id.
    uses: Vec<usize>,
    objects: Vec<(usize, u32)>,
    object_numbers: HashMap<(usize, u32), usize>,
}

pub(crate) fn read(input: Input, report: &mut Report) -> Result<Asset> {
    let top = input.path.join("[Content_Types].xml");
    let finder = Finder::new(input.files, &top);
    let (parts, part_numbers, draft, uses, objects, object_numbers) = Default::default();
    let mut package =
        Package { input, top, finder, parts, part_numbers, draft, uses, objects, object_numbers };
    let root = package.root_name()?;
    package.part(&root, report)?;
    let (settings, mut painter) = (Settings::read(input, report), Painter::new(input, &package.top));

    let items = std::mem::take(&mut package.parts[0].1.build);
    if items.is_empty() {
        return Err(Fault::empty("its build has no item"));
    }
    package.draft.roots = items.iter().map(|item| package.node(item, 0, report)).collect::<Result<_>>()?;
    // Each object may add others to the list.
    let mut shapes = Vec::new();
    while let Some(&(part, id)) = package.objects.get(shapes.len()) {
        let shape = package.shape(part, id, &settings, &mut painter, report);
        shapes.push(shape.map_err(|fault| fault.at(format_args!("{}: object {id}", package.name_of(part))))?);
    }

    let (mut draft, mut children) = (package.draft, 0);
    for (node, shape) in draft.nodes.iter_mut().zip(package.uses.iter().map(|&object| &shapes[object])) {
        children += shape.children.len() as u64;
        limits::check(children, limits::INSTANCES, "or more components")?;
        node.name = if node.name.is_empty() { shape.name.clone() } else { node.name.clone() };
        (node.children, node.parts) = (shape.children.clone(), shape.meshes.clone());
        node.copies = (shape.placement != DAffine3::IDENTITY).then(|| vec![shape.placement]);
    }
    let unit = Some(package.parts[0].1.unit / 1000.0);
    drop(package.parts);
    let asset = draft.finish(input, report)?;
    let (materials, images) = painter.finish(report);
    Ok(Asset { materials, images, up: DVec3::Z, unit, ..asset })
}

impl Package<'_> {
    /// The part that the package's relationships start at.
    fn root_name(&self) -> Result<String> {
        if let Ok(bytes) = self.input.files.read(&self.input.path.join("_rels/.rels"), u64::MAX) {
            let text = xml::decode(bytes)?;
            let mut reader = xml::Reader::new(&text);
            while let Some((_, tag)) = reader.tag().map_err(|fault| fault.at("_rels/.rels"))? {
                if tag.get("Type").is_some_and(|kind| kind.ends_with("/3dmodel")) {
                    return Ok(tag.get("Target").unwrap_or_default().into_owned());
                }
            }
        }
        Ok("/3D/3dmodel.model".into())
    }

    /// The number of the part with this name, which is read when it is first asked for.
    fn part(&mut self, name: &str, report: &mut Report) -> Result<usize> {
        let path = self
            .finder
            .find_escaped(name, &self.top)
            .ok_or_else(|| Fault::malformed(format!("the part {} is not in the package", quote(name))))?;
        if let Some(&known) = self.part_numbers.get(&path) {
            return Ok(known);
        }
        let text = self.input.files.read(&path, u64::MAX).and_then(xml::decode);
        let label = show(path.strip_prefix(self.input.path).unwrap_or(&path));
        let warn = |cause: &str| report.warn(self.input.path, format_args!("{label}: {cause}"));
        let part = text.and_then(|text| Part::parse(&text, warn)).map_err(|fault| fault.at(&label))?;
        self.part_numbers.insert(path.clone(), self.parts.len());
        self.parts.push((path, part));
        Ok(self.parts.len() - 1)
    }

    fn name_of(&self, part: usize) -> String {
        show(self.parts[part].0.strip_prefix(self.input.path).unwrap_or(Path::new("")))
    }

    /// Adds a node for an item or a component in the part `from`.
    fn node(&mut self, used: &Use, from: usize, report: &mut Report) -> Result<usize> {
        let part = used.part.as_ref().map_or(Ok(from), |name| self.part(name, report))?;
        let scale = DAffine3::from_scale(DVec3::splat(self.parts[part].1.unit / self.parts[from].1.unit));
        let object = *self.object_numbers.entry((part, used.object)).or_insert(self.objects.len());
        self.objects.extend((object == self.objects.len()).then_some((part, used.object)));
        self.uses.push(object);
        limits::check(self.uses.len() as u64, limits::INSTANCES, "or more items and components")?;
        self.draft.nodes.push(NodeDraft { matrix: Some(used.transform * scale), ..NodeDraft::default() });
        Ok(self.draft.nodes.len() - 1)
    }

    fn shape(
        &mut self,
        part: usize,
        id: u32,
        settings: &Settings,
        painter: &mut Painter,
        report: &mut Report,
    ) -> Result<Shape> {
        let object = self.parts[part].1.objects.remove(&id);
        let mut object =
            object.ok_or_else(|| Fault::malformed("it is used, but the part does not have it"))?;
        let notes = settings.objects.get(&id).filter(|_| part == 0);
        let name = notes.map(|notes| &notes.name).filter(|name| !name.is_empty()).unwrap_or(&object.name);
        let mut shape = Shape { name: name.as_str().into(), ..Shape::default() };
        for component in std::mem::take(&mut object.components) {
            let volume = notes.and_then(|notes| notes.components.get(&component.object));
            if volume.is_none_or(|volume| volume.printed) {
                let node = self.node(&component, part, report)?;
                self.draft.nodes[node].name =
                    volume.map_or_else(Arc::default, |volume| volume.name.as_str().into());
                shape.children.push(node);
            }
        }
        let unprinted = notes.map_or(&[][..], |notes| &notes.unprinted);
        let (origin, meshes) = meshes::of(object, unprinted, (part, &self.parts[part].1), painter, report)?;
        let (first, place) = (self.draft.parts.len(), format!("object {id}"));
        let parts = meshes.into_iter().map(|mesh| asset::Part {
            place: place.clone(),
            draft: mesh.into(),
            ..Default::default()
        });
        self.draft.parts.extend(parts);
        Ok(Shape {
            meshes: first..self.draft.parts.len(),
            placement: DAffine3::from_translation(origin),
            ..shape
        })
    }
}
