//! Moving a camera until a shape fills its picture.
//!
//! A shape is given by its support function, the largest `direction · point` over its points. That
//! is all that touching it with a plane needs, and it serves boxes, meshes and swept meshes alike.

use glam::{DVec2, DVec3};

use crate::{Camera, Error, Frustum, frustum::positive};

/// What fitting does with a camera's target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aim {
    /// It stays.
    Keep,
    /// It slides across the picture until the shape's outline is centred.
    Centre,
}

impl Camera {
    /// Fits a box, as [`fit`](Self::fit) does, and aims at its middle.
    pub fn fit_bounds(self, min: DVec3, max: DVec3, fill: f64) -> Result<Self, Error> {
        let middle = (min + max) / 2.0;
        let aimed = Self::look_at(middle + (self.eye() - self.target()), middle, self.up(), self.frustum())?;
        aimed.fit(|direction| (direction * min).max(direction * max).element_sum(), fill, Aim::Keep)
    }

    /// Keeps the view direction and the lens, and shows a whole shape in the fraction `fill` of the
    /// picture's width or height, between near and far planes that hold it.
    ///
    /// `support` gives the largest `direction · point` over the shape's points.
    pub fn fit(self, support: impl Fn(DVec3) -> f64, fill: f64, aim: Aim) -> Result<Self, Error> {
        positive(fill, "fraction of the picture to fill")?;
        let [right, up, back] = self.axes();
        let reach = |direction: DVec3| support(direction) - direction.dot(self.target());
        let (front, rear) = (reach(back), reach(-back));
        let [l, r, b, t, n, _] = self.frustum().planes();
        let centre = DVec2::new(l + r, b + t) / 2.0;
        let half = DVec2::new(r - l, t - b).abs() / 2.0 * fill;

        let (shift, distance, zoom) = if self.frustum().is_orthographic() {
            let (high, low) = (DVec2::new(reach(right), reach(up)), DVec2::new(reach(-right), reach(-up)));
            let middle = if aim == Aim::Centre { (high - low) / 2.0 } else { DVec2::ZERO };
            let needed = (high - middle).max(low + middle);
            let zoom = (half / needed).min_element();
            // A shape with no width, such as a line seen end on, keeps the present scale.
            let zoom = if zoom.is_finite() { zoom } else { 1.0 };
            let size = needed.max_element().max(front.abs()).max(rear.abs());
            (middle - if aim == Aim::Centre { centre } else { DVec2::ZERO }, 4.0 * size, zoom)
        } else {
            let wedge = |k: usize, across: DVec3| Wedge {
                across,
                back,
                slope: centre[k] / -n,
                spread: half[k] / -n,
                reach: &reach,
            };
            let wedges = [wedge(0, right), wedge(1, up)];
            let tightest = wedges[0].distance(aim).max(wedges[1].distance(aim));
            // Stay clear of a shape that is deep but thin, and of the target.
            let distance = tightest.max(front + 0.1 * (front + rear)).max(0.01 * tightest.abs());
            let shift = wedges.map(|wedge| if aim == Aim::Centre { wedge.shift(distance) } else { 0.0 });
            (DVec2::from(shift), distance, 1.0)
        };

        // A single point has no size to go by.
        let distance = if distance > 1e-9 * self.target().length() {
            distance
        } else {
            (self.eye() - self.target()).length()
        };
        let target = self.target() + right * shift.x + up * shift.y;
        let (near, far) = (0.9 * (distance - front), 1.1 * (distance + rear));
        let frustum: Frustum = self.frustum().zoomed(zoom)?.with_depth_range(-near, -far)?;
        Self::look_at(target + back * distance, target, self.up(), frustum)
    }
}

/// Two opposite side planes of a perspective frustum, whose slopes are `slope ± spread`.
struct Wedge<'a, F> {
    across: DVec3,
    back: DVec3,
    slope: f64,
    spread: f64,
    reach: &'a F,
}

impl<F: Fn(DVec3) -> f64> Wedge<'_, F> {
    /// How far from the target each plane passes, when it touches the shape.
    fn touch(&self, spread: f64) -> (f64, f64) {
        let high = (self.reach)(self.across + self.back * (self.slope + spread));
        (high, (self.reach)(-self.across - self.back * (self.slope - spread)))
    }

    /// The least distance from the target at which the wedge holds the shape.
    fn distance(&self, aim: Aim) -> f64 {
        let (high, low) = self.touch(self.spread);
        match aim {
            Aim::Centre => (high + low) / (2.0 * self.spread),
            // A plane that leans past the view axis cannot be brought to hold the target.
            Aim::Keep => [(high, self.spread + self.slope), (low, self.spread - self.slope)]
                .map(|(reach, slope)| if slope > 0.0 { reach / slope } else { 0.0 })
                .into_iter()
                .fold(0.0, f64::max),
        }
    }

    /// The sideways move that leaves equal margins, found by closing the wedge onto the shape.
    fn shift(&self, distance: f64) -> f64 {
        let (mut high, mut low) = self.touch(self.spread);
        for _ in 0..if distance > 0.0 { 2 } else { 0 } {
            (high, low) = self.touch((high + low) / (2.0 * distance));
        }
        (high - low) / 2.0 - self.slope * distance
    }
}
