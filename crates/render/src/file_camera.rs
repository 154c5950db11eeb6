//! A file's own camera, where its node has it now.

use nearplane_model::Lens;
use nearplane_projection::{Camera, Frustum, Viewport};

use crate::{Error, Scene};

impl Scene {
    /// The first model's that has one by this name. It shows the same from top to bottom at any shape.
    pub(crate) fn file_camera(&self, name: &str, viewport: Viewport) -> Result<Camera, Error> {
        let found = self.find_in_each(|tree| tree.find_camera(name), |tree| tree.cameras().len())?;
        let mut owners = self.figures.iter().zip(found).filter_map(|(figure, index)| Some((figure, index?)));
        let (figure, index) = owners.next().ok_or(Error::Empty)?;
        let camera = &figure.body.tree.cameras()[index];

        let unusable =
            |cause: &str| Error::Argument(format!("the file's camera {name:?} cannot be used: {cause}"));
        let frustum = match *camera.lens.as_ref().map_err(|cause| unusable(cause))? {
            Lens::Perspective { fov, near, far: f64::INFINITY, .. } => {
                Frustum::from_fov(fov, viewport.aspect(), near, 2.0 * near)?.with_infinite_far()?
            }
            Lens::Perspective { fov, near, far, .. } => Frustum::from_fov(fov, viewport.aspect(), near, far)?,
            Lens::Orthographic { height, near, far, .. } => {
                let (right, top) = (height / 2.0 * viewport.aspect(), height / 2.0);
                Frustum::orthographic(-right, right, -top, top, -near, -far)?
            }
            _ => return Err(unusable("its lens is of an unknown kind")),
        };

        // A camera takes no scale from its node.
        let world_from_node = figure.world_from_body * figure.body.pose().node(camera.node);
        let axes = [1, 2].map(|k| world_from_node.matrix3.col(k).try_normalize());
        let [Some(up), Some(back)] = axes else { return Err(unusable("its node's transform is singular")) };

        // Turning the view goes about the target, so that is put level with the model.
        let (eye, (centre, radius)) = (world_from_node.translation, figure.rest_sphere());
        Ok(Camera::look_at(eye, eye - back * (eye - centre).dot(back).max(0.25 * radius), up, frustum)?)
    }
}
