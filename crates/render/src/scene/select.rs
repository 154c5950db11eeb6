//! Choosing objects by name, and leaving some out.

use std::path::Path;
use std::sync::Arc;

use nearplane_model::NoSuchName;

use super::{Figure, Scene};
use crate::Error;

impl Scene {
    /// The ids of the objects that `pattern` names, in rising order. A node stands for all below it, and
    /// in a scene of several models, so does a file's name.
    ///
    /// In the pattern, `*` is any text, `?` any character and `[a-z]` one of a set. `#7` is id 7, unless
    /// it is a name.
    ///
    /// # Errors
    ///
    /// If it names none. The message lists the names that there are.
    pub fn find_objects(&self, pattern: &str) -> Result<Vec<u32>, Error> {
        let glob = glob::Pattern::new(pattern).ok();
        let matches = |name: &str| name == pattern || glob.as_ref().is_some_and(|glob| glob.matches(name));
        let mut ids = Vec::new();
        for Figure { body, first_object, .. } in &self.figures {
            let stem = Path::new(&body.name).file_stem().unwrap_or_default().to_string_lossy();
            let whole =
                self.figures.len() > 1 && !body.name.is_empty() && (matches(&body.name) || matches(&stem));
            let mut named = Vec::<bool>::new();
            for node in body.tree.nodes() {
                named.push(node.parent.map_or(whole, |parent| named[parent]) || matches(&node.name));
            }
            let objects = (first_object + 1..).zip(body.tree.objects());
            ids.extend(
                objects.filter(|(_, object)| named[object.node] || matches(&object.name)).map(|pair| pair.0),
            );
        }

        let all = || self.figures.iter().flat_map(|figure| figure.body.tree.objects());
        let numbered = pattern.strip_prefix('#').and_then(|id| id.parse().ok());
        if ids.is_empty() {
            ids.extend(numbered.filter(|&id: &u32| (1..=all().count()).contains(&(id as usize))));
        }
        if ids.is_empty() {
            return Err(
                NoSuchName::new("object", pattern, (1..).zip(all().map(|object| &*object.name))).into()
            );
        }
        Ok(ids)
    }

    /// Shows the objects whose ids `shown` accepts, and no others. Views fit what is left, and ids stay
    /// as they were. What a file itself hides stays hidden.
    pub fn show_only(&mut self, shown: impl Fn(u32) -> bool) -> Result<(), Error> {
        for Figure { body, first_object, .. } in self.figures_mut() {
            let left_out =
                (*first_object + 1..).take(body.tree.objects().len()).map(|id| !shown(id)).collect();
            Arc::make_mut(body).leave_out(left_out)?;
        }
        Ok(())
    }
}
