//! `incl serve`.

use super::flags::Resources;
use super::outcome::{Failure, Status};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    args.resources.start(true);
    Err(Failure::internal("`incl serve` is not built yet"))
}
