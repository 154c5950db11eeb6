//! Textures that come as one file for each unit square of their coordinates, joined into one image.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use glam::{Affine2, Vec2};
use rayon::prelude::*;

use super::{Source, Store};
use crate::error::Result;
use crate::files::{Files, Finder};
use crate::report::Report;
use crate::{Image, Map, Material, Wrap, limits};

/// UDIM numbers run from 1001 to 2000.
const COLUMNS: u32 = 10;
const ROWS: u32 = 100;

/// A tile's place, counted from 0 with v upward.
type Square = [u32; 2];

/// The files that a map's name stands for.
pub(crate) enum MapFiles {
    One(PathBuf),
    /// One or more.
    Tiles(Vec<(Square, PathBuf)>),
}

impl MapFiles {
    pub(crate) fn find(name: &[u8], finder: &mut Finder, referrer: &Path) -> Option<Self> {
        if let Some(path) = finder.find(name, referrer) {
            return Some(Self::One(path));
        }
        let mut find = |square: Square, first: u32| {
            let tile = Some(tile_name(name, square, first)).filter(|tile| tile != name)?;
            finder.find(&tile, referrer)
        };
        // Programs differ in where `<UVTILE>` begins, and only a tile with a 0 can tell.
        let edge = (0..COLUMNS).flat_map(|k| [[k, 0], [0, k]]);
        let matters = tile_name(name, [0, 0], 0) != tile_name(name, [0, 0], 1);
        let first = u32::from(!(matters && edge.into_iter().any(|square| find(square, 0).is_some())));

        let mut tiles: Vec<(Square, PathBuf)> = Vec::new();
        for v in 0..ROWS {
            if v >= tiles.last().map_or(0, |(last, _)| last[1] + 1) + 10 {
                break;
            }
            let row = (0..COLUMNS).map(|u| [u, v]);
            tiles.extend(row.filter_map(|square| Some((square, find(square, first)?))));
        }
        (!tiles.is_empty()).then_some(Self::Tiles(tiles))
    }

    pub(crate) fn into_paths(self) -> Vec<PathBuf> {
        match self {
            Self::One(path) => vec![path],
            Self::Tiles(tiles) => tiles.into_iter().map(|(_, path)| path).collect(),
        }
    }
}

/// A name with its tokens filled in, where `<UVTILE>` counts from `first`.
fn tile_name(mut name: &[u8], [u, v]: Square, first: u32) -> Vec<u8> {
    let mut filled = Vec::new();
    while let [byte, after @ ..] = name {
        let token = |tokens: &[&str]| {
            let begins = |token: &&&str| {
                name.get(..token.len()).is_some_and(|start| start.eq_ignore_ascii_case(token.as_bytes()))
            };
            tokens.iter().find(begins).map(|token| &name[token.len()..])
        };
        let (value, rest) = match name {
            [b'<', letter @ (b'u' | b'U' | b'v' | b'V'), b'>', rest @ ..] => {
                let along = if letter.eq_ignore_ascii_case(&b'u') { u } else { v };
                ((along + u32::from(letter.is_ascii_uppercase())).to_string(), rest)
            }
            _ if let Some(rest) = token(&["<UDIM>", "%(UDIM)d", "_MAPID_"]) => {
                ((1001 + u + 10 * v).to_string(), rest)
            }
            _ if let Some(rest) = token(&["<UVTILE>", "%(UVTILE)d"]) => {
                (format!("u{}_v{}", u + first, v + first), rest)
            }
            _ => {
                filled.push(*byte);
                name = after;
                continue;
            }
        };
        filled.extend(value.bytes());
        name = rest;
    }
    filled
}

/// The tiled maps of a model. Until they are joined, a map points at an index that stands for its set.
#[derive(Default)]
pub(crate) struct TileSets {
    /// The store's index of each tile, by that of the first, which no other map is given.
    sets: HashMap<usize, Vec<(Square, usize)>>,
    known: HashMap<Vec<(Square, PathBuf)>, usize>,
}

impl TileSets {
    /// The index for a map of these files.
    pub(crate) fn add(&mut self, map: MapFiles, files: &Files, store: &mut Store) -> usize {
        let tiles = match map {
            MapFiles::One(path) => return store.add_file(path),
            MapFiles::Tiles(tiles) => tiles,
        };
        *self.known.entry(tiles).or_insert_with_key(|tiles| {
            let add = |(square, path): &(Square, PathBuf)| {
                (*square, store.add(Source::File(files.clone(), path.clone())))
            };
            let set: Vec<_> = tiles.iter().map(add).collect();
            let first = set[0].1;
            self.sets.insert(first, set);
            first
        })
    }

