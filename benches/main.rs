//! `cargo bench -p nearplane-benches`, with a word to run only some: `-- texturing`.

mod animation;
mod frames;
mod loading;
mod projection;
mod race;
mod raster;
mod scenes;

use std::time::Duration;

use criterion::Criterion;

fn main() {
    let quick = Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(500));
    let mut criterion = quick.measurement_time(Duration::from_secs(2)).configure_from_args();
    for run in [projection::run, raster::run, race::run, frames::run, animation::run, loading::run] {
        run(&mut criterion);
    }
    criterion.final_summary();
}
