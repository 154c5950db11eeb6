//! Sections and picking, against the shapes that they must give.

use std::f64::consts::PI;

use nearplane_render::glam::{DVec3, Vec3};
use nearplane_render::model::{Image, Map, Mesh};
use nearplane_render::{Scene, Section, Settings, Shading};
use serde_json::json;

use crate::gltf::Gltf;
use crate::support::{at, ball, cuboid, head_on, middle, painted, scene, square};

/// [`head_on`], at 100 pixels to the unit.
fn cut_at(section: &str) -> Settings {
    let mut settings = head_on(Shading::Unlit);
    (settings.size, settings.section) = ([400, 400], Some(section.parse().unwrap()));
    settings
}

/// The area of each object's caps on the plane z = `level`, seen from above.
fn caps(scene: &Scene, level: f32) -> [f64; 3] {
    let trace = scene.trace(&cut_at(&format!("+z={level}"))).unwrap();
    let (depth, ids, normals) =
        (trace.depth().unwrap(), trace.object_ids().unwrap(), trace.normals().unwrap());
    let mut areas = [0.0; 3];
    for (k, _) in
        trace.face_ids().unwrap().into_iter().enumerate().filter(|&(k, face)| face < 0 && ids[k] > 0)
    {
        assert!((depth[k] - (5.0 - level)).abs() < 1e-6 && normals[k][2] > 0.999_999, "{}", depth[k]);
        areas[ids[k] as usize - 1] += 1e-4;
    }
    areas
}

#[track_caller]
fn assert_near(areas: [f64; 3], expected: [f64; 3]) {
    assert!(DVec3::from(areas).abs_diff_eq(expected.into(), 0.012), "{areas:?} is not {expected:?}");
}

fn block(centre: [f32; 3], half: f32, object: usize) -> Vec<Mesh> {
    let mut sides = cuboid(centre.into(), Vec3::splat(half));
    sides.iter_mut().for_each(|side| side.object = object);
    sides
}

fn inverted(mut meshes: Vec<Mesh>, every: usize) -> Vec<Mesh> {
    meshes.iter_mut().step_by(every).for_each(|mesh| mesh.indices.reverse());
    meshes
}

#[test]
fn the_text_says_which_side_goes_and_comes_back_the_same() {
    let cube = scene(block([2.0, 2.0, 2.0], 1.0, 0));
    let cases = [
        ("+x=0.25", DVec3::X, 0.25),
        ("-y=0.25", DVec3::NEG_Y, -0.25),
        ("+z=25%", DVec3::Z, 1.5),
        ("-z=25%", DVec3::NEG_Z, -1.5),
        ("1,-1,0=2", DVec3::new(1.0, -1.0, 0.0), 2.0),
        ("1,1,0=75%", DVec3::new(1.0, 1.0, 0.0), 5.0),
    ];
    for (text, normal, offset) in cases {
        let section: Section = text.parse().unwrap();
        assert_eq!((section.plane(&cube), section.to_string()), ((normal, offset), text.into()));
    }
    for text in ["", "x", "w=1", "x=", "x=nan", "x=101%", "0,0,0=1", "0,0,0=1%", "1,2=1", "1e-150,0,0=1e300"]
    {
        assert!(text.parse::<Section>().is_err(), "{text}");
    }
}

#[test]
fn a_closed_solid_is_capped_and_an_open_mesh_shows_its_inside() {
    // The ball's seam is only closed to within rounding, and z = 0 goes through a ring of its vertices.
    for level in [0.0, 0.6] {
        assert_near(caps(&scene(vec![ball()]), level), [PI * (1.0 - f64::from(level * level)), 0.0, 0.0]);
    }
    // Without its floor, a cube's cut is still a closed line.
    let tube = scene(block([0.0; 3], 1.0, 0)[..5].to_vec());
    assert_eq!((caps(&tube, 0.0), middle_depth(&tube, "+z=0")), ([0.0; 3], 0.0));

    // glTF culls back faces.
    let mut bowl = ball();
    bowl.indices.truncate(bowl.indices.len() - 600);
    let bowl = Gltf::new(&bowl, json!([{"mesh": 0}])).scene();
    assert!((middle_depth(&bowl, "+z=0") - 6.0).abs() < 0.01);
}

