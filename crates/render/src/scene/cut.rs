//! A scene under a section. The rasterizer clips its instances, and its caps are figures of their own.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::part::Instance;
use super::solid::{caps, lenient};
use super::{Figure, Placed};
use crate::Error;
use crate::glam::{DAffine3, DVec4};

pub(super) struct Cut {
    /// Positive on the side that is kept.
    pub(super) plane: DVec4,
    /// One for each of the scene's, and numbered after them.
    pub(super) figures: Vec<Figure>,
    /// For each of their instances, the number of caps that are larger.
    layers: Vec<Vec<usize>>,
    count: usize,
}

/// What a section makes of an instance.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    /// It is kept above this plane of its part.
    Clipped(DVec4),
    /// It is one of `count` caps, which all lie in one plane. Where they overlap, the higher layer shows.
    Cap { layer: usize, count: usize },
}

impl Cut {
    /// It keeps the positive side of a plane, which has a unit normal.
    pub(super) fn new(figures: &[Figure], plane: DVec4) -> Result<Self, Error> {
        let capped = figures.par_iter().map(|figure| figure.caps(plane));
        let (figures, areas): (Vec<_>, Vec<_>) = capped.collect::<Result<Vec<_>, _>>()?.into_iter().unzip();

        let mut layers = Vec::from_iter(areas.iter().map(|areas| vec![0; areas.len()]));
        let mut order =
            Vec::from_iter((0..areas.len()).flat_map(|a| (0..areas[a].len()).map(move |b| (a, b))));
        order.sort_by(|a, b| areas[b.0][b.1].total_cmp(&areas[a.0][a.1]));
        order.iter().enumerate().for_each(|(layer, &(figure, index))| layers[figure][index] = layer);
        Ok(Self { plane, figures, layers, count: order.len() })
    }

    pub(super) fn role(&self, placed: &Placed) -> Role {
        match placed.number.checked_sub(self.figures.len()) {
            Some(figure) => Role::Cap { layer: self.layers[figure][placed.index], count: self.count },
            None => Role::Clipped(lenient(within(self.plane, &placed.world_from_part()))),
        }
    }
}

impl Figure {
    /// A figure of its caps, and the area of each.
    fn caps(&self, plane: DVec4) -> Result<(Self, Vec<f64>), Error> {
        // Instances of one mesh that are cut alike share their caps.
        let (body, mut numbers, mut distinct, mut crossed) =
            (&*self.body, HashMap::new(), Vec::new(), Vec::new());
        for solid in body.solids() {
            let Some(body_from_part) = body.instances[solid.members[0]].body_from_part else { continue };
            let local = within(plane, &(self.world_from_body * body_from_part));
            if solid.shells.bounds.crosses(lenient(local)) {
                let key = (Arc::as_ptr(&solid.shells), local.to_array().map(|x| (x as f32 + 0.0).to_bits()));
                let number = *numbers.entry(key).or_insert(distinct.len());
                distinct.extend((number == distinct.len()).then_some((solid, local)));
                crossed.push((solid, body_from_part, number));
            }
        }
        let made = distinct.into_par_iter().map(|(solid, local)| {
            let parts = solid.members.iter().map(|&index| &*body.parts[body.instances[index].part]);
            caps(&solid.shells, &Vec::from_iter(parts), &body.materials, local)
        });
        let made = made.collect::<Result<Vec<_>, _>>()?;

        let (mut parts, mut instances, mut areas) = (Vec::new(), Vec::new(), Vec::new());
        for (solid, body_from_part, number) in crossed {
            let matrix = (self.world_from_body * body_from_part).matrix3;
            let scale = matrix.determinant().abs() / (matrix.transpose() * plane.truncate()).length();
            for cap in &made[number] {
                let owner =
                    Placed { figure: self, index: solid.members[cap.face.member as usize], number: 0 };
                let source = owner.source(cap.face.primitive);
                instances.push(Instance { part: parts.len(), source, body_from_part: Some(body_from_part) });
                parts.push(cap.part.clone());
                areas.push(cap.area * scale);
            }
        }
        Ok((Self { body: body.with_only(parts, instances).into(), ..*self }, areas))
    }
}

/// A plane of the world in a part's space, with a unit normal unless the part is flattened along it.
fn within(plane: DVec4, world_from_part: &DAffine3) -> DVec4 {
    let normal = world_from_part.matrix3.transpose() * plane.truncate();
    let local = normal.extend(plane.dot(world_from_part.translation.extend(1.0)));
    Some(local / normal.length())
        .filter(|unit| unit.is_finite())
        .unwrap_or(DVec4::W * 1f64.copysign(local.w + 0.0))
}
