//! Clips: keys that give a node's properties at any time, as glTF defines them.

use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3, DVec4};

/// One animation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clip {
    /// The name in the file.
    pub name: String,
    /// The time of its first key, in seconds.
    pub start: f64,
    /// The time of its last key.
    pub end: f64,
    /// What was left out of it, each naming its file and place. They matter only where it is played,
    /// so they are not among the asset's.
    pub warnings: Vec<String>,
    /// Sorted by node, with one for each property.
    pub(super) channels: Vec<Channel>,
}

impl Clip {
    /// Of two channels for one property, the later wins.
    pub(crate) fn new(name: String, mut channels: Vec<Channel>, warnings: Vec<String>) -> Self {
        let keys =
            || channels.iter().flat_map(|channel| [channel.times.first(), channel.times.last()]).flatten();
        // By way of the shortest decimal, so that a key written as 0.1 is at 0.1.
        let [start, end] = [f32::min, f32::max].map(|pick| {
            keys().copied().reduce(pick).map_or(0.0, |time| time.to_string().parse().unwrap_or(0.0)) + 0.0
        });
        channels.reverse();
        channels.sort_by_key(|channel| (channel.node, channel.property));
        channels.dedup_by_key(|channel| (channel.node, channel.property));
        Self { name, start, end, warnings, channels }
    }

    pub(super) fn channel(&self, node: usize, property: Property) -> Option<&Channel> {
        let found =
            self.channels.binary_search_by_key(&(node, property), |channel| (channel.node, channel.property));
        found.ok().map(|index| &self.channels[index])
    }
}

/// What a channel drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Property {
    Translation,
    /// A quaternion, as x, y, z and w.
    Rotation,
    Scale,
    /// One for each morph target.
    Weights,
    /// Zero hides the node and all below it.
    Visible,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Interpolation {
    Step,
    Linear,
    /// Each key has a tangent before its value and one after.
    Cubic,
}

/// The keys of one property of one of the file's nodes.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub(crate) node: usize,
    pub(crate) property: Property,
    pub(crate) interpolation: Interpolation,
    /// At least one, finite and never falling.
    pub(crate) times: Arc<[f32]>,
    /// Finite, and `width` for each value and tangent.
    pub(crate) values: Arc<[f32]>,
    pub(crate) width: usize,
}

impl Channel {
    /// The key at or before `time`, the next, and how far it is from one to the other.
    fn span(&self, time: f64) -> (usize, usize, f64) {
        // Compared as the file has them, so that a step at 0.1 has been taken at 0.1.
        let next = self.times.partition_point(|&key| key <= time as f32);
        let (key, next) = (next.saturating_sub(1), next.min(self.times.len() - 1));
        let [from, to] = [key, next].map(|key| f64::from(self.times[key]));
        let held = key == next || self.interpolation == Interpolation::Step || time as f32 == self.times[key];
        if held { (key, key, 0.0) } else { (key, next, (time - from) / (to - from)) }
    }

    /// Each component at `time`.
    pub(super) fn at(&self, time: f64) -> impl Iterator<Item = f64> {
        let (key, next, t) = self.span(time);
        let length = f64::from(self.times[next]) - f64::from(self.times[key]);
        (0..self.width).map(move |k| {
            let value = |row: usize| f64::from(self.values[row * self.width + k]);
            if self.interpolation != Interpolation::Cubic {
                return value(key) + (value(next) - value(key)) * t;
            }
            let (leaving, arriving) = (value(3 * key + 2) * length, value(3 * next) * length);
            let (from, to, rest) = (value(3 * key + 1), value(3 * next + 1), 1.0 - t);
            from + (to - from) * t * t * (3.0 - 2.0 * t) + (leaving * rest - arriving * t) * t * rest
        })
    }

    fn vector(&self, time: f64) -> DVec4 {
        let mut components = self.at(time);
        DVec4::from([(); 4].map(|()| components.next().unwrap_or(0.0)))
    }

    fn rotation(&self, time: f64) -> DVec4 {
        if self.interpolation != Interpolation::Linear {
            return self.vector(time);
        }
        let (key, next, t) = self.span(time);
        let [from, to] = [key, next].map(|key| {
            DVec4::from(std::array::from_fn(|k| self.values[4 * key + k].into())).normalize_or(DVec4::W)
        });
        // The short way round, at an even pace.
        let to = if from.dot(to) < 0.0 { -to } else { to };
        let angle = libm::acos(from.dot(to).min(1.0));
        if angle < 1e-6 {
            from + (to - from) * t
        } else {
            from * libm::sin((1.0 - t) * angle) + to * libm::sin(t * angle)
        }
    }
}

/// A node's place in its parent, in the parts that channels drive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Local {
    pub(crate) translation: DVec3,
    /// Of any length; zero is no turn.
    pub(crate) rotation: DVec4,
    pub(crate) scale: DVec3,
}

impl Default for Local {
    fn default() -> Self {
        Self { translation: DVec3::ZERO, rotation: DVec4::W, scale: DVec3::ONE }
    }
}

impl Local {
    /// The parts of a matrix that has no shear.
    pub(crate) fn of(matrix: DAffine3) -> Self {
        let axes = [0, 1, 2].map(|k| matrix.matrix3.col(k));
        let mirror = if matrix.matrix3.determinant() < 0.0 { -1.0 } else { 1.0 };
        let scale = DVec3::from(axes.map(DVec3::length)) * DVec3::new(mirror, 1.0, 1.0);
        let [x, y, z] = [0, 1, 2].map(|k| axes[k] / scale[k]);
        Self { translation: matrix.translation, rotation: DQuat::from_rotation_axes(x, y, z).into(), scale }
    }

    pub(crate) fn matrix(&self) -> DAffine3 {
        let rotation = DQuat::from_vec4(self.rotation.normalize_or(DVec4::W));
        DAffine3::from_scale_rotation_translation(self.scale, rotation, self.translation)
    }

    /// Takes a channel's value at `time`. Returns false if it drives something else.
    pub(super) fn follow(&mut self, channel: &Channel, time: f64) -> bool {
        match channel.property {
            Property::Translation => self.translation = channel.vector(time).truncate(),
            Property::Rotation => self.rotation = channel.rotation(time),
            Property::Scale => self.scale = channel.vector(time).truncate(),
            Property::Weights | Property::Visible => return false,
        }
        true
    }
}
