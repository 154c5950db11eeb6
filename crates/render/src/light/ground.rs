//! The ground under the model. It has no colour of its own, only a shadow and a grid, so it lies
//! as well on a transparent background as on any other.

use nearplane_raster::{Coverage, F32, Fragments, Gradient, Mesh, Simd, Viewport, linear_from_srgb};

use super::blur;
use crate::glam::{DMat4, DVec2, DVec3, DVec4, Vec2, Vec3};
use crate::item::Item;
use crate::scene::GROUND_REACH;
use crate::shot::Shot;
use crate::sight::Optics;
use crate::vector::{V3, smoothstep};
use crate::{Error, table};

/// How far a shadow's blur reaches past it, in radii of the model.
const BLUR_REACH: f64 = 0.35;

/// Its coordinates u and v run from 0 to 1 across the grid, to the right and toward the front.
pub(crate) struct Ground {
    quad: Mesh,
    corners: [[f32; 2]; 4],
    /// From u, v and the height in the same unit.
    world_from_ground: DMat4,
    shadow: Option<Shadow>,
    grid: Option<Grid>,
    /// The linear colour behind it, where that is all that can be. It is then drawn solid, which is quicker.
    background: Option<Vec3>,
}

/// How much light the model keeps from the ground, in a rectangle around it.
struct Shadow {
    texels: Vec<f32>,
    size: [usize; 2],
    corner: DVec2,
    /// A texel's side.
    texel: f64,
}

struct Grid {
    /// Lines across the ground's side, and where among them its corner lies.
    lines: f32,
    offset: Vec2,
    color: f32,
}

impl Ground {
    /// `None` if there is nothing on it to be seen.
    pub(crate) fn new(shot: &Shot) -> Result<Option<Self>, Error> {
        let (stage, settings, up) = (shot.stage, shot.settings, shot.up);
        if !settings.casts_shadows() && !settings.grid {
            return Ok(None);
        }
        let right = if up.x.abs() < 0.9 { DVec3::X } else { DVec3::Y }.reject_from_normalized(up).normalize();
        let (front, reach) = (right.cross(up), GROUND_REACH * stage.radius);
        // A little below the lowest point, so that a flat base does not fight with it.
        let middle = stage.centre - up * (stage.centre.dot(up) + stage.support(-up) + 1e-3 * stage.radius);
        let [u, v, height] = [right, front, up].map(|axis| (axis * 2.0 * reach).extend(0.0));
        let world_from_ground =
            DMat4::from_cols(u, v, height, (middle - (right + front) * reach).extend(1.0));

        let grid = settings.grid.then(|| {
            let spacing = libm::exp10(libm::floor(libm::log10(stage.radius / 2.0)));
            let spacing = if stage.radius / spacing > 10.0 { 5.0 * spacing } else { spacing };
            let offset =
                [right, front].map(|axis| ((middle.dot(axis) - reach) / spacing).rem_euclid(10.0) as f32);
            Grid { lines: (2.0 * reach / spacing) as f32, offset: offset.into(), color: settings.contrast() }
        });
        // Seen from below, a shadow would only darken the model.
        let to_eye = if shot.camera.frustum().is_orthographic() {
            shot.camera.axes()[2]
        } else {
            shot.camera.eye() - middle
        };
        let shadow = (settings.casts_shadows() && to_eye.dot(up) > 0.0)
            .then(|| Shadow::new(shot, world_from_ground))
            .transpose()?;

        let rectangles = shadow
            .iter()
            .map(|shadow| [shadow.corner, shadow.corner + shadow.span()])
            .chain(grid.iter().map(|_| [DVec2::ZERO, DVec2::ONE]));
        let Some([low, high]) = rectangles.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]) else {
            return Ok(None);
        };
        let corners =
            [low, low.with_y(high.y), high, low.with_x(high.x)].map(|corner| corner.as_vec2().to_array());
        let quad = Mesh::triangles(&corners.map(|[u, v]| [u, v, 0.0]), &[0, 1, 2, 0, 2, 3])?;
        let [r, g, b, alpha] = settings.background;
        let alone = alpha == 255 && grid.is_none() && !settings.shows_sky() && !shot.scene.is_trimmed();
        let background = alone.then(|| [r, g, b].map(linear_from_srgb).into());
        Ok(Some(Self { quad, corners, world_from_ground, shadow, grid, background }))
    }

    pub(crate) fn item(&self, shot: &Shot) -> Item<'_, &Self> {
        let coverage = if self.background.is_some() { Coverage::Opaque } else { Coverage::Blend };
        Item {
            coverage,
            ..Item::guide(&self.quad, self, Optics::of(&shot.camera).clip_from(self.world_from_ground))
        }
    }

    #[inline(always)]
    pub(crate) fn shade<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 4] {
        let uv = fragments.gradient(&self.corners);
        let mut alpha = match &self.shadow {
            Some(shadow) => shadow.at(uv.value),
            None => fragments.splat(0.0),
        };
        if let Some(background) = self.background {
            return (V3::splat(alpha, background) * (1.0 - alpha)).with_alpha(alpha);
        }
        let mut color = alpha.splat(0.0);
        if let Some(grid) = &self.grid {
            let (x, y) = (2.0 * uv.value[0] - 1.0, 2.0 * uv.value[1] - 1.0);
            let line = (0.16 * grid.coverage(&uv, 1.0)).max(0.36 * grid.coverage(&uv, 0.1))
                * smoothstep(1.5 * (1.0 - (x * x + y * y).sqrt()));
            alpha = alpha + line * (1.0 - alpha);
            color = line * grid.color / alpha.max(1e-6);
        }
        [color, color, color, alpha]
    }
}

