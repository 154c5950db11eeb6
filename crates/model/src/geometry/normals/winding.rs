//! Tells from their shared edges how the faces at one position belong together.
//!
//! Faces that run the same way along an edge are wound against each other, and have to be turned over
//! before their normals can be added. Faces that lie back to back are two surfaces, smoothed apart.

use super::smoothing::Corner;

/// The cosine within which two faces lie in one plane.
const FLUSH: f32 = 0.9999;

/// With more faces than this at an edge, there is no telling which belong together.
const CROWDED: usize = 8;

#[derive(Default)]
pub(super) struct Winding {
    edges: Vec<Edge>,
    /// For each corner, one that it is joined to, and whether the two are wound against each other.
    joined: Vec<(usize, bool)>,
    /// For each corner that stands for a surface, how many more agree with it than do not.
    votes: Vec<i32>,
}

#[derive(Clone, Copy)]
struct Edge {
    /// The position at its other end.
    end: u32,
    corner: usize,
    leaves: bool,
}

impl Winding {
    /// Turns over the corners that are wound against most of their surface, and marks them so.
    pub(super) fn align(&mut self, fan: &mut [Corner]) {
        let repeats = |(k, a): (usize, &Corner)| {
            fan[..k].iter().any(|b| a.ends[0] == b.ends[0] || a.ends[1] == b.ends[1])
        };
        if fan.len() <= 16 && !fan.iter().enumerate().any(repeats) {
            return;
        }
        let back_to_back = self.join_all(fan);
        self.votes.clear();
        self.votes.resize(fan.len(), 0);
        for k in 0..fan.len() {
            let (surface, against) = self.root(k);
            self.votes[surface] += if against { -1 } else { 1 };
        }
        for (k, corner) in fan.iter_mut().enumerate() {
            let (surface, against) = self.root(k);
            corner.surface = if back_to_back { surface as u32 } else { 0 };
            corner.is_turned = against != (self.votes[surface] < 0);
            if corner.is_turned {
                corner.face = -corner.face;
            }
        }
    }

    /// Joins the corners across each edge. Returns whether any two lie back to back.
    fn join_all(&mut self, fan: &[Corner]) -> bool {
        let mut edges = std::mem::take(&mut self.edges);
        edges.clear();
        for (corner, &Corner { ends: [next, previous], .. }) in fan.iter().enumerate() {
            edges.extend([
                Edge { end: next, corner, leaves: true },
                Edge { end: previous, corner, leaves: false },
            ]);
        }
        edges.sort_by_key(|edge| edge.end);
        self.joined.clear();
        self.joined.extend((0..fan.len()).map(|k| (k, false)));

        let mut back_to_back = false;
        for shared in edges.chunk_by(|a, b| a.end == b.end).filter(|shared| shared.len() <= CROWDED) {
            for (a, b) in (1..shared.len()).flat_map(|k| shared[..k].iter().map(move |a| (a, shared[k]))) {
                let cosine = fan[a.corner].face.dot(fan[b.corner].face);
                match a.leaves == b.leaves {
                    false if cosine < -FLUSH => back_to_back = true,
                    false => self.join(a.corner, b.corner, false),
                    true if shared.len() == 2 && cosine < FLUSH => self.join(a.corner, b.corner, true),
                    true => {}
                }
            }
        }
        self.edges = edges;
        back_to_back
    }

    fn join(&mut self, a: usize, b: usize, against: bool) {
        let ((a, a_against), (b, b_against)) = (self.root(a), self.root(b));
        if a != b {
            self.joined[a.max(b)] = (a.min(b), against ^ a_against ^ b_against);
        }
    }

    /// The corner that stands for this one's surface, and whether they are wound against each other.
    fn root(&mut self, mut corner: usize) -> (usize, bool) {
        let mut against = false;
        while self.joined[corner].0 != corner {
            // Each step is made to skip one, which keeps the chains short.
            let (parent, first) = self.joined[corner];
            let (grandparent, second) = self.joined[parent];
            self.joined[corner] = (grandparent, first ^ second);
            (corner, against) = (grandparent, against ^ first ^ second);
        }
        (corner, against)
    }
}
