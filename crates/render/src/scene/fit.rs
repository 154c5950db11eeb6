//! How much of a scene its views are fitted to.

use super::space::sphere;
use super::{Aabb, Scene, Stage, outline};
use crate::glam::DVec3;
use crate::{Error, once};

impl Scene {
    /// The least and the greatest corner of the box that views are fitted to: around all that is shown,
    /// in the files' own coordinates, unless [`set_fit`](Self::set_fit) or
    /// [`hold_motion`](Self::hold_motion) says otherwise.
    pub fn bounds(&self) -> [DVec3; 2] {
        let Stage { bounds, centre, .. } = self.stage();
        if bounds.is_empty() { [*centre; 2] } else { [bounds.low, bounds.high] }
    }

    /// Fits views, the ground and shadows to this percentage of the vertices, those nearest to the
    /// middle, so that strays do not count. At first it is 100.
    ///
    /// # Errors
    ///
    /// Unless it is above 0, and at most 100.
    pub fn set_fit(&mut self, percent: f64) -> Result<(), Error> {
        if !(percent > 0.0 && percent <= 100.0) {
            return Err(Error::Argument(format!(
                "the share to fit is {percent}%; give more than 0, and up to 100"
            )));
        }
        self.fit = percent / 100.0;
        self.stage.take();
        Ok(())
    }

    /// About how many times as large a fitted view would show it after `set_fit(percent)`.
    pub fn gain_from_fit(&self, percent: f64) -> f64 {
        let core = Aabb::around(outline::core(&self.figures, percent / 100.0, 4096));
        if core.low.cmplt(core.high).any() { self.stage().radius / sphere(&core).1 } else { 1.0 }
    }

    /// Whether some of it may lie outside its stage.
    pub(crate) fn is_trimmed(&self) -> bool {
        self.fit < 1.0
    }

    pub(crate) fn stage(&self) -> &Stage {
        once::get_or_make(&self.stage, || {
            let trimmed = || self.is_trimmed().then(|| self.outline().into());
            Stage::new(&self.figures, self.motion.clone().or_else(trimmed))
        })
    }

    /// The stage of all that is shown now, whatever views are fitted to.
    pub(crate) fn whole_stage(&self) -> Stage {
        Stage::new(&self.figures, None)
    }

    /// A few boxes around what is to be fitted in this pose.
    pub(super) fn outline(&self) -> Vec<Aabb> {
        outline::pooled(&if self.is_trimmed() {
            outline::core(&self.figures, self.fit, outline::SAMPLES)
        } else {
            outline::cover(&self.figures)
        })
    }
}
