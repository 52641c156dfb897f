//! What is measured, against what. A new row is one more entry in [`all`].

use anyhow::Result;

use crate::job::{Job, Sample};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Build,
    Simulation,
    BuildAndSimulation,
    WholeProcess,
    StartUp,
    PeakMemory,
    /// How much worse the design that a search has found is than the best.
    Excess,
    Written,
    /// A time that the program prints under this name.
    Printed(&'static str),
}

impl Measure {
    pub fn label(self) -> &'static str {
        match self {
            Self::Build => "build",
            Self::Simulation => "simulation",
            Self::BuildAndSimulation => "build + sim",
            Self::WholeProcess | Self::StartUp => "process",
            Self::Written => "file size",
            Self::PeakMemory => "peak memory",
            Self::Excess => "over best",
            Self::Printed(name) => name,
        }
    }

    pub fn unit(self) -> &'static str {
        match self {
            Self::PeakMemory | Self::Written => "MiB",
            Self::Excess => "%",
            _ => "ms",
        }
    }

    /// Only times vary much. Start-up is brief, and varies most.
    pub fn samples(self, rounds: usize) -> usize {
        match self {
            Self::PeakMemory | Self::Written | Self::Excess => 1,
            Self::StartUp => 10 * rounds,
            _ => rounds,
        }
    }

    /// In its unit.
    pub fn of(self, sample: &Sample) -> Result<f64> {
        Ok(match self {
            Self::Build => 1e3 * sample.number("build")?,
            Self::Simulation => 1e3 * sample.number("sim")?,
            Self::BuildAndSimulation => 1e3 * (sample.number("build")? + sample.number("sim")?),
            Self::Printed(name) => 1e3 * sample.number(name)?,
            Self::WholeProcess | Self::StartUp => 1e3 * sample.seconds,
            Self::Excess => sample.number("excess")?,
            Self::Written => sample.written as f64 / f64::from(1 << 20),
            Self::PeakMemory => sample.peak_bytes as f64 / f64::from(1 << 20),
        })
    }
}

