//! Faces that are written twice, back to back, to give each side its own material or coordinates.
//!
//! Drawn from both sides, the two would fight for every pixel. So they are made single-sided.

use hashbrown::{HashMap, HashSet};
use rayon::prelude::*;

use super::weld::position_hash;
use crate::{AlphaMode, Material, Mesh, Topology};

/// Moves such faces to meshes of their own, with single-sided copies of their materials.
pub(crate) fn separate_sides(meshes: &mut Vec<Mesh>, materials: &mut Vec<Material>) {
    // With one plain surface, as in most scans and prints, either face looks the same.
    if let [only] = &meshes[..]
        && only.uvs.is_empty()
        && only.colors.is_empty()
        && only.material.is_none_or(|index| materials[index].alpha_mode == AlphaMode::Opaque)
    {
        return;
    }
    let keys: Vec<Vec<i64>> = meshes.par_iter().map(keys).collect();
    let paired = paired(&keys);
    if paired.is_empty() {
        return;
    }

    let mut copies = HashMap::new();
    for (mut mesh, keys) in std::mem::take(meshes).into_iter().zip(keys) {
        let is_paired: Vec<bool> = keys.iter().map(|key| paired.contains(&key.unsigned_abs())).collect();
        if is_paired.contains(&true) {
            if is_paired.contains(&false) {
                meshes.push(mesh.clone().with_only(&Vec::from_iter(is_paired.iter().map(|paired| !paired))));
                mesh = mesh.with_only(&is_paired);
            }
            let only_colors = mesh.material.is_none() && !mesh.colors.is_empty();
            mesh.material = Some(*copies.entry((mesh.material, only_colors)).or_insert_with(|| {
                let old = mesh.material.map_or_else(Material::default, |index| materials[index].clone());
                let base_color = if only_colors { [1.0; 4] } else { old.base_color };
                materials.push(Material { double_sided: false, base_color, ..old });
                materials.len() - 1
            }));
        }
        meshes.push(mesh);
    }
}

/// For each triangle, a hash of its polygon that changes sign when the polygon is turned over.
///
/// It is the polygon's signed area, after each corner is sent to a random point of a plane. So it does
/// not depend on the first corner, nor on how the polygon was cut into triangles.
fn keys(mesh: &Mesh) -> Vec<i64> {
    let triangles = if mesh.topology == Topology::Triangles { mesh.indices.as_chunks().0 } else { &[] };
    let area = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|index| position_hash(mesh.positions[index as usize]));
        let (x, y) =
            (|hash: u64| hash.wrapping_sub(a), |hash: u64| hash.swap_bytes().wrapping_sub(a.swap_bytes()));
        x(b).wrapping_mul(y(c)).wrapping_sub(y(b).wrapping_mul(x(c))) as i64
    };
    let mut keys: Vec<i64> = triangles.par_iter().with_min_len(1 << 12).map(area).collect();
    let mut rest = keys.as_mut_slice();
    for polygon in mesh.faces.chunk_by(u32::eq).filter_map(|face| rest.split_off_mut(..face.len())) {
        polygon.fill(polygon.iter().copied().fold(0, i64::wrapping_add));
    }
    keys
}

/// The sizes of the keys that occur with both signs. A sieve of bits leaves few to look up.
fn paired(keys: &[Vec<i64>]) -> HashSet<u64> {
    let words = keys.iter().map(Vec::len).sum::<usize>().div_ceil(4).next_power_of_two();
    let place = |key: i64| {
        ((key.unsigned_abs() >> 22) as usize & (words - 1), 1u64 << (key.unsigned_abs() >> 16 & 63))
    };
    let mut sieve = vec![0; words];
    for &key in keys.iter().flatten() {
        let (word, bit) = place(key);
        sieve[word] |= bit * u64::from(key < 0);
    }
    let all = || keys.par_iter().flat_map(|keys| keys.par_iter().with_min_len(1 << 12)).copied();
    let passes = |&key: &i64| (key > 0) & (sieve[place(key).0] & place(key).1 != 0);
    let fronts: HashSet<i64> = all().filter(passes).collect::<Vec<_>>().into_iter().collect();
    let backs: Vec<i64> = all().filter(|key| fronts.contains(&key.wrapping_neg())).collect();
    backs.into_iter().map(i64::unsigned_abs).collect()
}
