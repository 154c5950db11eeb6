//! What a node can carry beside meshes: a camera or a lamp. Both point down the node's -Z.

use std::sync::Arc;

/// One of a file's cameras. Its node's +Y is up.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Its own name, or else its node's.
    pub name: Arc<str>,
    /// Index into [`Tree::nodes`](crate::Tree::nodes).
    pub node: usize,
    /// Its lens, or the place and the cause where the file gives none that can be used.
    pub lens: Result<Lens, String>,
}

/// How much a camera sees from top to bottom, and how far.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lens {
    /// Rays meet in the node.
    #[non_exhaustive]
    Perspective {
        /// The vertical field of view, in degrees.
        fov: f64,
        /// The distance to the near plane.
        near: f64,
        /// The distance to the far plane, which may be infinite.
        far: f64,
    },
    /// Rays are parallel.
    #[non_exhaustive]
    Orthographic {
        /// The height that is seen.
        height: f64,
        /// The distance to the near plane.
        near: f64,
        /// The distance to the far plane.
        far: f64,
    },
}

/// One of a file's lamps, in glTF's units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lamp {
    /// Its own name, or else its node's.
    pub name: Arc<str>,
    /// Index into [`Tree::nodes`](crate::Tree::nodes).
    pub node: usize,
    /// Where its light goes, or the place and the cause where it cannot be used.
    pub kind: Result<LampKind, String>,
    /// Linear RGB.
    pub color: [f32; 3],
    /// Lux for a directional lamp, and candela for the others.
    pub intensity: f64,
    /// The distance at which its light ends, which may be infinite.
    pub range: f64,
}

/// Where a lamp's light goes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LampKind {
    /// One way, from far off.
    Directional,
    /// Every way.
    Point,
    /// Within a cone.
    #[non_exhaustive]
    Spot {
        /// Degrees from its axis at which the light starts to fade.
        inner: f64,
        /// Degrees from its axis at which the light ends.
        outer: f64,
    },
}
