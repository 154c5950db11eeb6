//! Clips: choosing one, posing by it, and holding all of it in view.

use std::sync::Arc;

use nearplane_model::{Clip, NoSuchName, Tree};

use super::{Scene, outline};
use crate::Error;

/// Past this many boxes, those of a motion are pooled again.
const MOST_BOXES: usize = 1 << 16;

impl Scene {
    /// The clip with this name or index in each model that has one; with `None`, each one's first.
    ///
    /// # Errors
    ///
    /// If one is named and no model has it.
    pub fn clips(&self, name: Option<&str>) -> Result<Vec<&Clip>, Error> {
        let found = self.figures.iter().zip(self.clip_indices(name)?);
        Ok(found.filter_map(|(figure, index)| figure.body.tree.clips().get(index?)).collect())
    }

    /// Poses each model by its [clip](Self::clips), at `seconds` by its file's clock. One with no such
    /// clip is at rest. The pose follows from these two alone, and nothing is loaded or clustered again.
    ///
    /// # Errors
    ///
    /// If a clip is named and no model has it, or the time is NaN.
    pub fn set_time(&mut self, clip: Option<&str>, seconds: f64) -> Result<(), Error> {
        if seconds.is_nan() {
            return Err(Error::Argument("the time is not a number".into()));
        }
        self.set_moments(&self.clip_indices(clip)?, seconds)
    }

    /// Puts every model back in its rest pose.
    pub fn set_rest(&mut self) -> Result<(), Error> {
        self.set_moments(&vec![None; self.figures.len()], 0.0)
    }

    /// Fits views, the ground and shadows to a clip's poses at all these times together, so that they
    /// keep still while it plays. With no times, they follow the pose again.
    pub fn hold_motion(&mut self, clip: Option<&str>, times: &[f64]) -> Result<(), Error> {
        let (mut posed, mut boxes) = (self.clone(), Vec::new());
        for &seconds in times {
            posed.set_time(clip, seconds)?;
            boxes.extend(posed.outline());
            if boxes.len() > MOST_BOXES {
                boxes = outline::pooled(&boxes);
            }
        }
        self.motion = (!times.is_empty()).then(|| boxes.into());
        self.stage.take();
        Ok(())
    }

    fn set_moments(&mut self, clips: &[Option<usize>], seconds: f64) -> Result<(), Error> {
        for (figure, &clip) in self.figures_mut().iter_mut().zip(clips) {
            if !figure.body.is_at(clip, seconds) {
                Arc::make_mut(&mut figure.body).set_time(clip, seconds)?;
            }
        }
        Ok(())
    }

    fn clip_indices(&self, name: Option<&str>) -> Result<Vec<Option<usize>>, Error> {
        match name {
            Some(name) => self.find_in_each(|tree| tree.find_clip(name), |tree| tree.clips().len()),
            None => {
                Ok(self.figures.iter().map(|figure| figure.body.tree.clips().first().map(|_| 0)).collect())
            }
        }
    }

    /// What each model finds. If none does, the complaint of the one with the largest `choice`.
    pub(crate) fn find_in_each(
        &self,
        find: impl Fn(&Tree) -> Result<usize, NoSuchName>,
        choice: impl Fn(&Tree) -> usize,
    ) -> Result<Vec<Option<usize>>, Error> {
        let trees = || self.figures.iter().map(|figure| &*figure.body.tree);
        let found: Vec<_> = trees().map(|tree| find(tree).ok()).collect();
        if found.iter().all(Option::is_none) {
            trees().rev().max_by_key(|tree| choice(tree)).map(&find).transpose()?;
        }
        Ok(found)
    }
}
