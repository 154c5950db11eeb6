//! From a view to a camera: aiming, fitting and the depth range.

use nearplane_projection::{Aim, Camera, Error as CameraError, Frustum, Orbit, Viewport};

use crate::glam::{DVec2, DVec3};
use crate::scene::{GROUND_REACH, Stage};
use crate::{Error, Lens, Lights, Scene, Settings, View};

/// How much of the picture's width or height a fitted model takes.
const FILL: f64 = 0.86;

/// The same with its shadow, whose soft edge is margin enough.
const FILL_WITH_SHADOW: f64 = 0.93;

/// How far that edge shows past the shadow, in radii of the model.
const SHADOW_EDGE: f64 = 0.08;

/// The nearest plane, as a share of the scene's size. Float depth loses nothing to a small one.
const NEAREST: f64 = 1e-5;

impl Scene {
    /// The camera that [`render`](Self::render) uses with these settings.
    pub fn camera(&self, settings: &Settings) -> Result<Camera, Error> {
        self.frame_view(settings, false, |direction| self.stage().support(direction))
    }

    /// The cameras of `frames` equal steps about the up axis, counter-clockwise as seen from above.
    ///
    /// A fitted view shows the whole model from every angle at one distance. Draw each with
    /// [`Settings::with_camera`].
    pub fn turntable(&self, settings: &Settings, frames: u32) -> Result<Vec<Camera>, Error> {
        let (view, up) = (&settings.view, self.up_axis(&settings.view));
        let (stage, exact) = (self.stage(), self.exact_camera(settings)?);
        let pivot = exact.map(|camera| camera.target()).or(view.target).unwrap_or(stage.centre);
        let first = self.frame_view(settings, true, |direction| stage.swept_support(pivot, up, direction))?;
        let turned = |frame| first.turned(pivot, up, 360.0 * f64::from(frame) / f64::from(frames));
        Ok((0..frames).map(turned).collect::<Result<_, _>>()?)
    }

    /// The unit up axis of a view of this scene.
    pub fn up_axis(&self, view: &View) -> DVec3 {
        view.up.unwrap_or(self.up).normalize_or_zero()
    }

    fn exact_camera(&self, settings: &Settings) -> Result<Option<Camera>, Error> {
        match (settings.view.camera, &settings.file_camera) {
            (None, Some(name)) => self.file_camera(name, settings.viewport()?).map(Some),
            (camera, _) => Ok(camera),
        }
    }

    fn frame_view(
        &self,
        settings: &Settings,
        turns: bool,
        support: impl Fn(DVec3) -> f64,
    ) -> Result<Camera, Error> {
        let (viewport, stage) = (settings.viewport()?, self.stage());
        let view = &View { camera: self.exact_camera(settings)?, ..settings.view };
        let up = self.up_axis(view);
        if up == DVec3::ZERO {
            return Err(CameraError::UpAlongView.into());
        }
        let camera = match (view.camera, view.eye) {
            (Some(camera), _) => adjusted(camera, view, up)?,
            (None, Some(eye)) => {
                let target = view.target.unwrap_or(stage.centre);
                let frustum = frustum(view, viewport, eye.distance(target))?;
                let camera = match Camera::look_at(eye, target, up, frustum) {
                    Err(CameraError::UpAlongView) => Orbit::through(eye, target, up).camera(frustum),
                    camera => camera,
                };
                adjusted(camera?, view, up)?
            }
            (None, None) => {
                let mut orbit = Orbit::front(view.target.unwrap_or(stage.centre), up, stage.radius);
                let (azimuth, elevation) = view.side.angles();
                (orbit.azimuth, orbit.elevation) = (azimuth + view.azimuth, elevation + view.elevation);
                let start = orbit.camera(frustum(view, viewport, stage.radius)?)?;
                let aim = if view.target.is_some() { Aim::Keep } else { Aim::Centre };
                let mut fitted = start.fit(&support, FILL, aim)?;
                if let Some(shadow) = self
                    .shadow_support(settings, &start, turns, &support)?
                    .filter(|shadow| !shows(&fitted, shadow))
                {
                    fitted = start.fit(
                        |direction| support(direction).max(shadow(direction)),
                        FILL_WITH_SHADOW,
                        aim,
                    )?;
                }
                if matches!(view.lens, Lens::Planes(_)) {
                    fitted.with_frustum(start.frustum())
                } else {
                    fitted
                }
            }
        };
        Ok(camera.with_frustum(depth_range(stage, &camera, view)?.zoomed(view.zoom)?))
    }

