//! Spreading each texel of a picture by a width of its own, through a pyramid.
//!
//! A texel is added to the two levels whose blurs are nearest to its width. From the coarsest level
//! down, each is then blurred a little, enlarged and added to the next.

/// Each is half the size of the one before. A picture's sides must divide by [`MULTIPLE`].
const LEVELS: usize = 6;
pub(super) const MULTIPLE: usize = 1 << (LEVELS - 1);

/// `spread` gives the standard deviation in texels and the strength of each value that counts.
pub(super) fn spread(
    values: &[f32],
    [width, height]: [usize; 2],
    spread: impl Fn(f32) -> Option<(f32, f32)>,
) -> Vec<f32> {
    let mut levels: Vec<_> =
        (0..LEVELS).map(|level| vec![0.0; (width >> level) * (height >> level)]).collect();
    for (y, row) in values.chunks(width).enumerate() {
        for (x, (deviation, strength)) in
            row.iter().enumerate().filter_map(|(x, &value)| Some((x, spread(value)?)))
        {
            // A level's own deviation is about as many texels as one of its texels covers.
            let deviation = deviation.clamp(1.0, (MULTIPLE as f32).next_down());
            let level = (deviation as u32).ilog2() as usize;
            let coarser = deviation / (1 << level) as f32 - 1.0;
            for (level, share) in [(level, 1.0 - coarser), (level + 1, coarser)] {
                levels[level][(y >> level) * (width >> level) + (x >> level)] +=
                    strength * share / (1 << (2 * level)) as f32;
            }
        }
    }
    let mut coarser = Vec::new();
    for (level, mut own) in levels.into_iter().enumerate().rev() {
        add_enlarged(&mut own, &coarser, width >> level);
        coarser = blurred(own, width >> level);
    }
    coarser
}

/// Each texel of `half` goes to its four. The blur that follows smooths the steps.
fn add_enlarged(values: &mut [f32], half: &[f32], width: usize) {
    for (rows, source) in values.chunks_mut(2 * width).zip(half.chunks((width / 2).max(1))) {
        for row in rows.chunks_mut(width) {
            row.as_chunks_mut::<2>()
                .0
                .iter_mut()
                .zip(source)
                .for_each(|(pair, value)| *pair = pair.map(|own| own + value));
        }
    }
}

/// Under 1, 4, 6, 4, 1 each way, with nothing beyond the edges.
fn blurred(mut values: Vec<f32>, width: usize) -> Vec<f32> {
    let mix = |[a, b, c, d, e]: [&[f32]; 5], out: &mut [f32]| {
        let (a, b, c, d, e) = (&a[..width], &b[..width], &c[..width], &d[..width], &e[..width]);
        for (x, out) in out[..width].iter_mut().enumerate() {
            *out = ((a[x] + e[x]) + 4.0 * (b[x] + d[x]) + 6.0 * c[x]) * (1.0 / 16.0);
        }
    };
    let (mut padded, mut across) = (vec![0.0; width + 4], vec![0.0; values.len() + 4 * width]);
    for (row, out) in values.chunks(width).zip(across[2 * width..].chunks_mut(width)) {
        padded[2..][..width].copy_from_slice(row);
        mix([0, 1, 2, 3, 4].map(|k| &padded[k..]), out);
    }
    for (y, out) in values.chunks_mut(width).enumerate() {
        mix([0, 1, 2, 3, 4].map(|k| &across[(y + k) * width..]), out);
    }
    values
}
