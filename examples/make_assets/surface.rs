//! Parametric surfaces and procedural pictures.

use std::f64::consts::TAU;
use std::io;

use nearplane_render::Frame;
use nearplane_render::glam::{DVec2, DVec3};

/// A grid of quads over u and v, each from 0 to 1. The front is where u, then v, turn counter-clockwise.
pub(crate) struct Surface {
    pub(crate) uvs: Vec<DVec2>,
    pub(crate) positions: Vec<DVec3>,
    pub(crate) normals: Vec<DVec3>,
    pub(crate) quads: Vec<[u32; 4]>,
}

impl Surface {
    pub(crate) fn new([across, along]: [u32; 2], point: impl Fn(f64, f64) -> DVec3) -> Self {
        let cells = DVec2::new(across.into(), along.into());
        let uvs: Vec<DVec2> = (0..=along)
            .flat_map(|v| (0..=across).map(move |u| DVec2::new(u.into(), v.into()) / cells))
            .collect();
        let normal = |uv: &DVec2| {
            // A little inside, since a pole has no direction of its own.
            let (u, v, step) = (uv.x, uv.y.clamp(2e-4, 1.0 - 2e-4), 1e-4);
            (point(u + step, v) - point(u - step, v))
                .cross(point(u, v + step) - point(u, v - step))
                .normalize()
        };
        let corners = (0..along).flat_map(|v| (0..across).map(move |u| v * (across + 1) + u));
        Self {
            positions: uvs.iter().map(|uv| point(uv.x, uv.y)).collect(),
            normals: uvs.iter().map(normal).collect(),
            quads: corners.map(|k| [k, k + 1, k + across + 2, k + across + 1]).collect(),
            uvs,
        }
    }

    /// A profile of radii and heights, turned about +Y. It is smoothed as a quadratic B-spline.
    pub(crate) fn lathe(cells: [u32; 2], profile: &[[f64; 2]]) -> Self {
        Self::new(cells, |u, v| {
            let at = v * profile.len() as f64;
            let (index, last) = (at as usize, profile.len() - 1);
            let [a, b, c] =
                [index.saturating_sub(1), index, index + 1].map(|k| DVec2::from(profile[k.min(last)]));
            let t = at - index as f64;
            let point =
                (a + b) / 2.0 * (1.0 - t) * (1.0 - t) + b * 2.0 * t * (1.0 - t) + (b + c) / 2.0 * t * t;
            DVec3::new(turn(u).y * point.x, point.y, turn(u).x * point.x)
        })
    }

    pub(crate) fn triangles(&self) -> impl Iterator<Item = u32> {
        self.quads.iter().flat_map(|&[a, b, c, d]| [a, b, c, a, c, d])
    }
}

/// The cosine and sine of a fraction of a full turn.
pub(crate) fn turn(fraction: f64) -> DVec2 {
    DVec2::new(libm::cos(TAU * fraction), libm::sin(TAU * fraction))
}

/// A PNG whose colours, from 0 to 1, are the mean of `color` over each texel. v points down.
pub(crate) fn picture([width, height]: [u32; 2], color: impl Fn(f64, f64) -> DVec3) -> io::Result<Vec<u8>> {
    let texel = |k: u32| {
        let at = |sample: u32| {
            let u = f64::from(4 * (k % width) + sample % 4) + 0.5;
            color(
                u / f64::from(4 * width),
                (f64::from(4 * (k / width) + sample / 4) + 0.5) / f64::from(4 * height),
            )
        };
        let [r, g, b] =
            ((0..16).map(at).sum::<DVec3>() / 16.0).to_array().map(|value| (255.0 * value + 0.5) as u8);
        [r, g, b, 255]
    };
    let mut bytes = Vec::new();
    Frame::from_pixels(width, height, (0..width * height).map(texel).collect())
        .unwrap_or_default()
        .write_png(&mut bytes)?;
    Ok(bytes)
}

pub(crate) fn floats(values: impl IntoIterator<Item = f64>) -> impl Iterator<Item = u8> {
    values.into_iter().flat_map(|value| (value as f32).to_le_bytes())
}
