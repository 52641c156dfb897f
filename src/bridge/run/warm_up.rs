//! The warm-up of a run. It is no event: collectors ask whether it has ended.

use super::Root;
use crate::engine::Status;

#[derive(Clone, Copy, PartialEq)]
pub struct WarmUp {
    pub time: f64,
    pub has_ended: bool,
}

impl WarmUp {
    /// That of a run which starts at `clock`. A resumed run goes on with its own, unless it is asked for another.
    pub(super) fn choose(asked: Option<f64>, resumed: Option<WarmUp>, clock: f64) -> Option<WarmUp> {
        match asked {
            Some(time) if resumed.is_none_or(|resumed| resumed.time != time) => {
                Some(WarmUp { time: time.max(clock), has_ended: false })
            }
            _ => resumed,
        }
    }
}

impl Root {
    /// When the warm-up ended, if it has.
    #[inline]
    pub fn warm_up_end(self) -> Option<f64> {
        let WarmUp { time, has_ended } = self.0.warm_up.get()?;
        (has_ended || self.clock() > time).then_some(time)
    }

    /// When the warm-up is to end, if it has not.
    pub fn pending_warm_up(self) -> Option<f64> {
        self.0.warm_up.get().filter(|_| self.warm_up_end().is_none()).map(|warm_up| warm_up.time)
    }

    /// A run that pauses after the events at the time of its warm-up has ended that, whatever it is given then.
    pub(super) fn note_end_of_warm_up(self) {
        if let Some(WarmUp { time, .. }) = self.0.warm_up.get()
            && self.status() == Status::Ready
            && (self.clock() > time || self.clock() == time && self.next_time() > time)
        {
            self.0.warm_up.set(Some(WarmUp { time, has_ended: true }));
        }
    }
}
