//! The peers that are written in Rust. They print the same fields as the scripts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Instant;

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};
use xdevs::devstone::{HI, HO, HOmod, LI};
use xdevs::simulation::RootCoordinator;

pub fn run(words: &[String]) -> Result<String> {
    match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["bare-ring", size, hops] => Ok(bare_ring(size.parse()?, hops.parse()?)),
        ["nexosim-ring", size, until] => crate::nexosim_ring::run(size.parse()?, until.parse()?),
        ["xdevs", kind, width, depth] => xdevs(kind, width.parse()?, depth.parse()?),
        _ => bail!("no such peer: {}", words.join(" ")),
    }
}

pub fn timings(began: Instant, built: Instant) -> String {
    format!("build={} sim={}", (built - began).as_secs_f64(), built.elapsed().as_secs_f64())
}

#[derive(Serialize, Deserialize)]
pub struct Station {
    pub tokens: u32,
    x: u32,
}

impl Station {
    /// The first has the number 1.
    pub fn new(number: u32) -> Self {
        Self { tokens: 1, x: number.wrapping_mul(2_654_435_761) }
    }

    pub fn service_time(&mut self) -> u64 {
        self.x = self.x.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        u64::from(1 + self.x / 4)
    }
}

/// The queues and draws of `ring.scm`, with no ports and no dispatch.
fn bare_ring(size: u32, hops: u64) -> String {
    let began = Instant::now();
    let mut stations: Vec<_> = (1..=size).map(Station::new).collect();
    let mut agenda: BinaryHeap<_> = (0..size).zip(&mut stations).map(|(i, s)| Reverse((s.service_time(), i))).collect();
    let built = Instant::now();
    let mut clock = 0;
    for _ in 0..hops {
        let Some(Reverse((time, from))) = agenda.pop() else { break };
        clock = time;
        let to = if from + 1 == size { 0 } else { from + 1 };
        let receiver = &mut stations[to as usize];
        receiver.tokens += 1;
        if receiver.tokens == 1 {
            agenda.push(Reverse((clock + receiver.service_time(), to)));
        }
        let sender = &mut stations[from as usize];
        sender.tokens -= 1;
        if sender.tokens > 0 {
            agenda.push(Reverse((clock + sender.service_time(), from)));
        }
    }
    format!("{} clock={clock}", timings(began, built))
}

fn xdevs(kind: &str, width: usize, depth: usize) -> Result<String> {
    let create = match kind {
        "li" => LI::create,
        "hi" => HI::create,
        "ho" => HO::create,
        "homod" => HOmod::create,
        _ => bail!("no such kind of DEVStone: {kind}"),
    };
    let began = Instant::now();
    let mut root = RootCoordinator::new(create(width, depth, 0, 0));
    let built = Instant::now();
    root.simulate(f64::INFINITY);
    Ok(timings(began, built))
}
