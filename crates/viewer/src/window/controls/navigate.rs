//! Moving the camera, by rewriting the flags that place it.

use nearplane_render::glam::{DVec2, DVec3};
use nearplane_render::projection::{Camera, Orbit, Viewport};
use nearplane_render::{Lens, Pick, Scene, Settings, View};

use crate::cli::flags::{CameraFlags, Flags};

/// Degrees that a drag across the window's height turns.
const DEGREES_IN_HEIGHT: f64 = 220.0;

/// Short of the pole, where an eye and a target no longer say which way the picture is turned.
const HIGHEST: f64 = 89.9;

/// How much of the distance is left after one notch of the wheel.
const NOTCH: f64 = 0.87;

/// The view as it is now.
pub(crate) struct Navigator<'a> {
    scene: &'a Scene,
    flags: &'a mut CameraFlags,
    settings: Settings,
    viewport: Viewport,
    camera: Camera,
}

impl<'a> Navigator<'a> {
    pub(crate) fn new(scene: &'a Scene, flags: &'a mut Flags) -> anyhow::Result<Self> {
        let settings = flags.settings()?;
        let (viewport, camera) =
            (Viewport::new(settings.size[0], settings.size[1])?, scene.camera(&settings)?);
        Ok(Self { scene, flags: &mut flags.camera, settings, viewport, camera })
    }

    /// Fixes the view where it is, if it would move to fit the `next` version of the model.
    pub(crate) fn pin(self, next: &Scene) {
        let pose = |camera: Camera| {
            (
                camera.eye(),
                camera.target(),
                camera.frustum().is_orthographic().then(|| camera.frustum().planes()[3]),
            )
        };
        if next.camera(&self.settings).ok().map(pose) != Some(pose(self.camera)) {
            self.pan(DVec2::ZERO);
        }
    }

    /// Fixes the view where it is, if any of it is fitted.
    pub(crate) fn fix(self) {
        if !self.flags.is_placed() || (self.flags.eye.is_some() && self.flags.target.is_none()) {
            self.pan(DVec2::ZERO);
        }
    }

    /// How far along a unit direction a drag goes. One that points at the eye is dragged up and down.
    pub(crate) fn along(&self, direction: DVec3, pixels: DVec2) -> f64 {
        let [_, up, back] = self.camera.axes();
        let seen = Some(direction.reject_from_normalized(back)).filter(|seen| seen.length() > 0.3);
        let seen = seen.unwrap_or(-up * direction.dot(back).signum());
        (self.at_target_depth(pixels) - self.at_target_depth(DVec2::ZERO)).dot(seen) / seen.length_squared()
    }

    pub(crate) fn orbit(self, pixels: DVec2) -> anyhow::Result<()> {
        let degrees = pixels * DEGREES_IN_HEIGHT / f64::from(self.viewport.height());
        let mut orbit =
            Orbit::through(self.camera.eye(), self.camera.target(), self.scene.up_axis(&self.settings.view));
        orbit.azimuth -= degrees.x;
        orbit.elevation = (orbit.elevation + degrees.y).clamp(-HIGHEST, HIGHEST);
        let eye = orbit.camera(self.camera.frustum())?.eye();
        self.place(eye, orbit.target, 1.0);
        Ok(())
    }

    /// What is at the target's depth follows the pointer.
    pub(crate) fn pan(self, pixels: DVec2) {
        let shift = self.at_target_depth(DVec2::ZERO) - self.at_target_depth(pixels);
        let (eye, target) = (self.camera.eye() + shift, self.camera.target() + shift);
        self.place(eye, target, 1.0);
    }

    /// What is under the pointer stays under it.
    pub(crate) fn zoom(self, notches: f64, pixel: DVec2) {
        let (anchor, left) = (self.at_target_depth(pixel), libm::pow(NOTCH, notches));
        let target = anchor + (self.camera.target() - anchor) * left;
        let offset = self.camera.eye() - self.camera.target();

        // Stop well before `f32` positions run out of digits, or the model is lost from sight.
        let [low, high] = self.scene.bounds();
        let seen = anchor
            .distance(self.at_target_depth(pixel + DVec2::Y * f64::from(self.viewport.height())))
            * left;
        if (left < 1.0 && seen < 1e-5 * low.distance(high)) || (left > 1.0 && seen > 1e3 * low.distance(high))
        {
            return;
        }
        // Moving an orthographic eye in would only cut the model.
        let distance = if self.camera.frustum().is_orthographic() { 1.0 } else { left };
        self.place(target + offset * distance, target, left);
    }

    /// Centres on the surface at a pixel, if there is one, and turns about it from then on.
    pub(crate) fn pivot(self, pixel: DVec2) -> anyhow::Result<()> {
        if let Some(Pick { point: target, .. }) =
            self.scene.pick(&self.settings, pixel.to_array().map(|at| at as u32))?
        {
            let (frustum, depth) =
                (self.camera.frustum(), (self.camera.eye() - target).dot(self.camera.axes()[2]));
            let offset = self.camera.eye() - self.camera.target();
            self.place(
                target + offset.normalize() * if frustum.is_orthographic() { offset.length() } else { depth },
                target,
                1.0,
            );
        }
        Ok(())
    }

    fn at_target_depth(&self, pixel: DVec2) -> DVec3 {
        self.camera.unproject(self.viewport, pixel.extend(self.camera.eye().distance(self.camera.target())))
    }

    /// Puts the camera at `eye` and `target`. An orthographic one then shows `scale` times as much.
    fn place(self, eye: DVec3, target: DVec3, scale: f64) {
        let (flags, frustum) = (self.flags, self.camera.frustum());
        let [_, _, bottom, top, near, _] = frustum.planes();
        let half_height = (top - bottom).abs() / 2.0;
        let saved = flags.saved.take();
        if flags.file_camera.take().is_some() || saved.is_some() {
            let fov =
                (!frustum.is_orthographic()).then(|| 2.0 * libm::atan(half_height / -near).to_degrees());
            (flags.fov, flags.zoom, flags.ortho) = (fov, None, frustum.is_orthographic());
            flags.up = flags.up.or(saved.map(|saved| saved.model_up));
        }
        let mut seen = eye.distance(target) * half_height / -near;
        if flags.ortho {
            let lens = flags.fov.map_or(View::default().lens, Lens::Fov);
            let unzoomed = match (flags.frustum, lens) {
                (None, Lens::Fov(degrees)) => eye.distance(target) * libm::tan(degrees.to_radians() / 2.0),
                _ => half_height * flags.zoom.unwrap_or(1.0),
            };
            seen = half_height * scale;
            flags.zoom = Some(rounded(unzoomed / seen, unzoomed / seen));
        }
        let [eye, target] =
            [eye, target].map(|point| point.map(|value| rounded(value, seen.min(eye.distance(target)))));
        (flags.eye, flags.target, flags.azimuth, flags.elevation) = (Some(eye), Some(target), None, None);
        flags.sides.clear();
    }
}

/// To about a millionth of `scale`: far below a pixel, and short enough to read in a command.
pub(crate) fn rounded(value: f64, scale: f64) -> f64 {
    let decimals = (6.0 - libm::floor(libm::log10(scale))).clamp(0.0, 300.0) as usize;
    format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0
}
