//! Renders a model to pixels with no GPU or display, the same on every machine.
//!
//! A [`Scene`] is a model prepared once; with [`Settings`] it gives a [`Frame`], which can be saved
//! or compared with a stored picture. The work runs on the current [rayon](https://docs.rs/rayon) pool.
//!
//! ```
//! use nearplane_render::{Scene, Settings};
//!
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! # std::fs::write("model.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")?;
//! let frame = Scene::open("model.obj")?.render(&Settings::new(640, 480))?;
//! frame.save("model.png")?;
//!
//! // In a test:
//! frame.assert_matches("model.png");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A mesh in memory goes the same way:
//!
//! ```
//! use nearplane_render::model::{Mesh, Model, Topology};
//! use nearplane_render::{Scene, Settings};
//!
//! let positions = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
//! let model = Model::from_meshes(vec![Mesh::new(Topology::Triangles, positions, vec![0, 1, 2])])?;
//! let frame = Scene::new(model)?.render(&Settings::new(64, 64))?;
//! assert_eq!(frame.blank_reason(), None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! An unoptimised build draws the same pixels, far more slowly. For quick tests, put
//! `opt-level = 1` under `[profile.dev.package."*"]` in your `Cargo.toml`.

mod bearings;
mod blank;
mod draw;
mod environment;
mod error;
mod file_camera;
mod framing;
mod guides;
mod item;
mod light;
mod look;
mod material;
mod once;
mod pick;
mod picture;
mod probe;
mod scene;
mod seams;
mod section;
mod settings;
mod shot;
mod sight;
mod surface;
mod swatch;
mod table;
mod trace;
mod vector;
mod view;

pub use draw::Stats;
pub use environment::Environment;
pub use error::Error;
pub use nearplane_model as model;
pub use nearplane_projection::{self as projection, glam};
pub use nearplane_raster::{Cull, Samples, SimdLevel};
pub use pick::Pick;
pub use picture::{Difference, Frame, Tolerance, write_file};
pub use scene::Scene;
pub use section::Section;
pub use settings::{Lights, Settings, Shading};
pub use trace::{Surfaces, Trace};
pub use view::{Lens, Side, View};
