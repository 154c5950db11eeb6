//! Sample patterns, and how sixteen samples make a cell.
//!
//! Whatever the sample count, visibility works on cells of sixteen samples, one to a lane, so one
//! kernel serves all three.

use crate::lanes::vector::LANES;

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
    /// A cell is `1 << shift` pixels wide and high.
    pub(crate) shift: [u32; 2],
    /// Each lane's x and y within a cell. Lanes go through the pixels first, then the samples.
    pub(crate) lanes: [[i32; LANES]; 2],
    /// How far the samples reach from a pixel's corner along either axis: least and most.
    pub(crate) span: [i32; 2],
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
            1 => &const { Self::new(&[[8, 8]], [2, 2]) },
            4 => &const { Self::new(&[[6, 2], [14, 6], [2, 10], [10, 14]], [2, 0]) },
            _ => &const { Self::new(SIXTEEN, [0, 0]) },
        }
    }

    const fn new(positions: &'static [[i32; 2]], shift: [u32; 2]) -> Self {
        let (width, pixels) = (1 << shift[0], LANES / positions.len());
        let (mut lanes, mut span) = ([[0; LANES]; 2], [16, 0]);
        let mut lane = 0;
        while lane < LANES {
            let ([x, y], pixel) = (positions[lane / pixels], (lane % pixels) as i32);
            lanes[0][lane] = 16 * (pixel % width) + x;
            lanes[1][lane] = 16 * (pixel / width) + y;
            span = [if x < span[0] { x } else { span[0] }, if x > span[1] { x } else { span[1] }];
            lane += 1;
        }
        Self { positions, shift, lanes, span }
    }
}
