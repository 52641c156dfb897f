//! The ring of `ring.scm` on the `nexosim` crate, with one thread. A unit of time is a nanosecond.

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use nexosim::model::{Context, Model, schedulable};
use nexosim::ports::Output;
use nexosim::simulation::{Mailbox, SimInit};
use nexosim::time::MonotonicTime;
use serde::{Deserialize, Serialize};

use crate::peers::{Station, timings};

#[derive(Serialize, Deserialize)]
struct Server {
    station: Station,
    out: Output<()>,
}

#[Model]
impl Server {
    fn serve(&mut self, context: &Context<Self>) {
        let delay = Duration::from_nanos(self.station.service_time());
        context.schedule_event(delay, schedulable!(Self::finish), ()).expect("the delay is positive");
    }

    #[nexosim(init)]
    async fn init(&mut self, context: &Context<Self>) {
        self.serve(context);
    }

    fn receive(&mut self, (): (), context: &Context<Self>) {
        self.station.tokens += 1;
        if self.station.tokens == 1 {
            self.serve(context);
        }
    }

    #[nexosim(schedulable)]
    async fn finish(&mut self, (): (), context: &Context<Self>) {
        self.out.send(()).await;
        self.station.tokens -= 1;
        if self.station.tokens > 0 {
            self.serve(context);
        }
    }
}

/// It steps from one instant to the next, so it is run until the time of the last hop.
pub fn run(size: u32, until: u64) -> Result<String> {
    let began = Instant::now();
    let mailboxes: Vec<Mailbox<Server>> = (0..size).map(|_| Mailbox::new()).collect();
    let mut servers: Vec<_> = (1..=size).map(|n| Server { station: Station::new(n), out: Output::default() }).collect();
    for (server, next) in servers.iter_mut().zip(mailboxes.iter().cycle().skip(1)) {
        server.out.connect(Server::receive, next);
    }
    let add = |bench: SimInit, (server, mailbox)| bench.add_model(server, mailbox, "station");
    let mut simulation = servers
        .into_iter()
        .zip(mailboxes)
        .fold(SimInit::with_num_threads(1), add)
        .init(MonotonicTime::EPOCH)
        .map_err(|error| anyhow!("{error}"))?;
    let built = Instant::now();
    simulation.step_until(Duration::from_nanos(until)).map_err(|error| anyhow!("{error}"))?;
    Ok(timings(began, built))
}