impl Grid {
    /// How much of a pixel is covered by lines that are `density` times as dense as the finest.
    #[inline(always)]
    fn coverage<S: Simd>(&self, uv: &Gradient<S, 2>, density: f32) -> F32<S> {
        let mut coverage = uv.value[0].splat(0.0);
        for k in 0..2 {
            let at = (uv.value[k] * self.lines + self.offset[k]) * density;
            let pixel = (uv.dx[k] * uv.dx[k] + uv.dy[k] * uv.dy[k]).sqrt() * (self.lines * density);
            // Lines that crowd together fade out before they can make patterns.
            let line = (1.0 - (at - (at + 0.5).floor()).abs() / pixel) * (1.0 - smoothstep(2.5 * pixel));
            coverage = line.max(coverage);
        }
        coverage
    }
}

impl Shadow {
    /// The main light's shadow, sharp where the model touches the ground, over a dim one from the room.
    fn new(shot: &Shot, world_from_ground: DMat4) -> Result<Self, Error> {
        let (stage, ground_from_world, radius) =
            (shot.stage, world_from_ground.inverse(), 0.5 / GROUND_REACH);
        let [u, v, height] = [0, 1, 2].map(|k| ground_from_world.row(k));
        let most = |row: DVec4| stage.support(row.truncate()) + row.w;

        // Looking up from the ground along a light gives the height of the lowest thing in its way.
        let lean = shot.scene.shadow_lean(shot.settings, shot.camera.axes())?;
        let leaning = lean.map(|lean| {
            [u, v].map(|row| row - height * (row.truncate().dot(lean) * 2.0 * GROUND_REACH * stage.radius))
        });
        let extreme = |sign: f64| {
            leaning
                .iter()
                .chain([&[u, v]])
                .map(|rows| DVec2::from(rows.map(|row| most(row * sign))))
                .fold(DVec2::MIN, DVec2::max)
        };
        let (low, high) = (-extreme(-1.0) - BLUR_REACH * radius, extreme(1.0) + BLUR_REACH * radius);

        // Its sharpest edge is a texel wide: a few pixels, and at most a hundredth of the radius.
        let pixel = shot.pixel_size(shot.camera.eye().distance(stage.centre)) / stage.radius;
        let texel = (6.0 * pixel).clamp(0.004, 0.011) * radius;
        let size = ((high - low) / texel)
            .to_array()
            .map(|side| (side as usize).clamp(1, 4000).next_multiple_of(blur::MULTIPLE));
        let mut shadow = Self { texels: Vec::new(), size, corner: low, texel };
        shadow.corner = (low + high - shadow.span()) / 2.0;

        let (top, in_radius) = (1.01 * most(height), (radius / texel) as f32);
        let layer = |[u, v]: [DVec4; 2], spread: fn(f32) -> (f32, f32)| {
            let [x, y] = [(u, 0), (v, 1)]
                .map(|(row, k)| (row - DVec4::W * shadow.corner[k]) * (2.0 / shadow.span()[k]) - DVec4::W);
            let matrix = DMat4::from_cols(x, -y, DVec4::W - height * (2.0 / top), DVec4::W).transpose();
            let depths = shot.light_depths(matrix, Viewport::new(size[0] as u32, size[1] as u32)?)?;
            Ok::<_, Error>(blur::spread(&depths, size, |depth| {
                (depth > 0.0)
                    .then(|| spread((1.0 - depth) * (top / radius) as f32))
                    .map(|(width, strength)| (width * in_radius, strength))
            }))
        };
        // By an occluder's height in radii: how widely it spreads in radii, and how strongly.
        let (direct, ambient) = rayon::join(
            || leaning.map_or(Ok(Vec::new()), |rows| layer(rows, |height| (0.004 + 0.06 * height, 1.0))),
            || layer([u, v], |height| ((0.022 + 0.26 * height).min(0.14), 1.0 / (1.0 + 4.0 * height))),
        );
        let (direct, mut texels) = (direct?, ambient?);
        // What little reaches the rectangle's edge fades out there.
        let fade =
            |index: usize, count: usize| (index.min(count - 1 - index) as f32 / (0.15 * in_radius)).min(1.0);
        let columns: Vec<f32> = (0..size[0]).map(|x| fade(x, size[0])).collect();
        for (y, row) in texels.chunks_mut(size[0]).enumerate() {
            let (direct, fade) = (
                direct.get(y * size[0]..).unwrap_or_default().iter().chain(std::iter::repeat(&0.0)),
                fade(y, size[1]),
            );
            for ((texel, direct), column) in row.iter_mut().zip(direct).zip(&columns) {
                *texel =
                    (1.0 - (1.0 - 0.52 * direct.min(1.0)) * (1.0 - 0.7 * texel.min(1.0))) * column * fade;
            }
        }
        Ok(Self { texels, ..shadow })
    }

    fn span(&self) -> DVec2 {
        DVec2::new(self.size[0] as f64, self.size[1] as f64) * self.texel
    }

    #[inline(always)]
    fn at<S: Simd>(&self, [u, v]: [F32<S>; 2]) -> F32<S> {
        let (scale, corner) = ((1.0 / self.texel) as f32, (self.corner / self.texel + 0.5).as_vec2());
        let point = [
            (u * scale - corner.x).clamp(0.0, table::last(self.size[0])),
            (v * scale - corner.y).clamp(0.0, table::last(self.size[1])),
        ];
        table::bilinear::<S, 1, 2>(&self.texels, u.splat(0.0), u.splat(self.size[0] as f32), point)[0]
    }
}
