//! The camera and the look, by rewriting their flags.

use nearplane_render::{Lights, Scene, Section};

use super::cutter;
use super::navigate::Navigator;
use crate::cli::flags::{CameraFlags, Flags, LightFlags};
use crate::cli::values::{LIGHTS, SHADINGS, name_of};
use crate::contents::Contents;
use crate::window::input::action::{Action, Switch};

/// Applies an action, and gives a line that says what changed where the picture may not show it.
///
/// `home` is the camera that the window opened with.
pub(crate) fn apply(
    action: Action,
    flags: &mut Flags,
    home: &CameraFlags,
    scene: Option<&Scene>,
) -> anyhow::Result<Option<String>> {
    match (action, scene) {
        (Action::Orbit(pixels), Some(scene)) => Navigator::new(scene, flags)?.orbit(pixels)?,
        (Action::Pan(pixels), Some(scene)) => Navigator::new(scene, flags)?.pan(pixels),
        (Action::Zoom(notches, pixel), Some(scene)) => Navigator::new(scene, flags)?.zoom(notches, pixel),
        (Action::Pivot(pixel), Some(scene)) => Navigator::new(scene, flags)?.pivot(pixel)?,
        (Action::Cut(cutting), Some(scene)) => return cutter::apply(cutting, flags, scene).map(Some),
        (Action::Resize(size), _) => flags.camera.size = Some(size),
        (Action::Look(side), _) => {
            flags.camera = CameraFlags { sides: vec![side], ..refitted(&flags.camera) }
        }
        (Action::Up(up), _) => flags.camera = CameraFlags { up: Some(up), ..refitted(&flags.camera) },
        (Action::Reset, _) if flags.camera.up == home.up => {
            flags.camera = CameraFlags { size: flags.camera.size, ..home.clone() }
        }
        (Action::Reset, _) => flags.camera = refitted(&flags.camera),
        (Action::NextShading, _) => {
            let now = SHADINGS.iter().position(|pair| pair.1 == flags.look.shading.unwrap_or_default());
            let next = SHADINGS[now.map_or(0, |index| (index + 1) % SHADINGS.len())].1;
            flags.look.shading = Some(next);
            return Ok(name_of(SHADINGS, next).map(|name| format!("Shading: {name}")));
        }
        (Action::Toggle(switch), _) => {
            if switch == Switch::Orthographic {
                // An exact camera and intrinsics have no orthographic form until they become a plain one.
                if let Some(scene) =
                    scene.filter(|_| flags.camera.saved.is_some() || flags.camera.file_camera.is_some())
                {
                    Navigator::new(scene, flags)?.pan(Default::default());
                }
                (flags.camera.saved, flags.camera.file_camera, flags.camera.intrinsics) = (None, None, None);
            }
            let (name, on) = match switch {
                Switch::Orthographic => ("Orthographic", &mut flags.camera.ortho),
                Switch::Edges => ("Edges", &mut flags.look.edges),
                Switch::Wireframe => ("Wireframe", &mut flags.look.wireframe),
                Switch::Grid => ("Grid", &mut flags.look.grid),
                Switch::Axes => ("Axes", &mut flags.look.axes),
                Switch::Shadows => ("Shadows", &mut flags.look.shadows),
                Switch::Occlusion => ("Ambient occlusion", &mut flags.look.ao),
                Switch::Flat => ("Flat shading", &mut flags.look.flat),
            };
            *on = !*on;
            return Ok(Some(format!("{name} {}", if *on { "on" } else { "off" })));
        }
        _ => {}
    }
    Ok(None)
}

/// Goes through the file's cameras, and then back to a fitted view.
pub(crate) fn next_camera(
    camera: &mut CameraFlags,
    home: &CameraFlags,
    Contents { cameras, .. }: &Contents,
) -> String {
    if cameras.is_empty() {
        return "The file has no camera".into();
    }
    let now = camera.file_camera.as_ref().and_then(|name| Contents::position(cameras, name));
    let (file_camera, size, up) =
        (cameras.get(now.map_or(0, |now| now + 1)).cloned(), camera.size, camera.up);
    let lens = if file_camera.is_some() { CameraFlags::default() } else { refitted(home) };
    *camera = CameraFlags { file_camera, size, up, ..lens };
    camera.file_camera.as_ref().map_or("Fitted view".into(), |name| format!("Camera: {name}"))
}

/// Goes through the lights that would show something.
pub(crate) fn next_lights(light: &mut LightFlags, contents: &Contents) -> String {
    let has_sky = light.environment.is_some();
    let now = light.lights.unwrap_or(if has_sky { Lights::None } else { Lights::Studio });
    let shines = |lights| {
        lights == Lights::Studio || if lights == Lights::File { contents.has_lamps } else { has_sky }
    };
    let mut round = LIGHTS.iter().cycle().skip_while(|pair| pair.1 != now).skip(1).take(LIGHTS.len() - 1);
    let Some(&(name, next)) = round.find(|pair| shines(pair.1)) else {
        return "The file has no lamps, and there is no --environment".into();
    };
    light.lights = Some(next);
    format!("Lights: {}", if next == Lights::None { "the environment alone" } else { name })
}