pub struct Row {
    pub name: &'static str,
    pub measure: Measure,
    pub ours: Job,
    /// With a peer the figure is a ratio, and without one it is the measure itself.
    pub peer: Option<(&'static str, Job)>,
    /// The most that the figure may be, and the goal.
    pub targets: Option<[f64; 2]>,
}

pub fn all() -> Vec<Row> {
    let large_ring = |name, targets| ring(name, 100_000, 7_588_605_288, targets);
    let pandas = Job::new("python3 table_pandas.py 1000000 SCRATCH/t.csv", "rows=1000000");
    let dense = [0.35, 0.15];
    let chained = |size: u64| size * (size - 1) / 2 * (size - 1) + 1;
    vec![
        twins("processes-queue", "queue", "served=1000000"),
        twins("processes-centre", "centre", "lost=0.03"),
        Row {
            ours: Job::new("devs run ready.scm", "thousands=1001"),
            targets: Some([0.08, 0.04]),
            ..twins("ready-queue", "queue", "served=1000000")
        },
        ring("ring-1000", 1_000, 802_122_641_835, [2.6, 2.0]),
        large_ring("ring-100000", [3.2, 2.0]),
        diagram_ring(),
        against("ring-nexosim", "nexosim", "peer nexosim-ring 1000 802122641835", ""),
        against("ring-simpy", "SimPy", "python3 ring_simpy.py 1000 1000000", "clock=802122641835"),
        growth("growth-1000", 1_000),
        growth("growth-10000", 10_000),
        growth("growth-100000", 100_000),
        growth("growth-1000000", 1_000_000),
        workload("tandem", "tandem.scm", "steps=2000000"),
        workload("life-300", "life.scm", "steps=51"),
        workload("ties", "ties.scm", "steps=500000"),
        long_line("processes-line", "line"),
        long_line("processes-room", "room"),
        long_line("processes-preemption", "preemption"),
        long_line("processes-store", "store"),
        memory("processes-waiting", Job::new("devs run crowd.scm", "waiting=1000000"), Some([300.0; 2])),
        Row {
            peer: Some(("1/100", passers_by(1_000_000))),
            ..memory("processes-flat-100m", passers_by(100_000_000), Some([1.1; 2]))
        },
        Row {
            name: "processes-define",
            measure: Measure::Build,
            ours: Job::new("devs run centre.scm", "lost=0.03"),
            peer: None,
            targets: Some([5.0; 2]),
        },
        plain("scheme-calls", "calls", 9_227_465),
        plain("scheme-lists", "lists", 2_250_000_000),
        plain("scheme-floats", "floats", 2_436_631),
        plain("scheme-sends", "sends", 10_000_000),
        flat_memory("flat-100m-events", "", 50_000_000),
        flat_memory("flat-10m-traced", " --trace SCRATCH/t.csv", 2_500_000),
        Row {
            measure: Measure::Written,
            ..memory(
                "report-1m-events",
                Job::new("devs run ring.scm --set hops=250000 --report SCRATCH/r.html", ""),
                Some([9.5; 2]),
            )
        },
        solver("continuous-thermostat", "thermostat", "RK45", 1, 0.1),
        solver("continuous-pair", "pair", "Radau", 50, 0.1),
        solver("continuous-pair-best", "pair", "LSODA", 100, 0.1),
        solver("continuous-chain", "chain", "LSODA", 10, 1.0),
        Row {
            name: "python-20000-calls",
            measure: Measure::Printed("calls"),
            ours: Job::new("python3 calls.py DEVS 1000000", "flat=True"),
            peer: None,
            targets: Some([1000.0; 2]),
        },
        sweep(),
        short_runs(),
        table("table-1m-rows", Measure::Printed("read"), ("pandas", pandas), 2.0),
        table("table-growth", Measure::Printed("read"), ("1/10", read_table(100_000)), 15.0),
        table("memory-table-growth", Measure::PeakMemory, ("1/10", read_table(100_000)), 11.0),
        devstone("devstone-hi-200", "hi", 200, [39_602, chained(200), chained(200)], dense),
        devstone("devstone-ho-200", "ho", 200, [39_602, chained(200), chained(200)], dense),
        devstone("devstone-homod-20", "homod", 20, [3_972, 689_872, 4_097_389], [0.75, 0.5]),
        Row {
            measure: Measure::BuildAndSimulation,
            ..devstone("devstone-li-400", "li", 400, [159_202; 3], [0.6, 0.4])
        },
        Row { measure: Measure::PeakMemory, peer: None, ..large_ring("memory-ring-100000", [56.0, 40.0]) },
        Row {
            name: "cells-build",
            measure: Measure::Build,
            ours: kernel("cellular", 1000, 0, "members=1000000"),
            peer: Some(("xdevs", Job::new("peer xdevs li 400 400", ""))),
            targets: Some([3.0; 2]),
        },
        Row {
            name: "cells-per-event",
            measure: Measure::Simulation,
            ours: kernel("cellular", 1000, 1_000_000, "external=1000000"),
            peer: Some(("100 x 100", kernel("cellular", 100, 1_000_000, "external=1000000"))),
            targets: Some([3.0; 2]),
        },
        memory("memory-cells", kernel("cellular", 1000, 100_000, "members=1000000"), Some([400.0; 2])),
        memory("memory-broadcast", kernel("broadcast", 10_000, 100, "external=999900"), None),
        memory("memory-hypercube", kernel("hypercube", 16, 100_000, "external=1600000"), None),
        Row {
            name: "isomorphism-1000",
            measure: Measure::WholeProcess,
            ours: Job::new("devs run isomorphism.scm", "same=#t other=#f"),
            peer: None,
            targets: Some([2000.0, 1000.0]),
        },
        structures("ses-build", "build"),
        structures("ses-save", "save"),
        structures("ses-load", "load"),
        structures("ses-prune", "prune"),
        structures("ses-transform", "transform"),
        Row {
            name: "family-200",
            measure: Measure::WholeProcess,
            ours: Job::new("devs run family.scm", "digits=88 valid=#t"),
            peer: None,
            targets: Some([3000.0, 1000.0]),
        },
        Row {
            name: "family-search",
            measure: Measure::Excess,
            ours: Job::new("python3 line_theory.py DEVS SCRATCH", ""),
            peer: None,
            targets: Some([3.0; 2]),
        },
        Row {
            name: "network-change",
            measure: Measure::Simulation,
            ours: network(100_000, 200_000),
            peer: Some(("1,000", network(1_000, 200_000))),
            targets: Some([3.0; 2]),
        },
        Row {
            name: "memory-changes",
            measure: Measure::PeakMemory,
            ours: network(1_000, 1_000_000),
            peer: Some(("10,000", network(1_000, 10_000))),
            targets: Some([1.1; 2]),
        },
        Row {
            name: "start-up",
            measure: Measure::StartUp,
            ours: Job::new("devs eval 1", ""),
            peer: Some(("guile", Job::new("guile -c 1", ""))),
            targets: Some([0.35, 0.2]),
        },
    ]
}

pub const GROWTH_HOPS: f64 = 5e6;

/// The ring of 1,000, beside another simulator.
fn against(name: &'static str, peer: &'static str, command: &str, expected: &str) -> Row {
    Row {
        peer: Some((peer, Job::new(command, expected))),
        targets: None,
        ..ring(name, 1_000, 802_122_641_835, [0.0; 2])
    }
}

fn growth(name: &'static str, size: u32) -> Row {
    Row {
        name,
        measure: Measure::Simulation,
        ours: Job::new(format!("devs run ring.scm --set size={size} --set hops={GROWTH_HOPS}"), ""),
        peer: Some(("bare loop", Job::new(format!("peer bare-ring {size} {GROWTH_HOPS}"), ""))),
        targets: None,
    }
}

/// A model with no twin elsewhere, beside the bare loop's million hops as a yardstick of the machine.
fn workload(name: &'static str, script: &str, expected: &str) -> Row {
    Row {
        ours: Job::new(format!("devs run {script}"), expected),
        ..against(name, "bare loop", "peer bare-ring 1000 1000000", "")
    }
}

/// A model of processes, against the same in SimPy.
fn twins(name: &'static str, model: &str, expected: &str) -> Row {
    Row {
        name,
        measure: Measure::WholeProcess,
        ours: Job::new(format!("devs run {model}.scm"), expected),
        peer: Some(("SimPy", Job::new(format!("python3 processes_simpy.py {model}"), expected))),
        targets: Some([0.035, 0.015]),
    }
}

/// Differential equations, against a method of SciPy's `solve_ivp`.
fn solver(name: &'static str, problem: &str, method: &'static str, repeats: u32, most: f64) -> Row {
    Row {
        name,
        measure: Measure::Simulation,
        ours: Job::new(format!("devs run continuous.scm --set problem={problem} --set repeats={repeats}"), ""),
        peer: Some((method, Job::new(format!("python3 continuous_scipy.py {problem} {method} {repeats}"), ""))),
        targets: Some([most; 2]),
    }
}

/// A million operations with 100,000 processes waiting, against as many with 100.
fn long_line(name: &'static str, kind: &str) -> Row {
    let job = |size| Job::new(format!("devs run lines.scm --set kind={kind} --set size={size}"), "operations=1000000");
    Row {
        name,
        measure: Measure::Simulation,
        ours: job(100_000),
        peer: Some(("100", job(100))),
        targets: Some([3.0; 2]),
    }
}

fn passers_by(count: u32) -> Job {
    Job::new(format!("devs run passers-by.scm --set count={count}"), format!("gone={count}"))
}

fn plain(name: &'static str, task: &str, result: u64) -> Row {
    let job = |command: &str| Job::new(format!("{command}{task}"), format!("result={result}"));
    let peer = Some(("guile", job("guile plain-guile.scm ")));
    Row { name, measure: Measure::Simulation, ours: job("devs run plain-devs.scm --set task="), peer, targets: None }
}

/// The memory of a long run, against that of a run a hundredth as long.
fn flat_memory(name: &'static str, options: &str, hops: u64) -> Row {
    let job = |hops| Job::new(format!("devs run ring.scm --set hops={hops}{options}"), "");
    Row { peer: Some(("1/100", job(hops / 100))), ..memory(name, job(hops), Some([1.1; 2])) }
}

/// Two cores should be at least 1.7 times as fast as one.
fn sweep() -> Row {
    let job = |jobs| {
        Job::new(format!("devs sweep ring.scm --set hops=4000000 --replications 4 --out SCRATCH --jobs {jobs}"), "")
    };
    Row {
        name: "sweep-2-cores",
        measure: Measure::WholeProcess,
        ours: job(2),
        peer: Some(("1 core", job(1))),
        targets: Some([0.588; 2]),
    }
}

/// 450 runs of about a thousand events each.
fn short_runs() -> Row {
    let factors = "--set low=20,40,60 --set span=20,40,60";
    Row {
        name: "sweep-short-runs",
        measure: Measure::WholeProcess,
        ours: Job::new(format!("devs sweep inventory.scm {factors} --replications 50 --jobs 1 --out SCRATCH"), ""),
        peer: Some(("SimPy", Job::new("python3 processes_simpy.py inventory", ""))),
        targets: Some([0.5, 0.1]),
    }
}

fn read_table(rows: u32) -> Job {
    Job::new(format!("devs run table.scm --set rows={rows} --set file=SCRATCH/t.csv"), format!("rows={rows}"))
}

/// Reading a million rows. Each job writes its own file first.
fn table(name: &'static str, measure: Measure, peer: (&'static str, Job), most: f64) -> Row {
    Row { name, measure, ours: read_table(1_000_000), peer: Some(peer), targets: Some([most; 2]) }
}