    /// As [`Store::finish`], with each tiled map pointing at one image of all its tiles.
    pub(crate) fn finish(
        self,
        store: Store,
        materials: &mut Vec<Material>,
        model: &Path,
        report: &mut Report,
    ) -> Result<Vec<Image>> {
        // The store renumbers the maps of materials, so each tile goes through it in one of its own.
        let (count, mut tiled) = (materials.len(), Vec::new());
        let places = Material::default().maps_mut().len();
        for (index, place) in (0..count).flat_map(|index| (0..places).map(move |place| (index, place))) {
            let Some(map) = *materials[index].maps_mut()[place] else { continue };
            let Some(set) = self.sets.get(&map.image) else { continue };
            tiled.push((index, place, map, set, materials.len()));
            for &(_, image) in set {
                let mut carrier = Material::default();
                *carrier.maps_mut()[place] = Some(Map::new(image));
                materials.push(carrier);
            }
        }
        let mut images = store.finish(materials, model, report);

        let mut joined = HashMap::new();
        for (index, place, mut map, set, carriers) in tiled {
            let decoded = set.iter().zip(&mut materials[carriers..]);
            let decoded = decoded
                .filter_map(|((square, _), carrier)| Some((*square, (*carrier.maps_mut()[place])?.image)));
            let tiles: Vec<_> = decoded.collect();
            if tiles.is_empty() {
                continue;
            }
            if !joined.contains_key(&tiles) {
                let (image, transform) = join(&tiles, &images)?;
                joined.insert(tiles.clone(), (images.len(), transform));
                images.push(image);
            }
            let (image, transform) = joined[&tiles];
            (map.image, map.transform, map.wrap) = (image, transform * map.transform, [Wrap::Clamp; 2]);
            *materials[index].maps_mut()[place] = Some(map);
        }
        materials.truncate(count);
        Ok(images)
    }
}

/// One image of some tiles, and the way from their coordinates to its own. All take the size of the
/// largest, or as much of it as the limit allows. A square without a tile is grey.
fn join(tiles: &[(Square, usize)], images: &[Image]) -> Result<(Image, Affine2)> {
    let along = |axis: usize| tiles.iter().map(move |(square, _)| square[axis]);
    let [low, high] = [[0, 1].map(|axis| along(axis).min()), [0, 1].map(|axis| along(axis).max())]
        .map(|square| square.map(Option::unwrap_or_default));
    let grid = [0, 1].map(|axis| high[axis] - low[axis] + 1);
    let cell = [0, 1].map(|axis| {
        let largest = tiles.iter().map(|&(_, image)| size(&images[image])[axis]).fold(1, u32::max);
        largest.min(limits::IMAGE_SIDE as u32 / grid[axis])
    });
    let [width, height] = [0, 1].map(|axis| grid[axis] * cell[axis]);

    let mut texels = limits::room_for(width as usize * height as usize)?;
    texels.resize(width as usize * height as usize, [128, 128, 128, 255]);
    texels.par_chunks_mut(width as usize).zip(0..height).for_each(|(row, y)| {
        for &([u, _], image) in tiles.iter().filter(|([_, v], _)| high[1] - v == y / cell[1]) {
            let part = row.iter_mut().skip(((u - low[0]) * cell[0]) as usize).zip(0..cell[0]);
            part.for_each(|(texel, x)| *texel = resized(&images[image], cell, [x, y % cell[1]]));
        }
    });

    // Our v runs down from the top of the first row of tiles, so the other rows have it negative.
    let corner = Vec2::new(low[0] as f32, -(high[1] as f32));
    let scale = Vec2::from(grid.map(|count| 1.0 / count as f32));
    let transform = Affine2::from_scale(scale) * Affine2::from_translation(-corner);
    Ok((Image { name: images[tiles[0].1].name.clone(), width, height, texels }, transform))
}

fn size(image: &Image) -> [u32; 2] {
    [image.width, image.height]
}

/// A texel of `image` as it would be at another size: the mean of those that it covers.
#[inline]
fn resized(image: &Image, new_size: [u32; 2], at: [u32; 2]) -> [u8; 4] {
    let texel = |x: u32, y: u32| image.texels[(y * image.width + x) as usize];
    if size(image) == new_size {
        return texel(at[0], at[1]);
    }
    let [columns, rows] = [0, 1].map(|axis| {
        let [from, to] = [at[axis], at[axis] + 1].map(|edge| edge * size(image)[axis] / new_size[axis]);
        from..to.max(from + 1)
    });
    let count = (columns.len() * rows.len()) as u32;
    let covered = rows.flat_map(|y| columns.clone().map(move |x| texel(x, y)));
    let sums =
        covered.fold([0; 4], |sums: [u32; 4], texel| [0, 1, 2, 3].map(|k| sums[k] + u32::from(texel[k])));
    sums.map(|sum| ((sum + count / 2) / count) as u8)
}
