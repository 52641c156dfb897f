//! Models without ties give the same events as their twins in SimPy.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::support::{Sandbox, is_installed, repository};

const JOBS: usize = 500;

/// A time of arrival and three more numbers for each job. They are whole, so that sums are exact on both sides, and so
/// large that none tie.
fn jobs(seed: u64) -> String {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut clock = 0;
    let job = |_| {
        let [gap, a, b, c] = [(); 4].map(|()| random.random_range(1..1_u64 << 36));
        clock += gap;
        format!("{clock} {a} {b} {c}\n")
    };
    (0..JOBS).map(job).collect()
}

/// One event may cause others at its instant, and the two simulators need not take those in one order.
fn by_time_and_job(printed: &str) -> Vec<&str> {
    let mut events: Vec<_> = printed.lines().collect();
    events.sort_by_key(|event| event.split(' ').take(2).map(|word| word.parse().unwrap()).collect::<Vec<u64>>());
    events
}

#[test]
fn twins_give_the_same_events() {
    if !is_installed("python3", &["-c", "import simpy"]) {
        return;
    }
    let sandbox = Sandbox::copy_of(&repository().join("tests/simpy"));
    for seed in 0..2 {
        sandbox.write("jobs.txt", jobs(seed));
        for model in ["counter", "resume", "restart", "store", "stock", "interrupts"] {
            let ours = sandbox.devs(&["run", "twins.scm", "--set", &format!("model={model}")]).output();
            let (theirs, _) = sandbox.other("python3", &["twins.py", model]);
            assert!(theirs.lines().count() > JOBS / 2, "{model}");
            assert_eq!(by_time_and_job(&ours), by_time_and_job(&theirs), "{model}, seed {seed}");
        }
    }
}
