//! Hands elements to tobj in batches, each of which comes back as one mesh.
//!
//! tobj holds every corner until its group ends, misaligns a group whose corners differ in what
//! they give, and knows neither polylines nor smoothing groups. So the groups that it sees are
//! ours, every element is a face to it, and what each one really is stays here.

use crate::Topology;

/// The corners after which a batch ends, and after which a line does. tobj allocates for each line,
/// and is a sixth faster with many elements on one.
const BATCH: usize = 3 << 17;
const LINE: usize = 240;

/// What statements have said about the elements that follow them.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct State {
    pub(super) object: usize,
    pub(super) material: Option<usize>,
    pub(super) topology: Topology,
    pub(super) group: u32,
}

/// Which of `v`, `vt` and `vn` a corner gives.
pub(super) type Layout = [bool; 3];

pub(super) struct Batch {
    /// That of its first element. The others differ at most in their group.
    pub(super) state: State,
    pub(super) runs: Vec<Run>,
    layout: Layout,
    corners: usize,
}

/// Consecutive elements that are alike.
pub(super) struct Run {
    pub(super) group: u32,
    pub(super) corners: usize,
    pub(super) elements: usize,
}

#[derive(Default)]
pub(super) struct Batches {
    pub(super) list: Vec<Batch>,
    /// The corners on the `f` line that the output ends with; 0 if it ends with something else.
    on_line: usize,
}

impl Batches {
    /// Makes way for an element, whose corners and line end the caller then appends.
    #[inline]
    pub(super) fn begin(&mut self, state: State, layout: Layout, corners: usize, out: &mut Vec<u8>) {
        let fits = |batch: &&mut Batch| {
            let alike = State { group: state.group, ..batch.state } == state;
            alike && batch.layout == layout && batch.corners < BATCH
        };
        let run = Run { group: state.group, corners, elements: 1 };
        if let Some(batch) = self.list.last_mut().filter(fits) {
            batch.corners += corners;
            match batch.runs.last_mut() {
                Some(last) if (last.group, last.corners) == (run.group, corners) => last.elements += 1,
                _ => batch.runs.push(run),
            }
        } else {
            self.list.push(Batch { state, runs: vec![run], layout, corners });
            out.extend(b"g\n");
            self.end_line();
        }

        if (1..LINE).contains(&self.on_line) {
            out.pop();
            self.on_line += corners;
        } else {
            out.push(b'f');
            self.on_line = corners;
        }
    }

    /// To be called when anything else is written, or the output is taken away.
    #[inline]
    pub(super) fn end_line(&mut self) {
        self.on_line = 0;
    }
}
