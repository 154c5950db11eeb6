//! The camera file: JSON that gives the same picture again, with matrices for other programs.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use nearplane_render::Settings;
use nearplane_render::glam::{DMat4, DVec3};
use nearplane_render::projection::{Camera, Convention, Frustum, Viewport};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

/// Raise it with any change that an older reader would get wrong, and go on reading the old ones.
const VERSION: u32 = 1;

/// Far more than any camera file takes.
const MOST_BYTES: u64 = 1 << 20;

#[derive(Serialize, Deserialize)]
struct File {
    #[serde(skip_deserializing)]
    version: u32,
    #[serde(deserialize_with = "sides")]
    size: [u32; 2],
    eye: [f64; 3],
    target: [f64; 3],
    up: [f64; 3],
    /// What the ground, the lights and turntables go by.
    model_up: Option<[f64; 3]>,
    projection: Projection,
    frustum: Planes,
    #[serde(flatten, skip_deserializing)]
    derived: Option<Derived>,
}

/// Some programs write every number as `640.0`.
fn sides<'de, D: Deserializer<'de>>(json: D) -> Result<[u32; 2], D::Error> {
    let sides = <[f64; 2]>::deserialize(json)?;
    if sides.iter().all(|side| side.fract() == 0.0 && (1.0..=f64::from(Settings::MAX_SIDE)).contains(side)) {
        return Ok(sides.map(|side| side as u32));
    }
    Err(D::Error::custom(format_args!(
        "each side of \"size\" must be a whole number from 1 to {}",
        Settings::MAX_SIDE
    )))
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Projection {
    Perspective,
    Orthographic,
}

#[derive(Serialize, Deserialize)]
struct Planes {
    left: f64,
    right: f64,
    bottom: f64,
    top: f64,
    near: f64,
    /// `null` for no far plane.
    far: Option<f64>,
}

/// Written for other programs, and never read. Matrices are lists of rows.
#[derive(Serialize)]
struct Derived {
    view_from_world: [[f64; 4]; 4],
    clip_from_view: [[f64; 4]; 4],
    opengl_clip_from_view: [[f64; 4]; 4],
    /// OpenCV's `fx`, `fy`, `cx` and `cy`; `null` for an orthographic camera.
    intrinsics: Option<[f64; 4]>,
}

/// A camera file's contents.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SavedCamera {
    pub(crate) path: PathBuf,
    pub(crate) size: [u32; 2],
    pub(crate) model_up: DVec3,
    camera: Camera,
}

impl SavedCamera {
    pub(crate) fn read(path: PathBuf) -> Result<Box<Self>, String> {
        Self::parse(&path).map(Box::new).map_err(|error| crate::terminal::describe(&error))
    }

    fn parse(path: &Path) -> anyhow::Result<Self> {
        let metadata = fs::metadata(path)?;
        ensure!(metadata.is_file() && metadata.len() <= MOST_BYTES, "it is not a camera file");
        let text = text_of(&fs::read(path)?);
        let text = text.trim_start_matches('\u{feff}');
        let value: Value = serde_json::from_str(text).context("it is not JSON")?;
        match &value["version"] {
            Value::Null => bail!("it has no \"version\", so it is not from --save-camera"),
            Value::Number(version) => ensure!(
                version.as_f64() == Some(VERSION.into()),
                "it has version {version}, and this nearplane reads version {VERSION}"
            ),
            other => bail!("its \"version\" must be a number, and is {other}"),
        }
        let file: File = serde_json::from_str(text)?;

        let Planes { left, right, bottom, top, near, far } = file.frustum;
        let frustum = match (file.projection, far) {
            (Projection::Perspective, Some(far)) => Frustum::new(left, right, bottom, top, near, far)?,
            (Projection::Perspective, None) => {
                Frustum::new(left, right, bottom, top, near, 2.0 * near)?.with_infinite_far()?
            }
            (Projection::Orthographic, far) => {
                Frustum::orthographic(left, right, bottom, top, -near, -far.unwrap_or(f64::INFINITY))?
            }
        };
        let camera = Camera::look_at(file.eye.into(), file.target.into(), file.up.into(), frustum)?;
        Ok(Self {
            path: path.into(),
            size: file.size,
            model_up: file.model_up.unwrap_or(file.up).into(),
            camera,
        })
    }

    /// The camera for a picture of any shape: it shows as much from top to bottom, with no stretching.
    pub(crate) fn camera_for(&self, size: [u32; 2]) -> anyhow::Result<Camera> {
        let [new, old] =
            [u64::from(size[0]) * u64::from(self.size[1]), u64::from(size[1]) * u64::from(self.size[0])];
        if new == old {
            return Ok(self.camera);
        }
        let frustum = self.camera.frustum();
        let [l, r, b, t, n, f] = frustum.planes();
        let half = (r - l) / 2.0 * new as f64 / old as f64;
        let (l, r) = ((l + r) / 2.0 - half, (l + r) / 2.0 + half);
        Ok(self.camera.with_frustum(match f.is_finite() {
            _ if frustum.is_orthographic() => Frustum::orthographic(l, r, b, t, n, f)?,
            true => Frustum::new(l, r, b, t, n, f)?,
            false => Frustum::new(l, r, b, t, n, 2.0 * n)?.with_infinite_far()?,
        }))
    }
}

/// JSON in UTF-8, UTF-16 or UTF-32, which its first character tells: a byte-order mark, or ASCII.
///
/// All that is read is ASCII, so other characters need not come out right.
fn text_of(bytes: &[u8]) -> String {
    let wide = [(4, false), (4, true), (2, false), (2, true)].into_iter().find_map(|(width, big_endian)| {
        let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        let unit =
            |unit: &[u8]| if big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) };
        let mut units = bytes.chunks_exact(width).map(unit).peekable();
        matches!(units.peek(), Some(0xfeff | 1..0x80))
            .then(|| units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
    });
    wide.unwrap_or_else(|| String::from_utf8_lossy(bytes).into_owned())
}

pub(crate) fn write(
    out: &mut dyn Write,
    camera: &Camera,
    viewport: Viewport,
    model_up: DVec3,
) -> io::Result<()> {
    let frustum = camera.frustum();
    let [left, right, bottom, top, near, far] = frustum.planes();
    let rows = |matrix: DMat4| matrix.transpose().to_cols_array_2d().map(|row| row.map(|value| value + 0.0));
    let (across, down) =
        (f64::from(viewport.width()) / (right - left), f64::from(viewport.height()) / (top - bottom));
    let perspective = !frustum.is_orthographic();
    let file = File {
        version: VERSION,
        size: [viewport.width(), viewport.height()],
        eye: camera.eye().into(),
        target: camera.target().into(),
        up: camera.up().into(),
        model_up: Some(model_up.into()),
        projection: if perspective { Projection::Perspective } else { Projection::Orthographic },
        frustum: Planes {
            left,
            right,
            bottom,
            top,
            near: -near,
            far: Some(-far).filter(|far| far.is_finite()),
        },
        derived: Some(Derived {
            view_from_world: rows(camera.view_from_world()),
            clip_from_view: rows(frustum.clip_from_view(Convention::Nearplane)),
            opengl_clip_from_view: rows(frustum.clip_from_view(Convention::OpenGl)),
            intrinsics: perspective.then_some([
                -near * across,
                -near * down,
                -left * across - 0.5,
                top * down - 0.5,
            ]),
        }),
    };
    serde_json::to_writer_pretty(&mut *out, &file)?;
    writeln!(out)
}
