//! The facts of the projection page, and agreement with glam's own matrices.

use nearplane_projection::glam::{DMat4, DVec2, DVec3, dcamera};
use nearplane_projection::{Aim, Camera, Convention, Error, Frustum, Orbit, Viewport, ndc_from_clip};

const SIDES: [f64; 4] = [-1.0, 3.0, -2.0, 1.0];

fn frustum(near: f64, far: f64) -> Frustum {
    let [l, r, b, t] = SIDES;
    Frustum::new(l, r, b, t, near, far).unwrap()
}

fn ndc(matrix: DMat4, point: DVec3) -> DVec3 {
    ndc_from_clip(matrix * point.extend(1.0)).unwrap()
}

#[track_caller]
fn assert_close(actual: DVec3, expected: DVec3) {
    assert!(actual.abs_diff_eq(expected, 1e-9), "{actual} is not {expected}");
}

/// Each corner of a frustum, by similar triangles, and the corner of the cube that it belongs at.
fn corners(frustum: Frustum) -> impl Iterator<Item = (DVec3, DVec3)> {
    let [l, r, b, t, n, f] = frustum.planes();
    (0..8).map(move |k| {
        let ((x, cx), (y, cy)) = ([(l, -1.0), (r, 1.0)][k & 1], [(b, -1.0), (t, 1.0)][k >> 1 & 1]);
        let (z, cz) = [(n, 1.0), (f, -1.0)][k >> 2];
        let spread = if frustum.is_orthographic() { 1.0 } else { z / n };
        (DVec3::new(x * spread, y * spread, z), DVec3::new(cx, cy, cz))
    })
}

#[test]
fn corners_go_to_the_cube_with_near_at_plus_one_and_come_back() {
    let boxes = [(2.0, 10.0), (-2.0, -10.0), (1.0, -4.0)];
    let boxes = boxes.map(|(n, f)| Frustum::orthographic(-1.0, 3.0, -2.0, 1.0, n, f).unwrap());
    for frustum in [frustum(2.0, 10.0), frustum(-2.0, -10.0)].into_iter().chain(boxes) {
        for (corner, cube) in corners(frustum) {
            assert_close(ndc(frustum.matrix(), corner), cube);
            assert_close(ndc(frustum.clip_from_view(Convention::Nearplane), corner), cube);
            assert_close(frustum.view_from_ndc(cube), corner);
        }
    }
}

#[test]
fn the_worked_example_holds_in_both_hands() {
    let expected = DVec3::new(-0.25, 2.0 / 3.0, -0.25);
    assert_close(ndc(frustum(2.0, 10.0).matrix(), DVec3::new(1.0, 1.0, 4.0)), expected);
    assert_close(ndc(frustum(-2.0, -10.0).matrix(), DVec3::new(1.0, 1.0, -4.0)), expected);
}

#[test]
fn w_is_z_so_a_right_handed_clipper_needs_the_negated_matrix() {
    let (left, right) = (frustum(2.0, 10.0), frustum(-2.0, -10.0));
    assert_eq!((left.matrix() * DVec3::new(1.0, 1.0, 4.0).extend(1.0)).w, 4.0);
    assert_eq!(left.clip_from_view(Convention::Nearplane), left.matrix());

    let point = DVec3::new(1.0, 1.0, -4.0).extend(1.0);
    assert_eq!((right.matrix() * point).w, -4.0);
    assert_eq!(right.clip_from_view(Convention::Nearplane), -right.matrix());
    let clip = right.clip_from_view(Convention::Nearplane) * point;
    assert!(clip.truncate().abs().max_element() <= clip.w);
}

#[test]
fn the_symmetric_matrix_is_the_short_form() {
    let (r, t, n, f) = (4.0, 0.5, 2.0, 10.0);
    let rows = [
        [n / r, 0.0, 0.0, 0.0],
        [0.0, n / t, 0.0, 0.0],
        [0.0, 0.0, (f + n) / (n - f), 2.0 * f * n / (f - n)],
        [0.0, 0.0, 1.0, 0.0],
    ];
    assert_eq!(
        Frustum::symmetric(r, t, n, f).unwrap().matrix(),
        DMat4::from_cols_array_2d(&rows).transpose()
    );
}

#[test]
fn the_misprints_miss_the_cube() {
    let frustum = frustum(2.0, 10.0);
    let [_, _, b, t, n, f] = frustum.planes();
    for (row, misprint) in [(1, (b - t) / (b + t)), (1, (b - t) / (f + n)), (2, 1.0)] {
        let mut matrix = frustum.matrix();
        matrix.z_axis[row] = misprint;
        assert!(corners(frustum).any(|(corner, cube)| !ndc(matrix, corner).abs_diff_eq(cube, 0.01)));
    }
    let [_, _, b, t, ..] = Frustum::symmetric(1.0, 1.0, n, f).unwrap().planes();
    assert!(((b - t) / (b + t)).is_infinite());
}

