//! `nearplane bench`.

use std::time::Instant;

use anyhow::bail;
use nearplane_render::Frame;

use crate::claims::Claims;
use crate::cli::BenchArgs;
use crate::destination::Destination;
use crate::encode::{self, Kind};
use crate::endings::Endings;
use crate::load::{self, Purpose};
use crate::status::Status;
use crate::timings::Timings;
use crate::{inputs, terminal};

const WARM_UP_FRAMES: u32 = 2;

pub(crate) fn run(args: &BenchArgs) -> anyhow::Result<Status> {
    args.flags.start()?;
    let output = args.output.as_deref().map(|path| Kind::of(path).map(|kind| (path, kind))).transpose()?;
    let [input] = &inputs::scenes(&args.models, args.flags.scene.merge, &Endings::Usual)?[..] else {
        bail!("bench times one scene; give one model, or --merge");
    };
    if let Some((path, _)) = output {
        let mut claims = Claims::default();
        input.paths().for_each(|model| claims.read(inputs::on_disk(model), "a model"));
        load::named_files(input, &args.flags)
            .iter()
            .for_each(|file| claims.read(file, "a file that it uses"));
        claims.write(&Destination::typed(path), "the last frame")?;
    }
    let (settings, loaded) = (args.flags.settings()?, load::scene(input, &args.flags, Purpose::default())?);
    let (scene, timings) = (&loaded.scene, Timings::default());
    loaded.warnings.iter().for_each(terminal::warning);
    timings.add_load(loaded.times);

    let (first, up) = (scene.camera(&settings)?, scene.up_axis(&settings.view));
    let (mut frame, mut times) = (Frame::default(), Vec::new());
    for step in 0..WARM_UP_FRAMES + args.frames {
        let start = Instant::now();
        let camera =
            first.turned(first.target(), up, f64::from(step.saturating_sub(WARM_UP_FRAMES)) / 2.0)?;
        let stats = scene.render_into(&settings.with_camera(camera), &mut frame)?;
        if step >= WARM_UP_FRAMES {
            times.push(1000.0 * start.elapsed().as_secs_f64());
            timings.add_frame(stats, start.elapsed());
        }
    }
    crate::check::not_blank(&frame, &input.title(), args.flags.load.strict)?;
    if let Some((path, kind)) = output {
        let start = Instant::now();
        encode::save(path, |out| kind.write(out, &frame))?;
        timings.add_encode(start.elapsed());
    }
    if args.stats {
        timings.print();
    }

    times.sort_by(f64::total_cmp);
    terminal::output_json(&serde_json::json!({
        "median_ms": (times[(times.len() - 1) / 2] + times[times.len() / 2]) / 2.0,
        "min_ms": times[0],
        "frames": args.frames,
        "simd": settings.simd.to_string(),
        "threads": rayon::current_num_threads(),
    }))?;
    Ok(Status::Success)
}
