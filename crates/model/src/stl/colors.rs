//! The two ways of keeping a colour in a binary STL triangle's two spare bytes.
//!
//! Both have five bits for each channel. VisCAM and SolidView set the top bit where there is a
//! colour, and have red highest. Materialise Magics clears it, has red lowest, and puts `COLOR=` and
//! the colour of the other triangles in the header.

use hashbrown::HashMap;

use crate::color::linear;
use crate::{Material, Mesh};

const TOP: u16 = 0x8000;

/// What a whole file may be filled with by a writer that means no colour.
const FILLERS: [u16; 5] = [0, TOP, 0xffff, 0xcccc, 0xcdcd];

/// Colours the mesh by its triangles' `attributes`, where those left out at the end are zero.
/// A vertex is copied for each further colour that meets at it.
pub(super) fn apply(header: &[u8], mut attributes: Vec<u16>, mesh: &mut Mesh) {
    let overall = memchr::memmem::find(header, b"COLOR=").and_then(|at| header[at + 6..].first_chunk::<3>());
    if !attributes.is_empty() {
        attributes.resize(mesh.count(), 0);
    }
    let is_own = |word: u16| (word & TOP == 0) == overall.is_some();
    let is_filler = |filler: &u16| attributes.iter().all(|word| word == filler);
    let rest = overall.map(|rgb| rgb.map(|byte| linear(f32::from(byte) / 255.0)));
    let rest = rest.map(|[r, g, b]| [r, g, b, 1.0]);
    if FILLERS.iter().any(is_filler) || !attributes.iter().any(|&word| is_own(word)) {
        // Black and blanks are what is left there when no colour was chosen.
        let chosen = rest.filter(|_| !matches!(overall, Some([0, 0, 0] | b"   ")));
        mesh.colors = chosen.map_or_else(Vec::new, |color| vec![color; mesh.positions.len()]);
        return;
    }

    let (mut words, mut copies) = (vec![None; mesh.positions.len()], HashMap::new());
    for (triangle, &word) in mesh.indices.chunks_mut(3).zip(&attributes) {
        let word = if is_own(word) { word } else { word & TOP };
        for index in triangle {
            if *words[*index as usize].get_or_insert(word) != word {
                *index = *copies.entry((*index, word)).or_insert_with(|| {
                    mesh.positions.push(mesh.positions[*index as usize]);
                    words.push(Some(word));
                    words.len() as u32 - 1
                });
            }
        }
    }
    let levels: [f32; 32] = std::array::from_fn(|level| linear(level as f32 / 31.0));
    let shifts = if overall.is_some() { [0, 5, 10] } else { [10, 5, 0] };
    let own = |word: u16| {
        let [r, g, b] = shifts.map(|shift| levels[usize::from(word >> shift & 31)]);
        [r, g, b, 1.0]
    };
    let rest = rest.unwrap_or(Material::default().base_color);
    mesh.colors = words.into_iter().map(|word| word.filter(|&word| is_own(word)).map_or(rest, own)).collect();
}
