//! The scheduler alone, with a host whose processes do what a test says.

use std::cell::RefCell;
use std::ops::Deref;

use super::*;

#[derive(Clone, Copy)]
struct Shared(&'static RefCell<Resource>);

impl Deref for Shared {
    type Target = RefCell<Resource>;

    fn deref(&self) -> &RefCell<Resource> {
        self.0
    }
}

impl PartialEq for Shared {
    fn eq(&self, other: &Shared) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Shared {}

impl Hash for Shared {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        std::ptr::hash(self.0, hasher);
    }
}

#[derive(Clone)]
struct Plain;

impl Host for Plain {
    type Context = ();
    type Value = i32;
    type Body = char;
    type Resource = Shared;
    type Store = &'static RefCell<Store<i32>>;

    const MET: i32 = 1;
    const GIVEN_UP: i32 = 0;

    fn time_after(&mut self, now: f64, duration: f64) -> f64 {
        now + duration
    }

    fn scheduled_capacity(_: Shared, time: f64) -> (u64, f64) {
        if time < 10.0 { (0, 10.0) } else { (1, f64::INFINITY) }
    }

    fn observe(&mut self, (): &(), _: &Process<Plain>, _: Event<Plain>) {}
    fn resource_changed((): &(), _: Shared) {}
    fn store_changed((): &(), _: Self::Store) {}
}

fn resource(capacity: Option<u64>, room: u64, preemption: Option<Preemption>) -> Shared {
    Shared(Box::leak(Box::new(Resource::new(1, capacity, room, preemption).into())))
}

impl Scheduler<Plain> {
    /// Starts a process, and gives it its turn.
    fn enter(&mut self, name: char) {
        self.spawn(name);
        assert_eq!(self.go_on().map(|(_, next, _)| next), Some(name));
    }

    fn ask(&mut self, resource: Shared, priority: f64, patience: f64) -> bool {
        self.request(&(), Request { resource, amount: 1, priority, patience, is_scoped: true, place: 0 })
    }

    /// The time of the next turn, whose it is, and the value that it brings.
    fn go_on(&mut self) -> Option<(f64, char, i32)> {
        while self.next_turn(&()).is_none() {
            let next = Some(self.next_time()).filter(|time| time.is_finite())?;
            self.advance(&(), next);
        }
        let Process { body, value, .. } = *self.running_mut();
        Some((self.now(), body, value))
    }
}

#[test]
fn nobody_gives_up_at_an_instant_at_which_they_are_served() {
    let (mut scheduler, desk) = (Scheduler::new(Plain, 0.0), resource(Some(1), UNLIMITED, None));
    scheduler.enter('a');
    assert!(scheduler.ask(desk, 0.0, 0.0));
    scheduler.wait(4.0);
    for name in ['b', 'c'] {
        scheduler.enter(name);
        assert!(!scheduler.ask(desk, 0.0, 4.0));
    }
    assert_eq!(scheduler.go_on(), Some((4.0, 'a', 1)));
    scheduler.release_scoped(&());
    assert_eq!(
        [scheduler.go_on(), scheduler.go_on(), scheduler.go_on()],
        [Some((4.0, 'b', 1)), Some((4.0, 'c', 0)), None]
    );
}

#[test]
fn a_victim_waits_the_rest_or_the_whole() {
    for (preemption, end) in [(Preemption::Resume, 12.0), (Preemption::Restart, 15.0)] {
        let (mut scheduler, lathe) = (Scheduler::new(Plain, 0.0), resource(Some(1), UNLIMITED, Some(preemption)));
        scheduler.enter('a');
        scheduler.ask(lathe, 1.0, 0.0);
        scheduler.wait(10.0);
        scheduler.advance(&(), 3.0);
        scheduler.enter('b');
        assert!(scheduler.ask(lathe, 0.0, 0.0));
        scheduler.wait(2.0);
        assert_eq!(scheduler.go_on(), Some((5.0, 'b', 1)));
        scheduler.release_scoped(&());
        assert_eq!(scheduler.go_on(), Some((end, 'a', 1)));
    }
}

#[test]
fn a_schedule_is_an_event_only_while_somebody_waits() {
    let (mut scheduler, shop) = (Scheduler::new(Plain, 0.0), resource(None, UNLIMITED, None));
    scheduler.enter('a');
    scheduler.ask(shop, 0.0, 1.0);
    assert_eq!((scheduler.go_on(), scheduler.next_time()), (Some((1.0, 'a', 0)), f64::INFINITY));
    scheduler.ask(shop, 0.0, 20.0);
    assert_eq!(scheduler.go_on(), Some((10.0, 'a', 1)));
}

#[test]
fn timers_that_no_longer_apply_take_no_room() {
    let mut scheduler = Scheduler::new(Plain, 0.0);
    scheduler.enter('a');
    scheduler.enter_scope(Some(1e6), 0, 0);
    for _ in 0..100_000 {
        scheduler.enter_scope(Some(1e9), 0, 0);
        scheduler.wait(1.0);
        scheduler.go_on();
        scheduler.leave_scope();
    }
    assert!(scheduler.bytes() < 2000, "{}", scheduler.bytes());
}

#[test]
fn contents_that_contradict_themselves_are_refused() {
    let mut scheduler = Scheduler::new(Plain, 5.0);
    for name in ['a', 'b'] {
        scheduler.enter(name);
        scheduler.wait(1.0);
    }
    let rebuilt = |change: fn(&mut Contents<Plain>)| {
        let mut contents = scheduler.contents();
        change(&mut contents);
        Scheduler::from_contents(Plain, contents).map(|mut rebuilt| [rebuilt.go_on(), rebuilt.go_on()])
    };
    assert_eq!(rebuilt(|_| ()), Some([Some((6.0, 'a', 1)), Some((6.0, 'b', 1))]));
    assert_eq!(rebuilt(|contents| contents.now = 7.0), None);
    assert_eq!(rebuilt(|contents| contents.processes[0].ticket = contents.processes[1].ticket), None);
    assert_eq!(rebuilt(|contents| contents.processes[0].wait = Wait::Join(2)), None);
    assert_eq!(rebuilt(|contents| contents.processes[0].wait = Wait::Request { since: 0.0, patience_end: 9.0 }), None);
}
