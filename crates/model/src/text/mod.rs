//! Text as editors and exporters save it: any encoding, line end and spelling of a number.

mod encoding;
mod lines;
mod piece;
mod pieces;
pub(crate) mod plain;
mod words;

pub(crate) use encoding::read_all;
pub(crate) use lines::Lines;
pub(crate) use piece::Piece;
pub(crate) use pieces::Pieces;
pub(crate) use words::{expect_number, number, split_word, trim, unquoted, words};