#[test]
fn conventions_agree_with_glam() {
    use dcamera::{lh, rh};
    type Reference = fn(f64, f64, f64, f64, f64, f64) -> DMat4;
    let [l, r, b, t] = SIDES;
    let cases: [(Convention, f64, Reference, Reference); 6] = [
        (Convention::OpenGl, -1.0, rh::proj::opengl::frustum, rh::proj::opengl::orthographic),
        (Convention::Direct3d, -1.0, rh::proj::directx::frustum, rh::proj::directx::orthographic),
        (Convention::Vulkan, -1.0, rh::proj::vulkan::frustum, rh::proj::vulkan::orthographic),
        (Convention::OpenGl, 1.0, lh::proj::opengl::frustum, lh::proj::opengl::orthographic),
        (Convention::Direct3d, 1.0, lh::proj::directx::frustum, lh::proj::directx::orthographic),
        (Convention::Vulkan, 1.0, lh::proj::vulkan::frustum, lh::proj::vulkan::orthographic),
    ];
    for (convention, hand, perspective, orthographic) in cases {
        let (n, f) = (2.0 * hand, 10.0 * hand);
        let ours = frustum(n, f).clip_from_view(convention);
        assert!(ours.abs_diff_eq(perspective(l, r, b, t, 2.0, 10.0), 1e-12), "{convention:?} {hand}");
        let ours = Frustum::orthographic(l, r, b, t, n, f).unwrap().clip_from_view(convention);
        assert!(ours.abs_diff_eq(orthographic(l, r, b, t, 2.0, 10.0), 1e-12), "{convention:?} {hand}");
    }
    let endless = Frustum::from_fov(50.0, 1.5, -0.1, -1.0).unwrap().with_infinite_far().unwrap();
    let theirs = rh::proj::vulkan::perspective_infinite(50f64.to_radians(), 1.5, 0.1);
    assert!(endless.clip_from_view(Convention::Vulkan).abs_diff_eq(theirs, 1e-12));
}

#[test]
fn bad_planes_are_typed_errors() {
    assert_eq!(Frustum::new(1.0, 1.0, 0.0, 1.0, 1.0, 2.0), Err(Error::EqualPlanes("left and right")));
    assert_eq!(Frustum::new(0.0, 1.0, 1.0, 1.0, 1.0, 2.0), Err(Error::EqualPlanes("bottom and top")));
    assert_eq!(Frustum::symmetric(1.0, 1.0, 2.0, 2.0), Err(Error::EqualPlanes("near and far")));
    assert_eq!(Frustum::symmetric(1.0, 1.0, -1.0, 2.0), Err(Error::PlanesAroundEye));
    assert_eq!(Frustum::symmetric(1.0, 1.0, 0.0, 2.0), Err(Error::PlanesAroundEye));
    assert_eq!(Frustum::symmetric(1.0, 1.0, 3.0, 2.0), Err(Error::FarBeforeNear));
    assert_eq!(Frustum::symmetric(1.0, 1.0, f64::NAN, 2.0), Err(Error::NotFinite("near plane")));
    assert_eq!(Frustum::symmetric(1.0, 1.0, 1.0, f64::INFINITY), Err(Error::NotFinite("far plane")));
    assert_eq!(Frustum::from_fov(180.0, 1.0, 1.0, 2.0), Err(Error::FieldOfView));
    assert!(Frustum::orthographic(0.0, 1.0, 0.0, 1.0, 1.0, 2.0).unwrap().with_infinite_far().is_err());
    let lens = frustum(2.0, 10.0);
    assert_eq!(Camera::look_at(DVec3::X, DVec3::X, DVec3::Y, lens), Err(Error::EyeAtTarget));
    assert_eq!(Camera::look_at(DVec3::Y, DVec3::ZERO, DVec3::Y, lens), Err(Error::UpAlongView));
    assert_eq!(ndc_from_clip(DVec3::ONE.extend(0.0)), None);
}

#[test]
fn folded_depth_keeps_its_precision_far_away() {
    let viewport = Viewport::new(4, 2).unwrap();
    assert_close(viewport.pixel_from_ndc(DVec3::new(-1.0, 1.0, 1.0)), DVec3::new(0.0, 0.0, 1.0));
    assert_close(viewport.pixel_from_ndc(DVec3::new(1.0, -1.0, -1.0)), DVec3::new(4.0, 2.0, 0.0));

    let matrix = frustum(0.01, 1e6).matrix();
    let in_f32 = |m: DMat4, z: f32| (m.z_axis.z as f32 * z + m.w_axis.z as f32) / z;
    let folded = viewport.pixel_from_clip() * matrix;
    assert!(in_f32(folded, 5000.0) > in_f32(folded, 5000.01));
    assert_eq!(in_f32(matrix, 5000.0), in_f32(matrix, 5000.01));
}