/// Fixes the view and the section where they are, so that they stay when the scene's bounds change.
pub(crate) fn fix(flags: &mut Flags, scene: &Scene) -> anyhow::Result<()> {
    Navigator::new(scene, flags)?.fix();
    let plane = flags.scene.section.map(|section| section.plane(scene));
    flags.scene.section = plane.map(|(normal, offset)| Section::new(normal, offset)).transpose()?;
    Ok(())
}

/// The same lens, on a camera that is fitted to the model again.
pub(crate) fn refitted(camera: &CameraFlags) -> CameraFlags {
    let CameraFlags { size, up, fov, ortho, intrinsics, .. } = *camera;
    CameraFlags { size, up, fov, ortho, intrinsics, ..CameraFlags::default() }
}

#[cfg(test)]
mod tests {
    use nearplane_render::glam::{DVec2, DVec3};
    use nearplane_render::model::{Mesh, Model, Topology};
    use nearplane_render::projection::{Camera, Viewport};

    use super::*;
    use crate::window::command::tests::parse;
    use crate::window::input::action::Key;

    /// A window on a square at z = 1.
    struct Bench(Scene, Flags, CameraFlags);

    impl Bench {
        fn new(words: &str) -> Self {
            let corners = vec![[-1.0, -1.0, 1.0], [1.0, -1.0, 1.0], [1.0, 1.0, 1.0], [-1.0, 1.0, 1.0]];
            let model =
                Model::from_meshes(vec![Mesh::new(Topology::Triangles, corners, vec![0, 1, 2, 0, 2, 3])]);
            let flags = parse(format!("nearplane render a -o b --size 440x220 {words}").split_whitespace());
            Self(Scene::new(model.unwrap()).unwrap(), flags.clone(), flags.camera)
        }

        fn act(&mut self, action: Action) -> Camera {
            apply(action, &mut self.1, &self.2, Some(&self.0)).unwrap();
            self.0.camera(&self.1.settings().unwrap()).unwrap()
        }

        fn press(&mut self, key: Key) -> Camera {
            self.act(key.action().unwrap())
        }
    }

    fn pixel(camera: &Camera, point: DVec3) -> DVec2 {
        camera.project(Viewport::new(440, 220).unwrap(), point).unwrap().truncate()
    }

    #[test]
    fn the_model_follows_a_pan_and_stays_under_a_zoom() {
        for lens in ["", "--ortho", "--ortho --zoom 2", "--intrinsics 300,300,200,100"] {
            let (mut bench, point) =
                (Bench::new(&format!("--view front {lens}")), DVec3::new(0.5, 0.25, 1.0));
            let before = pixel(&bench.act(Action::Help), point);
            let panned = pixel(&bench.act(Action::Pan(DVec2::new(30.0, -10.0))), point);
            assert!((panned - before).abs_diff_eq(DVec2::new(30.0, -10.0), 0.01), "{lens}");

            let width = |camera: &Camera| pixel(camera, point).distance(pixel(camera, DVec3::Z));
            let (old, zoomed) = (width(&bench.act(Action::Help)), bench.act(Action::Zoom(2.0, panned)));
            assert!(pixel(&zoomed, point).abs_diff_eq(panned, 0.01), "{lens}");
            assert!((width(&zoomed) / old - 1.0 / (0.87 * 0.87)).abs() < 1e-3, "{lens}");
        }
    }

    #[test]
    fn a_drag_to_the_left_shows_the_right_side_and_stops_at_the_pole() {
        let mut bench = Bench::new("--view front");
        assert!(bench.act(Action::Orbit(DVec2::new(-90.0, 0.0))).axes()[2].abs_diff_eq(DVec3::X, 1e-5));
        let above = bench.act(Action::Orbit(DVec2::new(0.0, 500.0)));
        assert!(above.axes()[2].y > 0.999 && above.axes()[0].abs_diff_eq(DVec3::NEG_Z, 1e-3));
    }

    #[test]
    fn a_double_click_pivots_on_the_surface_and_not_on_the_background() {
        for lens in ["", "--ortho"] {
            let mut bench = Bench::new(&format!("--eye 1,1,6 --target 0,0,-1 {lens}"));
            let start = bench.act(Action::Pivot(DVec2::new(2.0, 2.0)));
            assert_eq!(start.target(), DVec3::NEG_Z);
            let point = DVec3::new(0.6, -0.3, 1.0);
            let target = bench.act(Action::Pivot(pixel(&start, point))).target();
            assert!(target.abs_diff_eq(point, 0.02) && (target.z - 1.0).abs() < 1e-5, "{target}");
        }
    }

    #[test]
    fn keys_choose_sides_and_the_up_axis_and_reset() {
        let mut bench = Bench::new("--azimuth 10");
        let home = bench.act(Action::Help);
        for (key, back) in [('1', DVec3::Z), ('3', DVec3::X), ('7', DVec3::Y), ('9', DVec3::ONE.normalize())]
        {
            assert!(bench.press(Key::Char(key)).axes()[2].abs_diff_eq(back, 1e-12));
        }
        assert!(bench.press(Key::Char('5')).frustum().is_orthographic());
        assert_eq!(bench.press(Key::Enter), home);
        bench.press(Key::Control('z'));
        assert_eq!(bench.press(Key::Char('1')).axes()[2], DVec3::NEG_Y);
    }
}
