//! Instances against copies of their mesh, and scenes of several models.

use nearplane_render::glam::{DMat4, DVec3, Vec3};
use nearplane_render::model::{Mesh, Topology};
use nearplane_render::{Frame, Scene, Settings, Shading, Tolerance};
use serde_json::json;

use crate::gltf::Gltf;
use crate::support::{head_on, margins, scene, square};

/// A coarse octahedron with smooth normals, on which a wrong normal shows most.
fn octahedron() -> Mesh {
    let corners: Vec<[f32; 3]> = Vec3::AXES.iter().flat_map(|&axis| [axis.into(), (-axis).into()]).collect();
    let face = |k: u32| {
        if k.count_ones().is_multiple_of(2) {
            [k & 1, 2 + (k >> 1 & 1), 4 + (k >> 2)]
        } else {
            [k & 1, 4 + (k >> 2), 2 + (k >> 1 & 1)]
        }
    };
    let mut mesh = Mesh::new(Topology::Triangles, corners.clone(), (0..8).flat_map(face).collect());
    mesh.normals = corners;
    mesh
}

#[test]
fn mirrored_and_squeezed_instances_look_like_copies_in_every_look() {
    let nodes = json!([
        {"mesh": 0, "translation": [0, 2, 0]},
        {"mesh": 0, "scale": [-2, 0.5, 1]},
        {"mesh": 0, "translation": [2, 1, 1], "rotation": [0.3, 0.1, 0.5, 0.8], "scale": [0.8, 0.8, 0.8]},
        {"mesh": 0, "translation": [-1, 1, 2], "rotation": [0.5, 0.1, 0.2, 0.8], "scale": [0.4, -1.3, 0.9]},
    ]);
    let mut gltf = Gltf::new(&octahedron(), nodes);
    gltf.json["meshes"][0]["primitives"][0]["material"] = 0.into();
    type Change = fn(&mut Settings);
    let looks: [Change; 6] = [
        |settings| settings.shading = Shading::Normals,
        |settings| settings.flat = true,
        |settings| settings.edges = true,
        |settings| settings.wireframe = true,
        |settings| settings.shadows = true,
        |settings| settings.ambient_occlusion = true,
    ];
    let mut rounding = Tolerance::default();
    (rounding.levels, rounding.pixels) = (2, 12);
    for mode in ["OPAQUE", "BLEND"] {
        gltf.json["materials"] = json!([{"alphaMode": mode, "pbrMetallicRoughness": {"baseColorFactor": [1, 0.5, 0.2, 0.95], "metallicFactor": 0}}]);
        let (instanced, copied) = (gltf.scene(), Scene::new(gltf.asset().try_into().unwrap()).unwrap());
        for (k, change) in looks.into_iter().enumerate() {
            let mut settings = Settings::new(160, 120);
            change(&mut settings);
            let difference =
                instanced.render(&settings).unwrap().compare(&copied.render(&settings).unwrap(), rounding);
            assert!(difference.matches, "{mode}, look {k}: {difference}");
        }
        let [ours, theirs] =
            [instanced, copied].map(|scene| scene.surfaces(&Settings::new(160, 120)).unwrap());
        let agrees = |&k: &usize| {
            ours.ids[k] == theirs.ids[k]
                && (ours.depth[k] - theirs.depth[k]).abs() < 1e-4
                && Vec3::from(ours.normals[k]).abs_diff_eq(theirs.normals[k].into(), 1e-3)
        };
        assert!((0..160 * 120).filter(|k| !agrees(k)).count() < 4);
    }
}

