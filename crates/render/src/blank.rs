//! The likely reason why a frame shows nothing.

use nearplane_model::AlphaMode;

use crate::Cull;
use crate::scene::Placed;
use crate::shot::Shot;

impl Shot<'_> {
    /// For a frame with no light: the reason that it is black, unless some of it shows without light.
    pub(crate) fn why_dark(&self) -> Option<&'static str> {
        let shines = |placed: Placed| {
            let material = &placed.finish().material;
            material.unlit
                || material.emissive != [0.0; 3]
                || (!placed.part().is_surface() && placed.mesh().normals.is_empty())
        };
        let dark = self.settings.is_lit() && !self.scene.within(&[]).into_iter().any(shines);
        dark.then_some("there is no light: no studio, no environment and no lamp of the file")
    }

    /// `seen` says that some of the model was shaded.
    pub(crate) fn why_blank(&self, seen: bool) -> &'static str {
        let (settings, camera, stage) = (self.settings, self.camera, self.scene.whole_stage());
        let back = camera.axes()[2];
        let eye = back.dot(camera.eye());
        let (nearest, farthest) = (eye - stage.support(back), eye + stage.support(-back));
        let [.., near, far] = camera.frustum().planes().map(|plane| -plane);
        let clip_from_world = camera.clip_from_world();
        let beside = [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)].into_iter().any(|(axis, sign)| {
            let plane = clip_from_world.row(3) + clip_from_world.row(axis) * sign;
            let scale = plane.truncate().length();
            stage.support(plane.truncate() / scale) + plane.w / scale < 0.0
        });
        let materials = || self.scene.within(&[]).into_iter().map(|placed| &placed.finish().material);
        let culls =
            settings.cull.map_or_else(|| materials().any(|m| !m.double_sided), |cull| cull != Cull::None);
        let (low, high) = (stage.bounds.low, stage.bounds.high);
        let span = |point| camera.project(self.viewport, point);
        let tiny = span(low).zip(span(high)).is_some_and(|(a, b)| (a - b).truncate().length() < 1.0);
        let cut_away =
            self.scene.cut_plane().is_some_and(|plane| stage.support(plane.truncate()) + plane.w <= 0.0);
        match () {
            () if seen => "the model has the colour of the background",
            () if stage.bounds.is_empty() => "every object is hidden",
            () if cut_away => "the section cuts all of it away",
            () if farthest <= 0.0 => "the model is behind the camera",
            () if farthest < near => "the model is closer than the near plane",
            () if nearest > far => "the model is beyond the far plane",
            () if beside => "the model is outside the field of view",
            () if tiny => "the model is smaller than a pixel",
            () if self.scene.cut_plane().is_some() => "the section leaves nothing in view",
            () if materials().all(|m| m.alpha_mode != AlphaMode::Opaque) => {
                "the model's materials are transparent"
            }
            () if culls => "only back faces are in view, and they are culled",
            () => "the model is seen edge on, has no area, or is out of view",
        }
    }
}
