//! Random OBJ files that are written as they should be, read by us and by tobj.

use std::fmt::Write;

use fastrand::Rng;
use nearplane_model::glam::Vec3;

use crate::support::*;

fn numbers(count: usize, rng: &mut Rng) -> String {
    let number = |_| {
        let (value, digits) = ((rng.f64() - 0.5) * [2.0, 100.0, 3e7][rng.usize(..3)], rng.usize(..12));
        match rng.u8(..8) {
            0 => format!(" {value:.digits$e}"),
            1 => format!("\t{value}"),
            2 => format!("  {value:+.digits$}"),
            _ => format!(" {value:.digits$}"),
        }
    };
    (0..count).map(number).collect()
}

/// Objects of triangles, whose indices lie near each other or anywhere, and count either way.
fn random_obj(rng: &mut Rng) -> String {
    let (mut text, mut count) = (String::new(), 0);
    for object in 0..rng.usize(1..6) {
        writeln!(text, "o part{object}").unwrap();
        for _ in 0..rng.usize(3..1500) {
            let [position, uv, normal] = [3, 2, 2].map(|count| numbers(count, rng));
            writeln!(text, "v{position}\nvt{uv}\nvn{normal} 1").unwrap();
            count += 1;
        }
        let (has_uvs, has_normals, same, back) = (rng.bool(), rng.bool(), rng.bool(), rng.bool());
        let (reach, most) = (rng.i64(1..=count), [4, 3000][rng.usize(..2)]);
        for _ in 0..rng.usize(1..most) {
            text.push('f');
            // In order, so that no two faces lie back to back and are taken aside.
            let mut firsts = [(); 3].map(|()| rng.i64(0..reach));
            firsts.sort_unstable();
            for first in firsts {
                let [v, vt, vn] = [0, 1, 2].map(|part| {
                    let behind = if same || part == 0 { first } else { rng.i64(0..3) };
                    if back { -1 - behind } else { count - behind }
                });
                match (has_uvs, has_normals) {
                    (false, false) => write!(text, " {v}"),
                    (true, false) => write!(text, " {v}/{vt}"),
                    (false, true) => write!(text, " {v}//{vn}"),
                    (true, true) => write!(text, " {v}/{vt}/{vn}"),
                }
                .unwrap();
            }
            text.push('\n');
        }
    }
    text.replace('\n', ["\n", "\r\n", " \n"][rng.usize(..3)])
}

#[test]
fn every_corner_is_as_tobj_reads_it() {
    let mut rng = Rng::with_seed(11);
    for _ in 0..40 {
        let text = random_obj(&mut rng);
        let options = tobj::LoadOptions { single_index: true, ..Default::default() };
        let (expected, _) = tobj::load_obj_buf(&mut text.as_bytes(), &options, |_| unreachable!()).unwrap();
        let model = load("a.obj", &text);
        assert_eq!(model.objects, Vec::from_iter(expected.iter().map(|object| object.name.as_str())));

        for (ours, tobj::Model { mesh: theirs, .. }) in model.meshes.iter().zip(&expected) {
            assert_eq!(
                (ours.indices.len(), ours.uvs.is_empty()),
                (theirs.indices.len(), theirs.texcoords.is_empty())
            );
            for (&at, &index) in ours.indices.iter().zip(&theirs.indices) {
                let (at, index) = (at as usize, index as usize);
                assert_eq!(ours.positions[at], theirs.positions.as_chunks().0[index]);
                if let Some(&[u, v]) = theirs.texcoords.as_chunks().0.get(index) {
                    assert_eq!(ours.uvs[0][at], [u, 1.0 - v]);
                }
                if let Some(&normal) = theirs.normals.as_chunks().0.get(index) {
                    assert_near(ours.normals[at], Vec3::from(normal).normalize().into());
                }
            }
        }
    }
}
