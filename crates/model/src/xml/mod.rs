//! XML as editors and exporters save it. No entity is expanded, and nothing outside the file is read.

mod reader;
mod tree;

pub(crate) use reader::{Reader, Tag, decode};
pub(crate) use tree::{Element, Tree};
