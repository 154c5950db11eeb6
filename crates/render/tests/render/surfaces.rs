//! Depth, normals and ids against the closed form of a plane.

use nearplane_render::glam::{DVec2, DVec3, Vec3};
use nearplane_render::{Lens, Samples, Settings, Shading};

use crate::support::{head_on, quad, scene, square};

#[test]
fn depth_is_where_each_pixels_ray_meets_a_floor_for_every_lens() {
    // The eye is at the origin and looks down -Z, at the plane y + 0.2 x + 0.05 z = -1.
    let floor = scene(vec![quad(Vec3::NEG_Y, Vec3::new(500.0, -100.0, 0.0), Vec3::new(0.0, 25.0, -500.0))]);
    let normal = DVec3::new(0.2, 1.0, 0.05);
    type Ray = fn(DVec2) -> (DVec2, DVec2);
    let lenses: [(Lens, bool, Ray); 4] = [
        (Lens::Fov(90.0), false, |p| (DVec2::ZERO, DVec2::new(p.x - 60.0, 40.0 - p.y) / 40.0)),
        (Lens::Planes([-0.1, 0.5, -0.3, 0.1, 0.2, 900.0]), false, |p| {
            (DVec2::ZERO, DVec2::new(p.x - 20.0, 20.0 - p.y) / 40.0)
        }),
        (Lens::Intrinsics([90.0, 70.0, 50.0, 30.0]), false, |p| {
            (DVec2::ZERO, DVec2::new((p.x - 50.5) / 90.0, (30.5 - p.y) / 70.0))
        }),
        (Lens::Planes([-3.0, 3.0, -2.0, 2.0, 0.1, 900.0]), true, |p| {
            (DVec2::new(p.x - 60.0, 40.0 - p.y) / 20.0, DVec2::ZERO)
        }),
    ];
    for (lens, orthographic, ray) in lenses {
        let mut settings = Settings::new(120, 80);
        (settings.view.eye, settings.view.target) = (Some(DVec3::ZERO), Some(DVec3::NEG_Z));
        (settings.view.lens, settings.view.orthographic) = (lens, orthographic);
        let (surfaces, mut seen) = (floor.surfaces(&settings).unwrap(), 0);
        for (k, &depth) in (0..).zip(&surfaces.depth) {
            let (start, slope) = ray(DVec2::new(f64::from(k % 120), f64::from(k / 120)) + 0.5);
            let expected = (-1.0 - normal.dot(start.extend(0.0))) / normal.dot(slope.extend(-1.0));
            if (0.25..300.0).contains(&expected) {
                assert!(
                    (f64::from(depth) / expected - 1.0).abs() < 5e-5,
                    "{lens:?} at {k}: {depth} is not {expected}"
                );
                assert!(
                    Vec3::from(surfaces.normals[k as usize]).as_dvec3().abs_diff_eq(normal.normalize(), 1e-5)
                );
                seen += 1;
            } else if expected < 0.0 {
                assert_eq!(
                    (depth, surfaces.normals[k as usize], surfaces.ids[k as usize]),
                    (0.0, [0.0; 3], 0)
                );
            }
        }
        assert!(seen > 3000, "{lens:?}");
    }
}

#[test]
fn data_is_never_blended_at_an_edge() {
    let mut front = quad(Vec3::Z, Vec3::new(0.5, 0.2, 0.0), Vec3::new(-0.1, 0.5, 0.0));
    front.object = 1;
    let (scene, mut settings) = (scene(vec![square(), front]), head_on(Shading::Studio));
    settings.samples = Samples::Sixteen;
    let surfaces = scene.surfaces(&settings).unwrap();
    assert!(
        surfaces.ids.iter().zip(&surfaces.depth).all(|(&id, &depth)| depth == [0.0, 5.0, 4.0][id as usize])
    );
    assert_eq!([0, 12 * 40 + 12, 20 * 40 + 20].map(|k| surfaces.ids[k]), [0, 1, 2]);
    settings.samples = Samples::One;
    assert_eq!(scene.surfaces(&settings).unwrap(), surfaces);
}
