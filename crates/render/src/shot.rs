//! What all the passes and shaders of one frame share.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};

use nearplane_projection::{Camera, Viewport};
use nearplane_raster::{F32, Simd, linear_from_srgb};

use crate::glam::{DVec2, DVec3, Vec3};
use crate::scene::{Aabb, Stage};
use crate::vector::V3;
use crate::{Error, Scene, Settings};

/// A scene under a camera. Directions are in the world's axes, which scene space shares.
pub(crate) struct Shot<'a> {
    pub(crate) scene: &'a Scene,
    pub(crate) stage: &'a Stage,
    pub(crate) settings: &'a Settings,
    pub(crate) camera: Camera,
    pub(crate) viewport: Viewport,
    /// The model's unit up axis.
    pub(crate) up: DVec3,
    /// Whether the frustum turns the picture over, and with it the winding of triangles.
    pub(crate) mirrored: bool,
    /// The unit vector from the target to the eye.
    pub(crate) back: Vec3,
    /// Toward the eye: at the picture's corner, and its change for each pixel across and down.
    rays: [Vec3; 3],
    /// The settings' colour, linear.
    pub(crate) color: Option<Vec3>,
    /// Whether any of the model has been shaded.
    pub(crate) seen: AtomicBool,
}

impl Scene {
    /// What a shot with these settings is of.
    pub(crate) fn subject(&self, settings: &Settings) -> Result<Cow<'_, Self>, Error> {
        Ok(match settings.section {
            Some(section) => Cow::Owned(self.cut(section.heights(self))?),
            None => Cow::Borrowed(self),
        })
    }
}

impl<'a> Shot<'a> {
    /// Of a scene's [`subject`](Scene::subject).
    pub(crate) fn new(scene: &'a Scene, settings: &'a Settings) -> Result<Self, Error> {
        let (viewport, camera) = (settings.viewport()?, scene.camera(settings)?);
        let [right, up, back] = camera.axes();
        let [l, r, b, t, near, _] = camera.frustum().planes();
        let scale = if camera.frustum().is_orthographic() { 0.0 } else { 1.0 / near };
        let rays = [
            back + (right * l + up * t) * scale,
            right * ((r - l) * scale / f64::from(viewport.width())),
            up * ((b - t) * scale / f64::from(viewport.height())),
        ];
        Ok(Self {
            scene,
            stage: scene.stage(),
            settings,
            camera,
            viewport,
            up: scene.up_axis(&settings.view),
            mirrored: (r < l) != (t < b),
            back: back.as_vec3(),
            rays: rays.map(DVec3::as_vec3),
            color: settings.color.map(|color| color.map(linear_from_srgb).into()),
            seen: AtomicBool::new(false),
        })
    }

    /// The height of a pixel at a distance from the camera.
    pub(crate) fn pixel_size(&self, distance: f64) -> f64 {
        let (frustum, rows) = (self.camera.frustum(), f64::from(self.viewport.height()));
        let [_, _, bottom, top, near, _] = frustum.planes();
        (top - bottom).abs() / rows
            * if frustum.is_orthographic() { 1.0 } else { distance.max(-near) / -near }
    }

    /// The least and the greatest pixel position that a box can cover, unless it is out of view.
    pub(crate) fn cover(&self, bounds: &Aabb) -> Option<[DVec2; 2]> {
        let size = DVec2::new(self.viewport.width().into(), self.viewport.height().into());
        let pixels =
            bounds.corners().map(|corner| Some(self.camera.project(self.viewport, corner)?.truncate()));
        let [low, high] = match pixels.iter().flatten().count() {
            0 => return None,
            8 => pixels
                .into_iter()
                .flatten()
                .fold([DVec2::MAX, DVec2::MIN], |[low, high], pixel| [low.min(pixel), high.max(pixel)]),
            // It reaches behind the eye.
            _ => [DVec2::ZERO, size],
        };
        Some([low.max(DVec2::ZERO), high.min(size)]).filter(|[low, high]| low.cmple(*high).all())
    }

    /// The unit vector from what a pixel shows toward the eye.
    #[inline(always)]
    pub(crate) fn to_eye<S: Simd>(&self, [x, y]: [F32<S>; 2]) -> V3<S> {
        (V3::new([x; 3]) * self.rays[1] + V3::new([y; 3]) * self.rays[2] + self.rays[0]).normalize()
    }

    #[inline(always)]
    pub(crate) fn mark_seen(&self) {
        // Read first, so that the cores go on sharing the cache line.
        if !self.seen.load(Ordering::Relaxed) {
            self.seen.store(true, Ordering::Relaxed);
        }
    }
}