#[test]
fn each_of_a_field_of_instances_is_where_its_node_says() {
    // 10,000 tiles of 0.2, of which the view takes 20 by 20, at two pixels each.
    let tile = |k: i32| json!({"mesh": 0, "scale": [0.1, 0.1, 0.1], "translation": [f64::from(k % 100) * 0.2 - 9.9, f64::from(k / 100) * -0.2 + 9.9, 0]});
    let scene = Gltf::new(&square(), (0..10_000).map(tile).collect()).scene();
    let ids = scene.surfaces(&head_on(Shading::Unlit)).unwrap().ids;
    assert!((0..1600).all(|k| ids[k as usize] == (40 + k / 80) * 100 + 40 + k % 40 / 2 + 1));
    assert!(scene.bounds()[1].abs_diff_eq(DVec3::new(10.0, 10.0, 0.0), 1e-6));
}

#[test]
fn the_earlier_of_two_coplanar_objects_wins_though_it_is_drawn_later() {
    // The first and the last are joined for drawing, since they alone have no colours.
    let (mut meshes, settings) = (vec![square(); 3], head_on(Shading::Unlit));
    meshes[0].positions.iter_mut().for_each(|position| position[0] += 9.0);
    meshes[1].colors = vec![[1.0; 4]; 4];
    meshes.iter_mut().enumerate().for_each(|(k, mesh)| mesh.object = k);
    assert_eq!(scene(meshes).surfaces(&settings).unwrap().ids[20 * 40 + 20], 2);
}

#[test]
fn merged_models_each_take_a_pose_and_their_own_ids() {
    let at = |x: f64| DMat4::from_translation(DVec3::X * x) * DMat4::from_scale(DVec3::splat(0.5));
    let (one, settings) = (scene(vec![square()]), head_on(Shading::Unlit));
    let mut both = Scene::merge([(one.clone(), at(-1.0)), (one.clone(), at(0.5))]).unwrap();
    let row = |scene: &Scene| [10, 25, 35].map(|x| scene.surfaces(&settings).unwrap().ids[20 * 40 + x]);
    assert_eq!(row(&both), [1, 2, 0]);
    both.set_pose(1, at(1.5)).unwrap();
    assert_eq!((row(&both), row(&one)), ([1, 0, 2], [1, 1, 0]));

    for (model, pose, cause) in
        [(2, at(0.0), "no model 2"), (0, DMat4::from_scale(DVec3::X), "singular"), (0, DMat4::NAN, "finite")]
    {
        assert!(both.set_pose(model, pose).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn new_vertices_are_numbered_as_they_were_given_and_bring_their_normals() {
    // The first vertex is unused, and so is dropped.
    let roof = |left: f32, ridge: f32| {
        vec![
            [9.0; 3],
            [left, -1.0, 0.0],
            [0.0, -1.0, ridge],
            [1.0, -1.0, 0.0],
            [left, 1.0, 0.0],
            [0.0, 1.0, ridge],
            [1.0, 1.0, 0.0],
        ]
    };
    let mesh =
        |positions| Mesh::new(Topology::Triangles, positions, vec![1, 2, 5, 1, 5, 4, 2, 3, 6, 2, 6, 5]);
    let (settings, mut rounding) = (head_on(Shading::Normals), Tolerance::default());
    rounding.levels = 1;
    // Smooth over a low ridge, and sharp over a high one.
    for ridges in [[0.0, 0.3], [2.0, 1.0]] {
        let mut moved = scene(vec![mesh(roof(-1.0, ridges[0]))]);
        let (before, _) = moved.render_traced(&settings, &mut Frame::default()).unwrap();
        moved.set_vertices(0, 0, &roof(-2.0, ridges[1])).unwrap();
        let frame = moved.render(&settings).unwrap();
        assert!(
            frame
                .compare(&scene(vec![mesh(roof(-2.0, ridges[1]))]).render(&settings).unwrap(), rounding)
                .matches
        );
        assert_eq!((margins(&frame)[0], moved.bounds()[0].x), (0, -2.0));
        assert_eq!(before.object_ids().unwrap()[20 * 40], 0);
        assert!(moved.set_vertices(0, 0, &[[0.0; 3]; 6]).unwrap_err().to_string().contains("7 vertices"));
    }
}
