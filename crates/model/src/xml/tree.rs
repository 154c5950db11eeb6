//! A whole document, for formats whose parts refer to each other in any order.

use std::borrow::Cow;

use super::reader::{Item, Reader, Tag, line_at};
use crate::error::{Fault, Result, printable, quote};
use crate::limits;
use crate::text::{expect_number, words};

/// Its elements are in the order in which they start.
pub(crate) struct Tree<'a> {
    text: &'a str,
    nodes: Vec<Node<'a>>,
}

struct Node<'a> {
    tag: Tag<'a>,
    text: Cow<'a, str>,
    /// Where it starts in the document, and the first element that is not within it.
    offset: usize,
    end: usize,
}

impl<'a> Tree<'a> {
    pub(crate) fn parse(text: &'a str) -> Result<Self> {
        let (mut reader, mut nodes, mut open) = (Reader::new(text), Vec::<Node>::new(), Vec::<usize>::new());
        while let Some(item) = reader.item()? {
            match item {
                Item::Start(depth, tag) => {
                    let count = nodes.len();
                    open.drain(depth..).for_each(|closed| nodes[closed].end = count);
                    open.push(count);
                    limits::grow(&mut nodes, 1)?;
                    nodes.push(Node { tag, text: "".into(), offset: reader.offset(), end: 0 });
                }
                Item::Text(0, _) => {}
                Item::Text(depth, text) => match &mut nodes[open[depth - 1]].text {
                    own if own.is_empty() && text.trim_ascii().is_empty() => {}
                    own if own.is_empty() => *own = text,
                    own => own.to_mut().push_str(&text),
                },
            }
        }
        let count = nodes.len();
        open.into_iter().for_each(|closed| nodes[closed].end = count);
        Ok(Self { text: reader.text(), nodes })
    }

    pub(crate) fn elements(&'a self) -> impl Iterator<Item = Element<'a>> {
        (0..self.nodes.len()).map(|index| Element { tree: self, index })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    tree: &'a Tree<'a>,
    /// Its place among all the document's elements.
    pub(crate) index: usize,
}

impl<'a> Element<'a> {
    fn node(self) -> &'a Node<'a> {
        &self.tree.nodes[self.index]
    }

    pub(crate) fn name(self) -> &'a str {
        self.node().tag.name()
    }

    pub(crate) fn get(self, attribute: &str) -> Option<Cow<'a, str>> {
        self.node().tag.get(attribute)
    }

    pub(crate) fn text(self) -> &'a str {
        self.node().text.trim_ascii()
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> + Clone {
        let within = move |index: usize| (index < self.node().end).then_some(Self { index, ..self });
        std::iter::successors(within(self.index + 1), move |child| within(child.node().end))
    }

    /// The children with this name.
    pub(crate) fn all(self, name: &'static str) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(move |child| child.name() == name)
    }

    pub(crate) fn child(self, name: &'static str) -> Option<Self> {
        self.all(name).next()
    }

    /// The elements with this name within it, at any depth.
    pub(crate) fn below(self, name: &'static str) -> impl Iterator<Item = Self> {
        let within = (self.index + 1..self.node().end).map(move |index| Self { index, ..self });
        within.filter(move |element| element.name() == name)
    }

    /// Its text as numbers.
    pub(crate) fn numbers(self) -> Result<Vec<f64>> {
        self.list(expect_number)
    }

    /// Its text as integers, of which a negative one is the largest.
    pub(crate) fn indices(self) -> Result<Vec<u32>> {
        self.list(|word| {
            if word.len() < 10 && word.iter().all(u8::is_ascii_digit) {
                return Ok(word.iter().fold(0, |value, digit| 10 * value + u32::from(digit - b'0')));
            }
            match expect_number(word)? {
                number if number.fract() != 0.0 => {
                    Err(Fault::malformed(format!("{} is not an index", quote(word))))
                }
                number => Ok(if number < 0.0 { u32::MAX } else { number as u32 }),
            }
        })
    }

    fn list<T>(self, parse: impl Fn(&[u8]) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        for word in words(self.text().as_bytes()) {
            limits::grow(&mut items, 1)?;
            items.push(parse(word).map_err(|fault| self.place(fault))?);
        }
        Ok(items)
    }

    /// What messages call it.
    pub(crate) fn label(self) -> String {
        let id = self.get("id").map(|id| format!(" {}", quote(&*id)));
        format!("<{}>{}", printable(self.name(), 60), id.unwrap_or_default())
    }

    /// Puts its line and its label before a cause.
    pub(crate) fn place(self, fault: Fault) -> Fault {
        fault.at(self.label()).at_line(line_at(self.tree.text, self.node().offset))
    }

    pub(crate) fn malformed(self, cause: impl Into<String>) -> Fault {
        self.place(Fault::malformed(cause))
    }
}
