//! Those who make a sweep's runs, here, on hosts or through Slurm. They stay ready from one round of runs to the next.

use anyhow::Result;

use super::plan::RunId;
use super::recorder::Recorder;

pub trait Crew {
    /// Returns when the recorder has heard of each run, or the sweep is to stop.
    fn make_runs(&mut self, runs: &[RunId], recorder: &mut Recorder) -> Result<()>;
}
