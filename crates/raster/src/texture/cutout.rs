//! Mip levels that keep as much of a cut-out as the whole image does.

use std::ops::Range;

use crate::texture::mipmap::{Atlas, FULL, PITCH, STRIP};

/// Scales the alpha of every level but the first.
pub(crate) fn keep_coverage(atlas: &Atlas, alpha: &mut [u32], cutoff: f32) {
    let least = ((cutoff * FULL).ceil() as usize).max(1);
    let share = kept(atlas, alpha, 0)[least];
    if share == 0.0 {
        return;
    }
    for level in 1..atlas.levels {
        // The threshold that comes closest, but keeps something; among those, the least change.
        let kept = kept(atlas, alpha, level);
        let error =
            |&threshold: &usize| ((kept[threshold] - share).abs().to_bits(), threshold.abs_diff(least));
        let best = (1..kept.len()).filter(|&threshold| kept[threshold] > 0.0).min_by_key(error);
        let Some(threshold) = best.filter(|&threshold| threshold != least) else { continue };

        // What reaches the threshold gets a step above the cutoff, where rounding cannot lose it.
        let scaled = |value: usize| match value * least / threshold {
            scaled if value >= threshold => (scaled + 1).min(FULL as usize),
            scaled => scaled,
        };
        let ([left, top], [width, height]) = (atlas.start(level), atlas.level_size(level));
        for run in rows_in_strips(atlas, [left..left + width + 2, top..top + height + 2], STRIP) {
            alpha[run].iter_mut().for_each(|value| *value = scaled(*value as usize) as u32);
        }
    }
}

/// For each threshold, the share of a level's texels that reach it.
fn kept(atlas: &Atlas, alpha: &[u32], level: usize) -> Vec<f64> {
    let ([left, top], [width, height]) = (atlas.start(level), atlas.level_size(level));
    let mut counts = vec![0u64; FULL as usize + 1];
    for run in rows_in_strips(atlas, [left + 1..left + 1 + width, top + 1..top + 1 + height], PITCH) {
        alpha[run].iter().for_each(|&value| counts[value as usize] += 1);
    }
    for threshold in (1..counts.len()).rev() {
        counts[threshold - 1] += counts[threshold];
    }
    counts.iter().map(|&count| count as f64 / (width * height) as f64).collect()
}

/// Where some columns and rows are stored, within the first `width` texels of each strip's rows.
fn rows_in_strips(
    atlas: &Atlas,
    [columns, rows]: [Range<usize>; 2],
    width: usize,
) -> impl Iterator<Item = Range<usize>> {
    (columns.start.saturating_sub(1) / PITCH..columns.end.div_ceil(PITCH)).flat_map(move |strip| {
        let [first, end] =
            [columns.start, columns.end].map(|column| column.saturating_sub(strip * PITCH).min(width));
        rows.clone()
            .map(move |row| strip * atlas.strip_length + row * STRIP)
            .map(move |start| start + first..start + end)
    })
}
