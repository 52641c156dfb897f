//! Small models for tests that spell out what they expect.

use devs_scheme::engine::native::{self, Atomic, Handle, Schedule};
use devs_scheme::engine::{Coupled, Mode};

pub const NEVER: f64 = f64::INFINITY;
pub const MODES: [Mode; 2] = [Mode::Classic, Mode::Parallel];

pub type Port = &'static str;
pub type Part<'a> = Handle<'a, Port, u32>;
pub type World<'a> = native::World<'a, Port, u32>;

/// Outputs a 1 on `out` whenever its time is up, and notes its input.
pub struct Timer {
    pub sigma: f64,
    /// Its sigma after an output.
    pub period: f64,
    /// Its sigma after an input. Without one it continues.
    pub delay: Option<f64>,
    /// The time, the elapsed time and the port of each input.
    pub heard: Vec<(f64, f64, Port)>,
    /// Done in each internal transition.
    pub deed: fn(Part<'_>),
}

impl Timer {
    pub fn every(period: f64) -> Self {
        Self { sigma: period, period, delay: None, heard: Vec::new(), deed: |_| {} }
    }

    pub fn once(sigma: f64) -> Self {
        Self { sigma, ..Self::every(NEVER) }
    }

    pub fn relay(delay: f64) -> Self {
        Self { delay: Some(delay), ..Self::every(NEVER) }
    }
}

impl Atomic<Port, u32> for Timer {
    fn time_advance(&self) -> f64 {
        self.sigma
    }

    fn output(&mut self, _: Part<'_>, contents: &mut Vec<(Port, u32)>) {
        contents.push(("out", 1));
    }

    fn internal(&mut self, me: Part<'_>) {
        self.sigma = self.period;
        (self.deed)(me);
    }

    fn external(&mut self, me: Part<'_>, elapsed: f64, bag: &[(Port, u32)]) -> Schedule {
        self.heard.extend(bag.iter().map(|&(port, _)| (me.now(), elapsed, port)));
        self.sigma = self.delay.unwrap_or(self.sigma - elapsed);
        if self.delay.is_some() { Schedule::Anew } else { Schedule::Continue }
    }
}

pub fn heard(model: Part<'_>) -> Vec<(f64, f64, Port)> {
    model.state::<Timer>().unwrap().heard.clone()
}

/// A digraph that passes its input to the first child, the output of each child to the next, and that of the last out.
pub fn line<'a>(name: &str, children: &[Part<'a>]) -> Coupled<Part<'a>> {
    let line = children[0].world().digraph(name);
    line.add_children(children).unwrap();
    line.link(line.model(), "in", children[0], "in").unwrap();
    children.windows(2).for_each(|pair| line.link(pair[0], "out", pair[1], "in").unwrap());
    line.link(children[children.len() - 1], "out", line.model(), "out").unwrap();
    line
}

/// The times of the outputs of the top model.
pub fn times(outputs: &[(f64, Port, u32)]) -> Vec<f64> {
    outputs.iter().map(|output| output.0).collect()
}
