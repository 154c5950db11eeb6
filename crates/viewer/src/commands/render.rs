//! `nearplane render`.

use anyhow::ensure;

use crate::batch::{self, Plan};
use crate::check;
use crate::cli::RenderArgs;
use crate::encode::is_stdout;
use crate::status::Status;
use crate::timings::Timings;

pub(crate) fn run(args: &RenderArgs) -> anyhow::Result<Status> {
    let to_stdout = args.output.as_deref().is_some_and(is_stdout);
    ensure!(
        args.reference.is_some() || !args.check.update,
        "--update needs --reference, to know where to store"
    );
    ensure!(!(to_stdout && args.check.json), "--json and `-o -` would both write to standard output");
    args.flags.start()?;

    let timings = Timings::default();
    let outcomes = batch::run(args, &Plan::new(args)?, &timings);
    if args.stats {
        timings.print();
    }
    check::conclude(outcomes, &args.check, args.reference.is_some(), to_stdout)
}
