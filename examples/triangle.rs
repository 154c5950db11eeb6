//! A first triangle with its own shader, on the raster crate alone: `triangle OUT.ppm`.

use nearplane_raster::glam::DMat4;
use nearplane_raster::{Draw, F32, Fragments, Mesh, Pass, Shader, Simd, Viewport};

/// Blends its corners' colours, and darkens every other stripe.
struct Stripes {
    colors: [[f32; 3]; 3],
    width: f32,
}

impl Shader for Stripes {
    #[inline(always)]
    fn shade<S: Simd>(&self, fragments: &Fragments<S>) -> [F32<S>; 4] {
        let [r, g, b] = fragments.interpolate(&self.colors);
        let stripe = fragments.pixel()[1] / (2.0 * self.width);
        let light = (stripe - stripe.floor()).lt(0.5).select(1.0, 0.7);
        [r * light, g * light, b * light, fragments.splat(1.0)]
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let output = std::env::args_os().nth(1).ok_or("usage: triangle OUT.ppm")?;
    let mesh = Mesh::triangles(&[[-0.9, -0.8, 0.0], [0.9, -0.8, 0.0], [0.0, 0.8, 0.0]], &[0, 1, 2])?;
    let shader = Stripes { colors: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], width: 16.0 };

    let mut pass = Pass::new(Viewport::new(512, 512)?);
    pass.background = [255; 4];
    let mut pixels = vec![[0; 4]; 512 * 512];
    pass.draw(&[Draw::new(&mesh, &shader, DMat4::IDENTITY)], &mut pixels)?;

    let mut file = b"P6 512 512 255\n".to_vec();
    file.extend(pixels.iter().flat_map(|pixel| &pixel[..3]));
    Ok(std::fs::write(output, file)?)
}