#[test]
fn intrinsics_follow_opencv() {
    let viewport = Viewport::new(640, 480).unwrap();
    let (focal, principal) = (DVec2::new(500.0, 520.0), DVec2::new(300.0, 250.0));
    let lens = Frustum::from_intrinsics(focal, principal, viewport, 0.1, 10.0).unwrap();
    // OpenCV looks down +z with y down.
    let camera = Camera::look_at(DVec3::ZERO, DVec3::Z, DVec3::NEG_Y, lens).unwrap();
    let point = DVec3::new(0.3, -0.2, 2.0);
    let pixel = (focal * point.truncate() / point.z + principal + 0.5).extend(2.0);
    assert_close(camera.project(viewport, point).unwrap(), pixel);
    assert_close(camera.unproject(viewport, pixel), point);
    assert_eq!(camera.project(viewport, -point), None);
}

#[test]
fn cameras_agree_with_glam_and_orbits_name_their_sides() {
    let lens = frustum(2.0, 10.0);
    let (eye, target) = (DVec3::new(1.0, 2.0, 3.0), DVec3::new(0.5, 0.0, -1.0));
    let camera = Camera::look_at(eye, target, DVec3::Y, lens).unwrap();
    assert!(
        camera.view_from_world().abs_diff_eq(dcamera::rh::view::look_at_mat4(eye, target, DVec3::Y), 1e-12)
    );
    assert_close(Orbit::through(eye, target, DVec3::Y).camera(lens).unwrap().eye(), eye);

    let front = |up| Orbit::front(DVec3::ZERO, up, 1.0).camera(lens).unwrap();
    assert_eq!((front(DVec3::Y).eye(), front(DVec3::Z).eye()), (DVec3::Z, DVec3::NEG_Y));
    assert_eq!(front(DVec3::Y).turned(DVec3::ZERO, DVec3::Y, 90.0).unwrap().eye(), DVec3::X);
    let top = Orbit::through(DVec3::Y, DVec3::ZERO, DVec3::Y).camera(lens).unwrap();
    assert_eq!(top.axes(), [DVec3::X, DVec3::NEG_Z, DVec3::Y]);
}

#[test]
fn a_fitted_shape_is_whole_tight_and_centred() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut vector = move || DVec3::new(random.f64(), random.f64(), random.f64()) * 2.0 - 1.0;
    let lenses = [
        Frustum::from_fov(30.0, 1.5, 1.0, 2.0).unwrap(),
        Frustum::new(-0.1, 0.5, -0.3, 0.1, 1.0, 2.0).unwrap(),
        Frustum::orthographic(-3.0, 3.0, -2.0, 2.0, 1.0, 2.0).unwrap(),
    ];
    for round in 0..300 {
        let (scale, offset) = ([1e-6, 1.0, 1e6][round / 3 % 3], vector() * 100.0);
        let points: Vec<DVec3> = (0..20).map(|_| (vector() + offset) * scale).collect();
        let support = |direction: DVec3| points.iter().map(|p| p.dot(direction)).fold(f64::MIN, f64::max);
        let start = Camera::look_at((offset + vector()) * scale, offset * scale, DVec3::Y, lenses[round % 3]);
        let camera = start.unwrap().fit(support, 0.9, Aim::Centre).unwrap();

        let seen = points.iter().map(|&point| ndc(camera.clip_from_world(), point));
        let (low, high) = seen.fold((DVec3::MAX, DVec3::MIN), |(low, high), p| (low.min(p), high.max(p)));
        assert!(low.z > -1.0 && high.z < 1.0);
        assert!((high.max(-low).truncate().max_element() - 0.9).abs() < 1e-6, "{low} {high}");
        assert!((low + high).truncate().length() < 0.02, "{low} {high}");
    }
}

#[test]
fn a_box_is_fitted_about_its_middle() {
    let lens = Frustum::from_fov(90.0, 1.0, 1.0, 2.0).unwrap();
    let start = Camera::look_at(DVec3::Z, DVec3::ZERO, DVec3::Y, lens).unwrap();
    let camera = start.fit_bounds(DVec3::splat(2.0), DVec3::splat(4.0), 1.0).unwrap();
    assert_close(camera.eye(), DVec3::new(3.0, 3.0, 5.0));
    let point = start.fit_bounds(DVec3::ONE, DVec3::ONE, 1.0).unwrap();
    assert_close(point.eye(), DVec3::new(1.0, 1.0, 2.0));
}