    /// The support function of the shadow on the ground, if a camera like this one sees one.
    fn shadow_support<'a>(
        &self,
        settings: &Settings,
        camera: &Camera,
        turns: bool,
        support: &'a impl Fn(DVec3) -> f64,
    ) -> Result<Option<impl Fn(DVec3) -> f64 + 'a>, Error> {
        let up = self.up_axis(&settings.view);
        if !settings.casts_shadows() || camera.axes()[2].dot(up) < 0.0 {
            return Ok(None);
        }
        let (floor, edge) = (-support(-up), SHADOW_EDGE * self.stage().radius);
        // Only the studio's light turns with the camera. Any other shadow comes to lie every way.
        let (lean, sweeps) = (
            self.shadow_lean(settings, camera.axes())?.unwrap_or_default(),
            turns && settings.lights() != Lights::Studio,
        );
        Ok(Some(move |direction: DVec3| {
            let level = direction.reject_from_normalized(up);
            let loss =
                direction.dot(up) + if sweeps { -level.length() * lean.length() } else { level.dot(lean) };
            support(direction - up * loss) + floor * loss + edge * level.length()
        }))
    }
}

/// Whether a shape is within a camera's four sides.
fn shows(camera: &Camera, support: &impl Fn(DVec3) -> f64) -> bool {
    let matrix = camera.clip_from_world();
    let sides =
        [0, 1].into_iter().flat_map(|axis| [1.0, -1.0].map(|sign| matrix.row(axis) * sign - matrix.row(3)));
    sides.map(|side| side / side.truncate().length()).all(|side| support(side.truncate()) + side.w <= 0.0)
}

/// The camera's frustum between the planes that the view asks for, or that hold the scene.
fn depth_range(stage: &Stage, camera: &Camera, view: &View) -> Result<Frustum, CameraError> {
    let frustum = camera.frustum();
    let (near, far) = if view.camera.is_some() || matches!(view.lens, Lens::Planes(_)) {
        if view.near.is_none() && view.far.is_none() {
            return Ok(frustum);
        }
        (-frustum.planes()[4], -frustum.planes()[5])
    } else {
        // About the target, so that the planes still hold when the eye is carried around it.
        let distance = camera.eye().distance(camera.target());
        let reach = camera.target().distance(stage.centre) + 2.0 * GROUND_REACH * stage.radius;
        ((distance - reach).max(NEAREST * distance.min(stage.radius)), distance + reach)
    };
    let near = view.near.unwrap_or(view.far.map_or(near, |far| near.min(far / 2.0)));
    let far = view.far.unwrap_or(far.max(2.0 * near));
    match (near, far) {
        (..=0.0, _) if view.near.is_some() => Err(CameraError::NotPositive("near distance")),
        (_, ..=0.0) => Err(CameraError::NotPositive("far distance")),
        _ if far < near => Err(CameraError::FarBeforeNear),
        (_, f64::INFINITY) => frustum.with_depth_range(-near, -2.0 * near)?.with_infinite_far(),
        _ => frustum.with_depth_range(-near, -far),
    }
}

/// The view's frustum for a target at `distance`. Unless it names planes, its depth range is arbitrary.
fn frustum(view: &View, viewport: Viewport, distance: f64) -> Result<Frustum, CameraError> {
    match view.lens {
        Lens::Fov(degrees) => {
            let cone = Frustum::from_fov(degrees, viewport.aspect(), 1.0, 2.0)?;
            let [l, r, b, t, ..] = cone.planes().map(|plane| plane * distance);
            if view.orthographic && distance > 0.0 {
                Frustum::orthographic(l, r, b, t, 1.0, 2.0)
            } else {
                Ok(cone)
            }
        }
        Lens::Planes([.., ..=0.0, _] | [.., ..=0.0]) => {
            Err(CameraError::NotPositive("near and far distances"))
        }
        Lens::Planes([.., n, f]) if f < n => Err(CameraError::FarBeforeNear),
        Lens::Planes([l, r, b, t, n, f]) if view.orthographic => Frustum::orthographic(l, r, b, t, n, f),
        Lens::Planes([l, r, b, t, n, f64::INFINITY]) => {
            Frustum::new(l, r, b, t, n, 2.0 * n)?.with_infinite_far()
        }
        Lens::Planes([l, r, b, t, n, f]) => Frustum::new(l, r, b, t, n, f),
        Lens::Intrinsics([fx, fy, cx, cy]) => {
            Frustum::from_intrinsics(DVec2::new(fx, fy), DVec2::new(cx, cy), viewport, 1.0, 2.0)
        }
    }
}

/// The camera carried about its target by the view's azimuth and elevation.
fn adjusted(camera: Camera, view: &View, up: DVec3) -> Result<Camera, CameraError> {
    let raised = camera.turned(camera.target(), -camera.axes()[0], view.elevation)?;
    raised.turned(camera.target(), up, view.azimuth)
}