fn middle_depth(scene: &Scene, section: &str) -> f32 {
    scene.surfaces(&cut_at(section)).unwrap().depth[200 * 400 + 200]
}

#[test]
fn hollows_are_left_open_and_overlaps_are_filled() {
    let (outer, inner) = (|| block([0.0; 3], 1.5, 0), || block([0.0; 3], 1.0, 0));
    let core = block([0.0; 3], 0.5, 0);
    let cases = [
        ([outer(), inverted(inner(), 1)].concat(), 5.0),
        ([inverted(outer(), 1), inner()].concat(), 5.0),
        ([inverted(outer(), 2), inverted(inner(), 3)].concat(), 5.0),
        ([outer(), inverted(inner(), 1), core].concat(), 6.0),
        ([outer(), inner()].concat(), 9.0),
        ([inner(), block([0.5, 0.5, 0.0], 1.0, 0)].concat(), 5.75),
        ([block([-0.5, 0.0, 0.0], 0.5, 0), block([0.5, 0.0, 0.0], 0.5, 0)].concat(), 2.0),
    ];
    for (meshes, area) in cases {
        assert_near(caps(&scene(meshes), 0.25), [area, 0.0, 0.0]);
    }
}

#[test]
fn cubes_that_share_faces_edges_and_corners_are_capped_where_they_are() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..60 {
        let filled = Vec::from_iter((0..512).map(|_| random.u32(..10) < 3 + round % 7));
        let centre = |k: usize| [k % 8, k / 8 % 8, k / 64].map(|step| step as f32 / 2.0 - 1.75);
        let cubes = scene((0..512).filter(|&k| filled[k]).flat_map(|k| block(centre(k), 0.25, 0)).collect());
        // The first kinds go through vertices.
        let [a, b] = [[0.0; 2], [1.0; 2], [random.f64() - 0.5, random.f64() - 0.5]][round as usize % 3];
        let mut settings = head_on(Shading::Unlit);
        settings.section = Some(Section::new(DVec3::new(a, b, 1.0), 0.0).unwrap());
        let trace = cubes.trace(&settings).unwrap();
        for (k, (depth, face)) in
            trace.depth().unwrap().into_iter().zip(trace.face_ids().unwrap()).enumerate()
        {
            let [x, y] = [(k % 40) as f64 / 10.0 - 1.95, 1.95 - (k / 40) as f64 / 10.0];
            let z = -a * x - b * y;
            let [cell, other] = [z - 0.01, z + 0.01].map(|z| {
                let [i, j, k] = [x, y, z].map(|at| (2.0 * at + 4.0) as usize);
                (z.abs() < 2.0).then_some(i + 8 * j + 64 * k)
            });
            // On the line between two cubes' caps, a pixel belongs to neither.
            if cell == other {
                let is_cap = face < 0 && (5.0 - z - f64::from(depth)).abs() < 1e-4;
                assert_eq!(is_cap, cell.is_some_and(|cell| filled[cell]), "{round}: {x}, {y}");
            }
        }
    }
}

#[test]
fn each_cap_has_its_objects_id_and_the_smaller_one_shows() {
    let blocks = [block([0.0; 3], 0.5, 0), block([0.0; 3], 1.0, 1), block([1.5, 0.0, 0.0], 0.5, 2)];
    let mut scene = scene(blocks.concat());
    assert_near(caps(&scene, 0.25), [1.0, 3.0, 1.0]);
    let mut slanted = cut_at("+z=0.25");
    (slanted.view.azimuth, slanted.view.elevation) = (60.0, 0.0);
    let trace = scene.trace(&slanted).unwrap();
    let small = trace.object_ids().unwrap().into_iter().filter(|&id| id == 1).count();
    assert_eq!(small, 50 * 100);

    scene.show_only(|id| id != 1).unwrap();
    assert_near(caps(&scene, 0.25), [0.0, 4.0, 1.0]);
}

