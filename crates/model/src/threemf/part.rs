//! The XML of one model part: its objects, their properties and its build.

use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use super::attributes::{ABSENT, integer, integers, numbers, optional, required};
use super::properties::{Group, Texture};
use crate::error::{Fault, Result, quote};
use crate::geometry::Recentered;
use crate::limits;
use crate::text::expect_number;
use crate::xml::{Reader, Tag};

/// A word of the namespace of each extension that a file may require. The last three add nothing
/// that a picture needs.
const EXTENSIONS: [&str; 6] =
    ["/core/", "/material/", "/production/", "/slice/", "/trianglesets/", "/mirroring/"];

#[derive(Default)]
pub(super) struct Part {
    /// In millimetres.
    pub(super) unit: f64,
    pub(super) objects: HashMap<u32, Object>,
    pub(super) groups: HashMap<u32, Group>,
    pub(super) textures: HashMap<u32, Texture>,
    pub(super) build: Vec<Use>,
}

#[derive(Default)]
pub(super) struct Object {
    pub(super) name: String,
    /// The group and the index of the triangles that have none.
    pub(super) property: [u32; 2],
    pub(super) positions: Recentered,
    pub(super) triangles: Vec<[u32; 3]>,
    /// A triangle's group, and the index at each corner. It stops at the last triangle that has any.
    pub(super) properties: Vec<[u32; 4]>,
    pub(super) components: Vec<Use>,
}

/// A build item or a component.
pub(super) struct Use {
    pub(super) object: u32,
    pub(super) part: Option<String>,
    pub(super) transform: DAffine3,
}

/// The resource that is being read.
enum Open {
    Nothing,
    Object(u32, Box<Object>),
    Group(u32, Group),
}

impl Part {
    pub(super) fn parse(text: &str, mut warn: impl FnMut(&str)) -> Result<Self> {
        let (mut reader, mut part, mut open) = (Reader::new(text), Self::default(), Open::Nothing);
        while let Some((depth, tag)) = reader.tag()? {
            let read = match (depth, &mut open) {
                (0, _) => model(&tag).map(|unit| part.unit = unit),
                (1 | 2, _) => {
                    part.close(std::mem::replace(&mut open, Open::Nothing));
                    part.open(&tag).map(|new| open = new)
                }
                (_, Open::Object(..))
                    if matches!(tag.name(), "beamlattice" | "displacementmesh" | "booleanshape") =>
                {
                    warn(&format!("its <{}> is not drawn", tag.name()));
                    Ok(())
                }
                (_, Open::Object(id, object)) => {
                    object.add(&tag).map_err(|fault| fault.at(format_args!("object {id}")))
                }
                (_, Open::Group(_, group)) => group.add(&tag),
                (_, Open::Nothing) => Ok(()),
            };
            read.map_err(|fault| reader.place(fault))?;
        }
        part.close(open);
        if part.unit == 0.0 { Err(Fault::malformed("it has no <model>")) } else { Ok(part) }
    }

    fn open(&mut self, tag: &Tag) -> Result<Open> {
        let group = match tag.name() {
            "object" => {
                let name = tag.get("name").unwrap_or_default().into_owned();
                let property = [optional(tag, "pid")?, optional(tag, "pindex")?];
                return Ok(Open::Object(
                    required(tag, "id")?,
                    Box::new(Object { name, property, ..Object::default() }),
                ));
            }
            "item" => return Use::add(tag, &mut self.build).map(|()| Open::Nothing),
            "texture2d" => {
                self.textures.insert(required(tag, "id")?, Texture::of(tag));
                return Ok(Open::Nothing);
            }
            "basematerials" => Group::Bases(Vec::new()),
            "colorgroup" => Group::Colors(Vec::new()),
            "texture2dgroup" => Group::Coordinates { texture: required(tag, "texid")?, uvs: Vec::new() },
            "compositematerials" => Group::Composites {
                bases: required(tag, "matid")?,
                members: integers(tag, "matindices")?,
                shares: Vec::new(),
            },
            "multiproperties" => {
                let methods = tag.get("blendmethods").unwrap_or_default();
                let multiplied =
                    [false].into_iter().chain(methods.split_whitespace().map(|method| method == "multiply"));
                Group::Layers {
                    groups: integers(tag, "pids")?,
                    multiplied: multiplied.collect(),
                    rows: Vec::new(),
                }
            }
            _ => return Ok(Open::Nothing),
        };
        Ok(Open::Group(required(tag, "id")?, group))
    }

