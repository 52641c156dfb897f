//! Saving and resuming a million cells, against building them.

use crate::job::Job;
use crate::rows::{Measure, Row};

pub fn all() -> Vec<Row> {
    let build = |steps| cells(format!("devs run kernels.scm --set steps={steps}"), steps);
    let save = |steps| cells(format!(r#"devs run kernels.scm --set steps={steps} --set save="SCRATCH/state""#), steps);
    let resume = |steps| cells(format!("sh resume.sh DEVS SCRATCH/state {steps}"), steps);
    let memory = |name, job: &dyn Fn(u32) -> Job, steps| Row {
        name,
        measure: Measure::PeakMemory,
        ours: job(steps),
        peer: Some(("building", build(steps))),
        targets: Some([2.0, 1.2]),
    };
    let time = |name, measure, ours| Row { name, measure, ours, peer: None, targets: None };
    vec![
        memory("memory-saving", &save, 100_000),
        memory("memory-resuming", &resume, 0),
        memory("memory-resuming-late", &resume, 1_000_000),
        time("cells-save", Measure::Printed("save"), save(100_000)),
        time("cells-resume", Measure::Build, resume(100_000)),
    ]
}

fn cells(command: String, steps: u32) -> Job {
    Job::new(command, format!("members=1000000 external={steps}"))
}
