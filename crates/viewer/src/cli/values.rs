//! The values that flags take, and their names.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use nearplane_render::glam::DVec3;
use nearplane_render::{Cull, Lights, Samples, Shading, Side, SimdLevel};

/// A flag's choices.
pub(crate) type Names<T> = &'static [(&'static str, T)];

pub(crate) const SIDES: Names<Side> = &[
    ("default", Side::ThreeQuarter),
    ("front", Side::Front),
    ("back", Side::Back),
    ("left", Side::Left),
    ("right", Side::Right),
    ("top", Side::Top),
    ("bottom", Side::Bottom),
    ("iso", Side::Iso),
];

pub(crate) const SHADINGS: Names<Shading> = &[
    ("studio", Shading::Studio),
    ("headlight", Shading::Headlight),
    ("unlit", Shading::Unlit),
    ("normals", Shading::Normals),
];

pub(crate) const SAMPLES: Names<Samples> =
    &[("1", Samples::One), ("4", Samples::Four), ("16", Samples::Sixteen)];

pub(crate) const CULLS: Names<Cull> = &[("none", Cull::None), ("back", Cull::Back), ("front", Cull::Front)];

pub(crate) const LIGHTS: Names<Lights> =
    &[("studio", Lights::Studio), ("file", Lights::File), ("none", Lights::None)];

/// How a terminal is given a picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Protocol {
    Kitty,
    Iterm,
    Sixel,
    Blocks,
}

pub(crate) const PROTOCOLS: Names<Protocol> = &[
    ("kitty", Protocol::Kitty),
    ("iterm", Protocol::Iterm),
    ("sixel", Protocol::Sixel),
    ("blocks", Protocol::Blocks),
];

pub(crate) const AXES: Names<DVec3> = &[
    ("+x", DVec3::X),
    ("+y", DVec3::Y),
    ("+z", DVec3::Z),
    ("-x", DVec3::NEG_X),
    ("-y", DVec3::NEG_Y),
    ("-z", DVec3::NEG_Z),
];

const MAX_SIDE: u32 = nearplane_render::Settings::MAX_SIDE;

fn named<T: Copy>(names: Names<T>, name: &str) -> Option<T> {
    names.iter().find(|pair| pair.0.eq_ignore_ascii_case(name)).map(|pair| pair.1)
}

pub(crate) fn name_of<T: PartialEq>(names: Names<T>, value: T) -> Option<&'static str> {
    names.iter().find(|pair| pair.1 == value).map(|pair| pair.0)
}

pub(crate) fn one_of<T: Copy + Send + Sync>(names: Names<T>) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names.iter().map(|pair| pair.0))
        .try_map(|name| named(names, &name).ok_or("no such choice"))
}

pub(crate) fn simd(text: &str) -> Result<SimdLevel, String> {
    let available = || SimdLevel::ALL.iter().copied().filter(|level| level.is_available());
    let names: Vec<String> = available().map(|level| level.to_string()).collect();
    available()
        .find(|level| level.to_string() == text)
        .ok_or_else(|| format!("this CPU has {}", names.join(", ")))
}

pub(crate) fn number(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| format!("{text:?} is not a finite number"))
}

pub(crate) fn positive(text: &str) -> Result<f64, String> {
    Some(number(text)?).filter(|&value| value > 0.0).ok_or_else(|| "it must be more than 0".into())
}

/// More than 0 and up to 100, with or without its sign.
pub(crate) fn percent(text: &str) -> Result<f64, String> {
    let percent = positive(text.strip_suffix('%').unwrap_or(text))?;
    Some(percent).filter(|&percent| percent <= 100.0).ok_or_else(|| "it must be at most 100".into())
}

/// A positive distance, or `inf`.
pub(crate) fn far(text: &str) -> Result<f64, String> {
    if text.parse() == Ok(f64::INFINITY) { Ok(f64::INFINITY) } else { positive(text) }
}

pub(crate) fn between<const LOW: i32, const HIGH: i32>(text: &str) -> Result<f64, String> {
    let range = f64::from(LOW)..=f64::from(HIGH);
    Some(number(text)?)
        .filter(|value| range.contains(value))
        .ok_or_else(|| format!("it must be from {LOW} to {HIGH}"))
}

pub(crate) fn count<const MOST: u32>(text: &str) -> Result<u32, String> {
    let count = text.trim().parse().ok().filter(|count| (1..=MOST).contains(count));
    count.ok_or_else(|| format!("{text:?} is not a whole number from 1 to {MOST}"))
}

pub(crate) fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let numbers: Vec<f64> = text.split(',').map(number).collect::<Result<_, _>>()?;
    numbers.try_into().map_err(|_| format!("it takes {N} numbers with commas between them"))
}

pub(crate) fn point(text: &str) -> Result<DVec3, String> {
    numbers(text).map(DVec3::from)
}

pub(crate) fn axis(text: &str) -> Result<DVec3, String> {
    let axis = named(AXES, text).or_else(|| named(AXES, &format!("+{text}"))).or_else(|| point(text).ok());
    axis.filter(|axis| axis.try_normalize().is_some())
        .ok_or_else(|| "it takes an axis such as +y or -z, or X,Y,Z that are not all zero".into())
}

pub(crate) fn size(text: &str) -> Result<[u32; 2], String> {
    let (width, height) =
        text.split_once(['x', 'X']).ok_or("it takes a width and a height, such as 1920x1080")?;
    Ok([count::<MAX_SIDE>(width)?, count::<MAX_SIDE>(height)?])
}

pub(crate) fn shard(text: &str) -> Result<[u32; 2], String> {
    let (part, parts) = text.split_once('/').ok_or("it takes a part and a number of parts, such as 2/4")?;
    let (part, parts) = (count::<1_000_000>(part)?, count::<1_000_000>(parts)?);
    if part <= parts { Ok([part, parts]) } else { Err(format!("there is no part {part} of {parts}")) }
}

pub(crate) fn color(text: &str) -> Result<[u8; 4], String> {
    let color =
        csscolorparser::parse(text).map_err(|_| "it takes a CSS colour, such as white or '#336699'")?;
    Ok(color.to_rgba8())
}

pub(crate) fn opaque_color(text: &str) -> Result<[u8; 3], String> {
    match color(text)? {
        [r, g, b, 255] => Ok([r, g, b]),
        _ => Err("it must be opaque".into()),
    }
}
