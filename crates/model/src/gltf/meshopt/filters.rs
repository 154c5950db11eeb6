//! What is done to attributes after they are unpacked.

use std::f32::consts::FRAC_1_SQRT_2;

use super::stream::Decoding;

pub(super) fn apply(filter: &str, bytes: &mut [u8], stride: usize) -> Decoding {
    match (filter, stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => each::<1>(bytes, |values| unit_vector(values, 127.0)),
        ("OCTAHEDRAL", 8) => each::<2>(bytes, |values| unit_vector(values, 32767.0)),
        ("QUATERNION", 8) => each::<2>(bytes, quaternion),
        ("COLOR", 4) => each::<1>(bytes, |values| color(values, 0xff)),
        ("COLOR", 8) => each::<2>(bytes, |values| color(values, 0xffff)),
        ("EXPONENTIAL", _) => bytes.as_chunks_mut().0.iter_mut().for_each(|word| *word = float(*word)),
        _ => return Err("its filter is not known, or does not fit its byteStride"),
    }
    Ok(())
}

/// Rewrites each element of four signed integers of `N` bytes.
fn each<const N: usize>(bytes: &mut [u8], filter: impl Fn([i32; 4]) -> [i32; 4]) {
    for element in bytes.as_chunks_mut::<N>().0.as_chunks_mut::<4>().0 {
        let signed = |part: [u8; N]| {
            part[..N - 1].iter().rfold(i32::from(part[N - 1] as i8), |high, &low| high << 8 | i32::from(low))
        };
        *element = filter(element.map(signed)).map(|value| std::array::from_fn(|k| (value >> (8 * k)) as u8));
    }
}

fn rounded(value: f32) -> i32 {
    (value + 0.5f32.copysign(value)) as i32
}

/// A point of an unfolded octahedron, whose third number says what stands for 1.
fn unit_vector([x, y, one, w]: [i32; 4], full: f32) -> [i32; 4] {
    let z = one - x.abs() - y.abs();
    let [x, y] = [x, y].map(|side| if side < 0 { side - z.min(0) } else { side + z.min(0) });
    let [x, y, z] = [x, y, z].map(|value| value as f32);
    let scale = full / (x * x + y * y + z * z).sqrt();
    [rounded(x * scale), rounded(y * scale), rounded(z * scale), w]
}

/// The three smallest components, and then the scale with the place of the largest in its low bits.
fn quaternion([x, y, z, last]: [i32; 4]) -> [i32; 4] {
    let [x, y, z] = [x, y, z].map(|value| value as f32 * (FRAC_1_SQRT_2 / (last | 3) as f32));
    let largest = (1.0 - x * x - y * y - z * z).max(0.0).sqrt();
    let mut components = [largest, x, y, z].map(|value| rounded(value * 32767.0));
    components.rotate_right(last as usize & 3);
    components
}

/// YCoCg, and alpha under a top bit that marks the range of all four.
fn color([luma, orange, green, alpha]: [i32; 4], full: i32) -> [i32; 4] {
    let (luma, range) = (luma & full, (2 << (alpha & full | 1).ilog2()) - 1);
    let channels =
        [luma + orange - green, luma + green, luma - orange - green, alpha << 1 & range | alpha & 1];
    channels.map(|value| rounded(value as f32 * (full as f32 / range as f32)))
}

/// A signed mantissa under a signed exponent of one byte.
fn float(word: [u8; 4]) -> [u8; 4] {
    libm::ldexpf((i32::from_le_bytes(word) << 8 >> 8) as f32, (word[3] as i8).into()).to_le_bytes()
}
