//! Has the README's Rust compiled by `cargo test`.

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
