//! Paths with `{model}`, `{ext}`, `{view}` and `{frame}` in them.

use std::ffi::OsString;
use std::path::Path;

use anyhow::bail;

use crate::destination::Destination;
use crate::endings::ending;
use crate::inputs::Input;

#[derive(Debug, PartialEq)]
enum Piece {
    Text(OsString),
    Model,
    Ending,
    View,
    /// Padded with zeros to a width.
    Frame(usize),
}

#[derive(Debug)]
pub(super) struct Template(Vec<Piece>);

impl Template {
    /// A path that names a folder is given `name` in it.
    pub(super) fn new(path: &Path, name: &str) -> anyhow::Result<Self> {
        let is_folder = path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
        let path = if is_folder { &path.join("") } else { path };
        // Where a path is not Unicode, only its own components can be cut apart safely.
        let mut pieces = Vec::new();
        match path.to_str() {
            Some(text) if !path.is_dir() => parse(text, &mut pieces)?,
            None if !is_folder => {
                pieces.push(Piece::Text(path.with_file_name("").into()));
                match path.file_name().and_then(|name| name.to_str()) {
                    Some(name) => parse(name, &mut pieces)?,
                    None => pieces = vec![Piece::Text(path.into())],
                }
            }
            _ => pieces.push(Piece::Text(path.into())),
        }
        if is_folder {
            parse(name, &mut pieces)?;
        }
        Ok(Self(pieces))
    }

    /// A model's name goes in as it is, and is never read as a template itself.
    pub(super) fn fill(&self, model: &Input, view: &str, frame: u32) -> Destination {
        let (mut path, mut folder) = (OsString::new(), None);
        for piece in &self.0 {
            if folder.is_none() && !matches!(piece, Piece::Text(_)) {
                // The name that the first field is part of has begun, or begins here.
                let mut begun = path.clone();
                begun.push("name");
                folder = Path::new(&begun).parent().map(Path::to_owned);
            }
            match piece {
                Piece::Text(text) => path.push(text),
                // A file called `...obj` must not lead out of the output's folder.
                Piece::Model if matches!(model.name.to_str(), Some("." | "..")) => {
                    path.push(model.path.file_name().unwrap_or_default())
                }
                Piece::Model => path.push(&model.name),
                Piece::Ending => path.push(ending(&model.path)),
                Piece::View => path.push(view),
                Piece::Frame(width) => path.push(format!("{frame:0width$}")),
            }
        }
        match folder {
            Some(folder) => Destination::derived(path.into(), &folder),
            None => Destination::typed(path),
        }
    }
}

fn parse(whole: &str, pieces: &mut Vec<Piece>) -> anyhow::Result<()> {
    let mut text = whole;
    while let Some(start) = text.find(['{', '}']) {
        pieces.push(Piece::Text(text[..start].into()));
        text = &text[start..];
        let doubled = text.starts_with("{{") || text.starts_with("}}");
        let field = &text[..if doubled { 2 } else { text.find('}').map_or(text.len(), |end| end + 1) }];
        let width = field.strip_prefix("{frame:").and_then(|rest| rest.strip_suffix('}')?.parse().ok());
        pieces.push(match (field, width) {
            ("{{" | "}}", _) => Piece::Text(field[1..].into()),
            ("{model}", _) => Piece::Model,
            ("{ext}", _) => Piece::Ending,
            ("{view}", _) => Piece::View,
            ("{frame}", _) => Piece::Frame(0),
            (_, Some(width @ ..=20)) => Piece::Frame(width),
            _ => bail!(
                "{field} in {whole:?} is not {{model}}, {{ext}}, {{view}}, {{frame}} or {{frame:4}}; double a brace to keep it"
            ),
        });
        text = &text[field.len()..];
    }
    pieces.push(Piece::Text(text.into()));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(template: &str, file: &str) -> anyhow::Result<std::path::PathBuf> {
        let input = Input::file(Path::new(file));
        Ok(Template::new(Path::new(template), "{model}.png")?.fill(&input, "top", 7).to_path_buf())
    }

    #[test]
    fn fields_are_filled_once() {
        let path = filled("{{a}}/{model}.{ext}-{view}-{frame}-{frame:3}.png", "in/{view}.obj").unwrap();
        assert_eq!(path, Path::new("{a}/{view}.obj-top-7-007.png"));
        assert_eq!(filled("new/", "a.b.stl").unwrap(), Path::new("new/a.b.png"));
        assert_eq!(filled("out/{model}/a.png", "...obj").unwrap(), Path::new("out/...obj/a.png"));
    }

    #[test]
    fn an_unknown_field_is_named() {
        for (template, field) in [("{name}.png", "{name}"), ("{model.png", "{model.png"), ("a}.png", "}")] {
            assert!(filled(template, "a.obj").unwrap_err().to_string().starts_with(field));
        }
    }
}
