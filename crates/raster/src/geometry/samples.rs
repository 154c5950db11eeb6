//! Sample patterns.

use crate::geometry::screen::Rect;

/// Samples in each pixel, in the standard patterns of Vulkan and Direct3D.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Samples {
    /// The pixel's centre.
    One,
    /// A rotated grid.
    #[default]
    Four,
    /// For the smoothest edges.
    Sixteen,
}

impl Samples {
    /// 1, 4 or 16.
    pub fn count(self) -> usize {
        self.pattern().positions.len()
    }

    pub(crate) fn pattern(self) -> &'static Pattern {
        Pattern::of(match self {
            Self::One => 1,
            Self::Four => 4,
            Self::Sixteen => 16,
        })
    }
}

/// Sample positions, in sixteenths of a pixel.
pub(crate) struct Pattern {
    /// Within a pixel.
    pub(crate) positions: &'static [[i32; 2]],
    /// The least rectangle around them.
    pub(crate) span: Rect,
}

impl Pattern {
    /// The pattern with `count` samples in a pixel.
    pub(crate) const fn of(count: usize) -> &'static Self {
        #[rustfmt::skip]
        const SIXTEEN: &[[i32; 2]] = &[
            [9, 9], [7, 5], [5, 10], [12, 7], [3, 6], [10, 13], [13, 11], [11, 3],
            [6, 14], [8, 1], [4, 2], [2, 12], [0, 8], [15, 4], [14, 15], [1, 0],
        ];
        match count {
            1 => &const { Self::new(&[[8, 8]]) },
            4 => &const { Self::new(&[[6, 2], [14, 6], [2, 10], [10, 14]]) },
            _ => &const { Self::new(SIXTEEN) },
        }
    }

    const fn new(positions: &'static [[i32; 2]]) -> Self {
        // Every pattern reaches as far along y as along x.
        let (mut low, mut high, mut k) = (16, 0, 0);
        while k < positions.len() {
            let x = positions[k][0];
            (low, high) = (if x < low { x } else { low }, if x > high { x } else { high });
            k += 1;
        }
        Self { positions, span: Rect { low: [low; 2], high: [high; 2] } }
    }
}