#[test]
fn a_solid_may_be_several_objects_and_instances_are_cut_where_they_are() {
    let mut sides = block([0.0; 3], 1.0, 0);
    sides[3..].iter_mut().for_each(|side| side.object = 1);
    assert!((caps(&scene(sides), 0.0).iter().sum::<f64>() - 4.0).abs() < 1e-6);

    let nodes = json!([
        {"mesh": 0, "translation": [-1, -1, 0]},
        {"mesh": 0, "translation": [1, -1, 0.6]},
        {"mesh": 0, "translation": [0, 1, 0], "scale": [-2, 0.25, 3]},
    ]);
    let mut gltf = Gltf::new(&ball(), nodes);
    gltf.animate(0, "translation", [[-1.0, -1.0, 0.0], [-1.0, -1.0, -1.6]]);
    let mut scene = gltf.scene();
    assert_near(caps(&scene, 0.0), [PI, 0.64 * PI, 0.5 * PI]);
    scene.set_time(None, 1.0).unwrap();
    assert_near(caps(&scene, 0.0), [0.36 * PI, 0.64 * PI, 0.5 * PI]);
}

#[test]
fn a_face_in_the_plane_stays_and_a_section_of_everything_says_so() {
    let cube = scene(block([0.0; 3], 0.1, 0));
    assert_eq!((caps(&cube, 0.1), middle_depth(&cube, "+z=100%")), ([0.0; 3], 4.9));
    let frame = cube.render(&cut_at("-x=1")).unwrap();
    assert_eq!(frame.blank_reason(), Some("the section cuts all of it away"));
}

#[test]
fn a_cap_has_the_colour_of_its_map_and_a_wireframe_is_cut_too() {
    let mut mesh = ball();
    mesh.uvs = vec![vec![[0.75, 0.5]; mesh.positions.len()]];
    let scene = painted(mesh, |material, model| {
        model.images = vec![Image::new(2, 1, vec![[255, 0, 0, 255], [0, 200, 100, 255]]).unwrap()];
        (material.base_color, material.base_color_map) = ([1.0; 4], Some(Map::new(0)));
    });
    let mut settings = head_on(Shading::Unlit);
    settings.section = Some("z=0".parse().unwrap());
    assert_eq!(middle(&scene, &settings), [0, 200, 100, 255]);

    (settings.wireframe, settings.section) = (true, Some("x=0".parse().unwrap()));
    let frame = scene.render(&settings).unwrap();
    assert_eq!((at(&frame, 15, 20)[3], at(&frame, 22, 20)[3]), (255, 0));
}

#[test]
fn a_pick_names_what_is_at_a_pixel() {
    let mut gltf =
        Gltf::new(&square(), json!([{"mesh": 0, "translation": [9, 0, 0]}, {"mesh": 0, "name": "lid"}]));
    gltf.json["materials"] = json!([{"name": "oak"}]);
    gltf.json["meshes"][0]["primitives"][0]["material"] = 0.into();
    let pick = |scene: &Scene, pixel| scene.pick(&cut_at("+z=0.5"), pixel).unwrap();

    let lid = pick(&gltf.scene(), [149, 124]).unwrap();
    assert_eq!((lid.object, &*lid.name, &*lid.material, lid.face), (2, "lid", "oak", Some(1)));
    assert!(lid.point.abs_diff_eq(DVec3::new(-0.505, 0.755, 0.0), 1e-9), "{}", lid.point);
    assert_eq!(pick(&gltf.scene(), [5, 5]), None);
    assert_eq!(pick(&scene(vec![ball()]), [200, 200]).unwrap().face, None);
}
