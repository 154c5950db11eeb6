//! Cameras. FBX's look along their node's +X.

use glam::DVec3;
use ufbx::{ApertureMode, Node, ProjectionMode};

use super::props::property;
use crate::angles::turn;
use crate::asset::{Local, NodeDraft, TreeDraft};
use crate::error::quote;
use crate::{Camera, Lens};

const MILLIMETRES_IN_AN_INCH: f64 = 25.4;

/// Gives the node with this index a child that holds its camera, if it has one.
pub(super) fn add(draft: &mut TreeDraft, index: usize, node: &Node) {
    let Some(camera) = &node.camera else { return };
    let (name, holder) = (draft.nodes[index].name.clone(), draft.nodes.len());
    let local = Local { rotation: turn(DVec3::Y, -90.0).into(), ..Local::default() };
    draft.nodes.push(NodeDraft { local, ..NodeDraft::default() });
    draft.nodes[index].children.push(holder);
    let lens =
        lens(camera).ok_or_else(|| format!("camera {}: it has no lens that can be used", quote(&*name)));
    draft.cameras.push(Camera { name, node: holder, lens });
}

fn lens(camera: &ufbx::Camera) -> Option<Lens> {
    let (near, far) = (camera.near_plane, camera.far_plane);
    if camera.projection_mode == ProjectionMode::Orthographic {
        let height = camera.orthographic_size.y;
        return (height > 0.0 && far > near && (height + far - near).is_finite())
            .then_some(Lens::Orthographic { height, near, far });
    }
    let (given, of_slope) =
        (|name| property(&camera.element, name, 0.0).x, |slope: f64| 2.0 * libm::atan(slope).to_degrees());
    let fov = match camera.aperture_mode {
        ApertureMode::HorizontalAndVertical => given("FieldOfViewY"),
        ApertureMode::Vertical => given("FieldOfView"),
        ApertureMode::Horizontal => {
            of_slope(libm::tan(given("FieldOfView").to_radians() / 2.0) / camera.aspect_ratio)
        }
        ApertureMode::FocalLength => {
            of_slope(camera.aperture_size_inch.y * MILLIMETRES_IN_AN_INCH / 2.0 / camera.focal_length_mm)
        }
    };
    (fov > 0.0 && fov < 180.0 && near > 0.0 && far > near).then_some(Lens::Perspective { fov, near, far })
}