/// The size is the side of a square of cells, the number of members of a broadcast, or the dimension of a hypercube.
fn kernel(kind: &str, size: u32, steps: u32, expected: &str) -> Job {
    Job::new(format!("devs run kernels.scm --set kind={kind} --set size={size} --set steps={steps}"), expected)
}

/// Each change adds, links and removes one model, whose name and port no other has had.
fn network(size: u32, changes: u32) -> Job {
    let command = format!("devs run network.scm --set size={size} --set changes={changes}");
    Job::new(command, format!("models={size} reports={changes}"))
}

fn memory(name: &'static str, ours: Job, targets: Option<[f64; 2]>) -> Row {
    Row { name, measure: Measure::PeakMemory, ours, peer: None, targets }
}

/// `clock` is the time after a million hops.
fn ring(name: &'static str, size: u32, clock: u64, targets: [f64; 2]) -> Row {
    let expected = format!("clock={clock}");
    Row {
        name,
        measure: Measure::Simulation,
        ours: Job::new(format!("devs run ring.scm --set size={size}"), &expected),
        peer: Some(("bare loop", Job::new(format!("peer bare-ring {size} 1000000"), expected))),
        targets: Some(targets),
    }
}

/// A phase diagram, against the same model written by hand.
fn diagram_ring() -> Row {
    let job = |script| Job::new(format!("devs run {script}"), "clock=802122641835");
    Row {
        name: "ring-diagram",
        measure: Measure::Simulation,
        ours: job("ring-diagram.scm"),
        peer: Some(("by hand", job("ring.scm"))),
        targets: Some([1.1, 1.0]),
    }
}

/// The counts are those of atomic models, of internal (and of external) transitions, and of events. Only `devs` is held
/// to them: xdevs does not give its counts out.
fn devstone(name: &'static str, kind: &str, size: u32, counts: [u64; 3], targets: [f64; 2]) -> Row {
    let [atomics, transitions, events] = counts;
    Row {
        name,
        measure: Measure::Simulation,
        ours: Job::new(
            format!("devs run devstone.scm --set kind={kind} --set width={size} --set depth={size}"),
            format!("atomics={atomics} internal={transitions} external={transitions} events={events}"),
        ),
        peer: Some(("xdevs", Job::new(format!("peer xdevs {kind} {size} {size}"), ""))),
        targets: Some(targets),
    }
}

/// An operation on an entity structure of 10,000 items, against the same on 1,000.
fn structures(name: &'static str, operation: &'static str) -> Row {
    let job = |size| Job::new(format!("devs run structures.scm --set size={size}"), format!("items={size}"));
    Row {
        name,
        measure: Measure::Printed(operation),
        ours: job(10_000),
        peer: Some(("1,000", job(1_000))),
        targets: Some([15.0; 2]),
    }
}