    fn close(&mut self, open: Open) {
        match open {
            Open::Object(id, object) => drop(self.objects.insert(id, *object)),
            Open::Group(id, group) => drop(self.groups.insert(id, group)),
            Open::Nothing => {}
        }
    }
}

/// Checks the root element, and returns its unit.
fn model(tag: &Tag) -> Result<f64> {
    if tag.name() != "model" {
        return Err(Fault::malformed(format!("it starts with {}, not <model>", quote(tag.name()))));
    }
    for prefix in tag.get("requiredextensions").unwrap_or_default().split_whitespace().take(100) {
        let namespace = tag.get(&format!("xmlns:{prefix}"));
        if let Some(other) =
            namespace.filter(|namespace| !EXTENSIONS.iter().any(|word| namespace.contains(word)))
        {
            return Err(Fault::unsupported(format!(
                "it requires {}, which is not supported; export it as plain meshes",
                quote(&*other)
            )));
        }
    }
    Ok(match tag.get("unit").as_deref() {
        Some("micron") => 0.001,
        Some("centimeter") => 10.0,
        Some("inch") => 25.4,
        Some("foot") => 304.8,
        Some("meter") => 1000.0,
        _ => 1.0,
    })
}

impl Object {
    #[inline]
    fn add(&mut self, tag: &Tag) -> Result<()> {
        match tag.name() {
            "vertex" => {
                let mut position = [None; 3];
                for (name, value) in tag.attributes() {
                    if let &[axis @ b'x'..=b'z'] = name.as_bytes() {
                        position[usize::from(axis - b'x')] =
                            Some(expect_number(value.trim_ascii().as_bytes())?);
                    }
                }
                let [Some(x), Some(y), Some(z)] = position else {
                    return Err(Fault::malformed("a vertex lacks its x, y or z"));
                };
                self.positions.push(DVec3::new(x, y, z));
            }
            "triangle" => {
                let (mut corners, mut properties) = ([ABSENT; 3], [ABSENT; 4]);
                for (name, value) in tag.attributes() {
                    match *name.as_bytes() {
                        [b'v', k @ b'1'..=b'3'] => corners[usize::from(k - b'1')] = integer(&value)?,
                        [b'p', k @ b'1'..=b'3'] => properties[usize::from(k - b'0')] = integer(&value)?,
                        [b'p', b'i', b'd'] => properties[0] = integer(&value)?,
                        _ => {}
                    }
                }
                if corners.contains(&ABSENT) {
                    return Err(Fault::malformed("a triangle lacks its v1, v2 or v3"));
                }
                if properties != [ABSENT; 4] {
                    self.properties.resize(self.triangles.len(), [ABSENT; 4]);
                    self.properties.push(properties);
                }
                limits::grow(&mut self.triangles, 1)?;
                self.triangles.push(corners);
            }
            "component" => Use::add(tag, &mut self.components)?,
            _ => {}
        }
        Ok(())
    }
}

impl Use {
    fn add(tag: &Tag, uses: &mut Vec<Self>) -> Result<()> {
        // Its vectors are rows, so its rows are our columns.
        let transform = match numbers(tag, "transform")?.as_slice() {
            [] => DAffine3::IDENTITY,
            given @ [_, ..] if given.len() == 12 => DAffine3::from_cols_slice(given),
            given => {
                return Err(Fault::malformed(format!("a transform has {} numbers, not 12", given.len())));
            }
        };
        limits::check(uses.len() as u64 + 1, limits::INSTANCES, "or more items and components")?;
        let part = tag.get("path").filter(|path| !path.is_empty()).map(String::from);
        uses.push(Self { object: required(tag, "objectid")?, part, transform });
        Ok(())
    }
}
