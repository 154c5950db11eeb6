//! An animation curve's value, and the times at which straight lines follow it closely.

use ufbx::{AnimCurve, Interpolation, Keyframe};

/// Samples in a second of a bent curve, and the most between two keys.
const RATE: f64 = 60.0;
const MOST_BETWEEN: f64 = 256.0;
/// Keys this close are frames that an exporter has baked.
const BAKED: f64 = 1.0 / 23.0;
/// The most degrees that an angle may change by between samples.
const STRIDE: f64 = 10.0;
/// Seconds from a step to its other side.
const INSTANT: f64 = 1e-9;

/// It is held before the first key and after the last.
pub(super) fn value(curve: &AnimCurve, time: f64) -> Option<f64> {
    let keys: &[Keyframe] = &curve.keyframes;
    let next = keys.partition_point(|key| key.time <= time);
    let (from, to) = (keys.get(next.saturating_sub(1))?, keys.get(next).or(keys.last())?);
    if time <= from.time || from.time >= to.time {
        return Some(from.value);
    }
    let (length, share) = (to.time - from.time, (time - from.time) / (to.time - from.time));
    Some(match from.interpolation {
        Interpolation::ConstantPrev => from.value,
        Interpolation::ConstantNext => to.value,
        Interpolation::Linear => from.value + (to.value - from.value) * share,
        Interpolation::Cubic => {
            let times = [0.0, f64::from(from.right.dx) / length, 1.0 - f64::from(to.left.dx) / length, 1.0];
            let values = [
                from.value,
                from.value + f64::from(from.right.dy),
                to.value - f64::from(to.left.dy),
                to.value,
            ];
            // Time rises along the curve, so halving finds the place.
            let place = (2..32)
                .fold(0.5, |place, k| place + (share - bezier(times, place)).signum() / f64::from(1u32 << k));
            bezier(values, place)
        }
    })
}

fn bezier([a, b, c, d]: [f64; 4], t: f64) -> f64 {
    let u = 1.0 - t;
    u * u * (u * a + 3.0 * t * b) + t * t * (3.0 * u * c + t * d)
}

/// What a curve's values become.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Straight,
    /// Something that a straight line in the curve is not straight in.
    Bent,
    Angle,
}

/// Adds the times to sample. Returns false, and stops, once there are more than `most`.
pub(super) fn add_times(curve: &AnimCurve, used: Use, times: &mut Vec<f64>, most: usize) -> bool {
    times.extend(curve.keyframes.iter().map(|key| key.time));
    for (from, to) in curve.keyframes.iter().zip(curve.keyframes.iter().skip(1)) {
        let (length, change) = (to.time - from.time, (to.value - from.value).abs());
        let bent = match from.interpolation {
            _ if times.len() > most => break,
            Interpolation::ConstantPrev | Interpolation::ConstantNext => {
                let side = if from.interpolation == Interpolation::ConstantPrev {
                    to.time - INSTANT
                } else {
                    from.time + INSTANT
                };
                times.extend((change > 0.0).then_some(side));
                continue;
            }
            Interpolation::Linear => change > 0.0 && used != Use::Straight,
            Interpolation::Cubic => change > 0.0 || from.right.dy != 0.0 || to.left.dy != 0.0,
        };
        let by_time = if bent && length > BAKED { length * RATE } else { 0.0 };
        // Between baked frames, a leap of an angle is another spelling of nearly the same turn.
        let by_angle = if used == Use::Angle && length > BAKED { change / STRIDE } else { 0.0 };
        let steps = (by_time.max(by_angle) - 1e-6).ceil().min(MOST_BETWEEN);
        times.extend((1..steps as u32).map(|step| from.time + length * f64::from(step) / steps));
    }
    times.len() <= most
}
