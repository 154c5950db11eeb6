//! The section, by rewriting its flag.

use anyhow::Context;
use nearplane_render::glam::DVec3;
use nearplane_render::{Scene, Section};

use super::navigate::{Navigator, rounded};
use crate::cli::flags::Flags;
use crate::window::input::action::Cutting;

/// Gives a line that says where the section is now.
pub(crate) fn apply(cutting: Cutting, flags: &mut Flags, scene: &Scene) -> anyhow::Result<String> {
    let ([low, high], plane) = (scene.bounds(), flags.scene.section.map(|section| section.plane(scene)));
    let short = |offset: f64, normal: DVec3| rounded(offset, 10.0 * low.distance(high) * normal.length());
    let given = || plane.context("There is no section yet; P makes one");
    let plane = match cutting {
        Cutting::NextAxis => {
            let next = plane.map_or(0, |(normal, _)| normal.abs().max_position() + 1);
            let (eye, middle) = (scene.camera(&flags.settings()?)?.eye(), low.midpoint(high));
            // The half that is nearer to the eye goes, so that the cut is seen.
            let toward_eye = |&axis: &DVec3| if axis.dot(eye - middle) < 0.0 { -axis } else { axis };
            DVec3::AXES.get(next).map(toward_eye).map(|normal| (normal, short(normal.dot(middle), normal)))
        }
        Cutting::Turn => given().map(|(normal, offset)| Some((-normal + 0.0, -offset)))?,
        Cutting::Move(pixels) => {
            let (normal, offset) = given()?;
            let moved =
                offset + Navigator::new(scene, flags)?.along(normal.normalize(), pixels) * normal.length();
            let (a, b) = (normal * low, normal * high);
            Some((normal, short(moved.clamp(a.min(b).element_sum(), a.max(b).element_sum()), normal)))
        }
    };
    flags.scene.section = plane.map(|(normal, offset)| Section::new(normal, offset)).transpose()?;
    Ok(flags
        .scene
        .section
        .map_or("No section".into(), |section| format!("Section {section}; Ctrl+drag moves it")))
}
