//! What happens to an error: it gets the calls that led to it, and goes to a handler or back to Rust.

use std::borrow::Cow;
use std::cell::RefCell;

use super::Vm;
use super::call::CallKind;
use super::continuation::Rest;
use super::stack::{Frame, Place};
use crate::scheme::code::{Closure, Code};
use crate::scheme::data::heap::{Rooted, Tracer, allocate};
use crate::scheme::data::{
    Call, Cause, Context, Error, Object, Origin, Position, Result, Topic, Value, kind, printer, typed,
};

/// How many of the innermost frames an error looks at.
const FRAMES_TRACED: usize = 500;
/// Frames beyond the limit for the handler of a recursion that went too deep.
const HANDLER_FRAMES: usize = 10_000;

/// An error as a handler sees it.
pub struct Condition {
    pub message: Value,
    pub irritants: Value,
    /// The message and the irritants as one text.
    pub report: String,
    /// Where it was first raised, in case it is raised again.
    context: RefCell<Option<Context>>,
}
typed!(Condition, kind::CONDITION, "an error object");

impl Condition {
    pub fn allocate(message: Value, irritants: Value, report: String) -> Value {
        allocate(Condition { message, irritants, report, context: None.into() }).into()
    }

    pub fn topic(&self) -> Topic {
        self.context.borrow().as_ref().map_or(Topic::Other, |context| context.topic)
    }
}

impl Object for Condition {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all([self.message, self.irritants]);
    }

    fn label(&self) -> Cow<'static, str> {
        format!("error {}", self.report).into()
    }
}

/// The error that raises a value.
pub fn raised(value: Value) -> Error {
    let cause = Cause::Raised(Rooted::new(value));
    let Some(condition) = value.get::<Condition>() else {
        return Error::caused(cause, format!("{} was raised, and nothing caught it", printer::brief(value)));
    };
    let mut error = Error::caused(cause, &condition.report);
    if let Some(context) = &*condition.context.borrow() {
        error.context = context.clone();
        error.context.is_traced = true;
    }
    error
}

impl Vm {
    /// Calls the current handler and gives the place to go on from, or ends the level and gives the error back.
    #[cold]
    #[inline(never)]
    pub(super) fn signal(&mut self, mut place: Place, mut error: Error) -> Result<Place> {
        if !std::mem::take(&mut error.context.is_traced) {
            self.trace(place, &mut error.context.calls);
            error = self.environment.lost_forms.explain(error);
        }
        error.context.hold_sources();
        let object = match &error.cause {
            _ if self.level.handlers == Value::NIL => None,
            Cause::Fault => Some(Condition::allocate(error.message.as_str().into(), Value::NIL, error.message.clone())),
            Cause::Raised(object) => Some(object.get()),
            Cause::Interrupted | Cause::Exit(_) => None,
        };
        if let Some(object) = object {
            if let Some(condition) = object.get::<Condition>() {
                condition.context.replace(Some(error.context.clone()));
            }
            if self.call_handler(&mut place, object).is_ok() {
                return Ok(place);
            }
        }
        self.abandon_level();
        Err(error)
    }

    fn call_handler(&mut self, place: &mut Place, object: Value) -> Result<()> {
        self.frame_limit = self.frame_limit.max(self.frames.len() + HANDLER_FRAMES);
        let handle = self.above(*place).library_value("%handle")?;
        let start = self.above(*place).top;
        self.stack.reserve(start);
        self.stack[start..start + 2].copy_from_slice(&[handle, object]);
        self.call_slowly(place, start - place.base, 1, CallKind::Plain)
    }

    /// Drops the level's frames, and runs the `after` thunks that they leave open.
    fn abandon_level(&mut self) {
        self.frames.truncate(self.level.floor);
        self.set_rest(Rest::default());
        (self.top, self.level.handlers) = (self.level.bottom, Value::NIL);
        while let Some((winder, outer)) = self.level.winders.split() {
            self.level.winders = outer;
            // The first error is the one to report.
            let _ = winder.split().map(|(_, after)| self.call(after, &[]));
        }
    }

    /// The code and next instruction of each waiting call of this level, innermost first.
    fn waiting_calls(&self, place: Place) -> impl Iterator<Item = (&'static Code, Frame)> {
        let on_stack = (self.frames.get(self.level.floor..).unwrap_or_default(), &self.stack[..place.base]);
        let rests = std::iter::successors(Some(self.level.rest), |rest| Some(rest.segment?.below));
        let saved =
            rests.filter_map(|rest| rest.segment.map(|it| (&it.frames[..rest.frames], &it.values[..rest.values])));
        let callers = [on_stack].into_iter().chain(saved).flat_map(|(frames, values)| {
            frames.iter().rev().scan(values.len(), move |base, frame| {
                *base -= frame.window;
                Some((values.get(*base)?.get::<Closure>()?.code, *frame))
            })
        });
        self.code_at(place).map(|code| (code, Frame { next: place.next, window: 0 })).into_iter().chain(callers)
    }

    pub(super) fn users_position(&self, place: Place) -> Position {
        let mut calls = self.waiting_calls(place).take(FRAMES_TRACED);
        let users = calls.find(|(code, _)| code.lambda.origin != Origin::Library);
        users.map_or(Position::NONE, |(code, frame)| code.position_before(frame.next))
    }

    pub(super) fn is_caller_in_dialect(&self, place: Place) -> bool {
        let mut origins = self.waiting_calls(place).map(|(code, _)| code.lambda.origin);
        origins.find(|&origin| origin != Origin::Library) == Some(Origin::Period)
    }

    /// Adds the user's calls, and the library procedures that they called directly.
    /// `DEVS_LIBRARY_CALLS=1` adds the library's own calls too.
    fn trace(&self, place: Place, calls: &mut Vec<Call>) {
        let shows_library = std::env::var_os("DEVS_LIBRARY_CALLS").is_some();
        let mut library_callee = None;
        for (code, frame) in self.waiting_calls(place).take(FRAMES_TRACED) {
            let procedure = code.lambda.name;
            if code.lambda.origin == Origin::Library && !shows_library {
                library_callee = procedure.filter(|name| !name.name().starts_with('%'));
                continue;
            }
            let callee = library_callee.take().map(|name| (Some(name), Position::NONE));
            for (procedure, position) in callee.into_iter().chain([(procedure, code.position_before(frame.next))]) {
                match calls.iter_mut().find(|call| (call.procedure, call.position) == (procedure, position)) {
                    Some(call) => call.is_repeated = true,
                    None => calls.push(Call { procedure, position, is_repeated: false }),
                }
            }
        }
    }
}
