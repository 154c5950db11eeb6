//! What slicers note beside the model: names, and the volumes that only steer the print.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use crate::error::Result;
use crate::input::Input;
use crate::report::Report;
use crate::xml;

/// Those of Bambu Studio and Orca, and of PrusaSlicer.
const FILES: [&str; 2] = ["Metadata/model_settings.config", "Metadata/Slic3r_PE_model.config"];

#[derive(Default)]
pub(super) struct Settings {
    /// By their ids in the root part.
    pub(super) objects: HashMap<u32, Notes>,
}

#[derive(Default)]
pub(super) struct Notes {
    pub(super) name: String,
    /// Volumes that are components, by their objects' ids.
    pub(super) components: HashMap<u32, Volume>,
    /// Modifiers, support blockers and negative volumes that are triangles of the object's own mesh.
    pub(super) unprinted: Vec<RangeInclusive<usize>>,
}

pub(super) struct Volume {
    pub(super) name: String,
    pub(super) printed: bool,
}

impl Settings {
    pub(super) fn read(input: Input, report: &mut Report) -> Self {
        let mut settings = Self::default();
        for name in FILES.into_iter().filter(|name| input.files.is_file(&input.path.join(name))) {
            let text = input.files.read(&input.path.join(name), u64::MAX).and_then(xml::decode);
            if let Err(fault) = text.and_then(|text| settings.parse(&text)) {
                report.warn(input.path, format_args!("{name}: {}", fault.detail()));
            }
        }
        settings
    }

    fn parse(&mut self, text: &str) -> Result<()> {
        let mut reader = xml::Reader::new(text);
        let (mut object, mut component, mut triangles) = (None, None, None);
        while let Some((depth, tag)) = reader.tag()? {
            let number = |name| tag.get(name).and_then(|value| value.parse::<u32>().ok());
            let text = |name| tag.get(name).unwrap_or_default();
            if depth == 1 {
                object = number("id").filter(|_| tag.name() == "object");
            }
            let Some(notes) = object.map(|id| self.objects.entry(id).or_default()) else { continue };
            if depth == 2 {
                component = number("id").filter(|_| tag.name() == "part");
                triangles = number("firstid")
                    .zip(number("lastid"))
                    .map(|(first, last)| first as usize..=last as usize);
            }
            match (depth, tag.name(), &*text("key"), component) {
                (2, "metadata", "name", _) => notes.name = text("value").into(),
                (2, "part", _, Some(id)) => {
                    let printed = matches!(&*text("subtype"), "" | "normal_part");
                    notes.components.insert(id, Volume { name: String::new(), printed });
                }
                (3, "metadata", "name", Some(id)) => {
                    notes.components.entry(id).and_modify(|volume| volume.name = text("value").into());
                }
                (3, "metadata", "volume_type", _) if text("value") != "ModelPart" => {
                    notes.unprinted.extend(triangles.take())
                }
                (3, "metadata", "modifier", _) if text("value") == "1" => {
                    notes.unprinted.extend(triangles.take())
                }
                _ => {}
            }
        }
        Ok(())
    }
}
