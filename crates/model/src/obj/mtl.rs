//! Reads an MTL file. tobj gets its colours and factors, repaired so that no line can spoil the
//! rest; names and maps, which may not be UTF-8, are kept aside.

use std::collections::BTreeMap;
use std::path::Path;

use super::map::MapStatement;
use super::syntax;
use crate::error::{Fault, Result, quote};
use crate::files::Files;
use crate::foreign;
use crate::report::Report;
use crate::text::{Lines, number, split_word, trim};

/// What a map is for. Of two that serve one end, the later one here wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Slot {
    Color,
    Alpha,
    Emission,
    Bump,
    Normal,
    Exponent,
    Roughness,
    Reflection,
    Metallic,
}

/// The program that wrote a file, where it means something of its own by a statement.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    Usual,
    /// Colours are linear.
    Blender,
    /// `Tr` is opacity, and `illum 3` says nothing.
    Vtk,
}

impl Dialect {
    /// By a comment at the top, such as `# Blender 4.2.0 MTL File` or `# Blender3D MTL File`.
    fn of(line: &[u8]) -> Option<Self> {
        let comment = trim(line.strip_prefix(b"#")?).to_ascii_lowercase();
        let is_vtk = memchr::memmem::find(&comment, b"visualization toolkit").is_some();
        comment.starts_with(b"blender").then_some(Self::Blender).or(is_vtk.then_some(Self::Vtk))
    }
}

/// One `newmtl`.
pub(super) struct Definition {
    pub(super) name: Vec<u8>,
    pub(super) dialect: Dialect,
    pub(super) values: tobj::Material,
    pub(super) maps: BTreeMap<Slot, MapStatement>,
}

/// The statements that hold numbers, and how many each.
const FACTORS: [(&str, usize); 10] = [
    ("Ka", 3),
    ("Kd", 3),
    ("Ks", 3),
    ("Ke", 3),
    ("Ns", 1),
    ("d", 1),
    ("Tr", 1),
    ("Pr", 1),
    ("Pm", 1),
    ("illum", 1),
];

pub(super) fn read(files: &Files, path: &Path, report: &mut Report) -> Result<Vec<Definition>> {
    if let Some(what) = foreign::stand_in(&files.read(path, 1024)?) {
        return Err(Fault::unsupported(format!("this is not an MTL file but {what}")));
    }
    let mut lines = Lines::new(files.open(path)?)?;
    let (mut definitions, mut repaired, mut dialect) = (Vec::new(), Vec::new(), Dialect::Usual);
    while let Some((line, text)) = lines.next_joined(syntax::continues)? {
        let (keyword, rest) = split_word(text);
        if keyword.eq_ignore_ascii_case(b"newmtl") {
            repaired.extend(b"newmtl unnamed\n");
            definitions.push(Definition {
                name: rest.to_vec(),
                dialect,
                values: Default::default(),
                maps: BTreeMap::new(),
            });
        }
        let Some(definition) = definitions.last_mut() else {
            dialect = Dialect::of(text).unwrap_or(dialect);
            continue;
        };
        if let Some(slot) = slot_of(keyword) {
            let map = MapStatement::parse(rest, line).filter(|map| !map.is_environment);
            definition.maps.extend(map.map(|map| (slot, map)));
        } else if let Some(&(key, count)) =
            FACTORS.iter().find(|(key, _)| keyword.eq_ignore_ascii_case(key.as_bytes()))
        {
            match factors(rest) {
                Some([model, ..]) if key == "illum" => {
                    repaired.extend(format!("illum {}\n", model as u8).bytes())
                }
                Some(values) => {
                    let numbers = values.map(|value| format!(" {:e}", value as f32));
                    repaired.extend(format!("{key}{}\n", numbers[..count].concat()).bytes());
                }
                None => {
                    report.warn_at(path, line, format_args!("{} cannot be read, and is skipped", quote(text)))
                }
            }
        }
    }
    let (parsed, _) =
        tobj::load_mtl_buf(&mut repaired.as_slice()).map_err(|error| Fault::malformed(error.to_string()))?;
    definitions.iter_mut().zip(parsed).for_each(|(definition, values)| definition.values = values);
    Ok(definitions)
}

fn slot_of(keyword: &[u8]) -> Option<Slot> {
    Some(match syntax::lower_case(keyword, &mut [0; 16]) {
        b"map_kd" => Slot::Color,
        b"map_d" | b"map_opacity" => Slot::Alpha,
        b"map_ke" | b"map_emissive" => Slot::Emission,
        b"bump" | b"map_bump" => Slot::Bump,
        b"norm" | b"map_norm" | b"map_normal" | b"map_kn" => Slot::Normal,
        b"map_ns" => Slot::Exponent,
        b"map_pr" => Slot::Roughness,
        b"map_refl" => Slot::Reflection,
        b"map_pm" => Slot::Metallic,
        _ => return None,
    })
}

/// Three finite numbers, where those that are not given repeat the first.
fn factors(text: &[u8]) -> Option<[f64; 3]> {
    let mut words = syntax::values(text).filter(|word| !word.eq_ignore_ascii_case(b"-halo"));
    let finite = |word| number(word).filter(|&value| (value as f32).is_finite());
    let first = finite(words.next()?)?;
    Some([first, words.next().map_or(Some(first), finite)?, words.next().map_or(Some(first), finite)?])
}
