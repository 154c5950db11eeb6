//! An object's triangles, as one mesh for each look.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use glam::DVec3;

use super::attributes::ABSENT;
use super::paint::{Look, Painter, paint};
use super::part::{Object, Part};
use crate::builder::{Attributes, Builder, Corner};
use crate::error::{Fault, Result};
use crate::report::Report;
use crate::{Mesh, Topology, limits};

/// The meshes, and the point that their positions are relative to. `part` comes with its number.
pub(super) fn of(
    object: Object,
    unprinted: &[RangeInclusive<usize>],
    part: (usize, &Part),
    painter: &mut Painter,
    report: &mut Report,
) -> Result<(DVec3, Vec<Mesh>)> {
    let Object { property: [own_group, own_index], positions, triangles, properties, .. } = object;
    let (origin, positions) = positions.finish();
    if let Some(at) = triangles.as_flattened().iter().position(|&index| index as usize >= positions.len()) {
        let (face, index, count) = (at / 3, triangles.as_flattened()[at], positions.len());
        return Err(Fault::malformed(format!(
            "triangle {face}: vertex index {index} is out of range, as there are {count}"
        )));
    }
    limits::room_for_triangles(triangles.len() as u64)?;
    if own_group == ABSENT && properties.is_empty() && unprinted.is_empty() {
        let mesh = (!triangles.is_empty())
            .then(|| Mesh::new(Topology::Triangles, positions, triangles.into_flattened()));
        return Ok((origin, mesh.into_iter().collect()));
    }

    let mut unprinted: Vec<_> = unprinted.iter().collect();
    unprinted.sort_by_key(|range| std::cmp::Reverse(*range.start()));
    let (mut builders, mut numbers) = (Vec::<(Look, Builder)>::new(), HashMap::new());
    for (face, sources) in triangles.into_iter().enumerate() {
        while unprinted.pop_if(|range| *range.end() < face).is_some() {}
        if unprinted.last().is_some_and(|range| range.contains(&face)) {
            continue;
        }
        let or = |given: u32, other: u32| if given == ABSENT { other } else { given };
        let [group, first, second, third] = properties.get(face).copied().unwrap_or([ABSENT; 4]);
        let (group, first) = (or(group, own_group), or(first, or(own_index, 0)));
        let painted = paint(part.1, group, [first, or(second, first), or(third, first)]);
        let (look, colors, uvs) = painted.unwrap_or_else(|| {
            painter.warn(report, format_args!("a triangle has a property that group {group} does not have"));
            Default::default()
        });
        let number = *numbers.entry(look).or_insert(builders.len());
        if number == builders.len() {
            let attributes =
                Attributes { normals: false, colors: look.has_colors(), uv_sets: look.has_uvs().into() };
            limits::check(number as u64, limits::MATERIALS, "or more materials")?;
            builders.push((look, Builder::new(Topology::Triangles, attributes, &positions)));
        }
        let builder = &mut builders[number].1;
        let vertices = [0, 1, 2].map(|k| {
            let mut corner = Corner { source: sources[k], color: colors[k], ..Corner::default() };
            corner.uvs[0] = uvs[k];
            builder.vertex(&corner)
        });
        builder.add(&vertices, face)?;
    }
    let mesh = |(look, builder): (Look, Builder)| Mesh {
        material: painter.material(part, look, report),
        ..builder.finish()
    };
    Ok((origin, builders.into_iter().map(mesh).collect()))
}
