//! Puts the engine's errors into the modeller's words.

use super::time::to_string as time;
use super::{Function, Model, kernel};
use crate::engine::{self, Coupled, MAX_ARRIVALS, MAX_MESSAGES};
use crate::scheme::code::Closure;
use crate::scheme::data::{Error, Position};

/// Some of the paths, for a message.
fn first_paths(models: &[Model]) -> String {
    const MOST: usize = 8;
    let paths = models.iter().take(MOST).map(|model| model.brief_path()).collect::<Vec<_>>().join(", ");
    if models.len() > MOST { format!("{paths} and {} more", models.len() - MOST) } else { paths }
}

fn not_a_child(coupled: Model, model: Model) -> String {
    let has_namesake = Coupled::of(coupled).is_some_and(|coupled| kernel::child_named(coupled, model.name()).is_some());
    let hint =
        if has_namesake { " (another model of that name is: was it defined again, or is this a copy?)" } else { "" };
    format!("{} is not a child of {}{hint}", model.name(), coupled.brief_path())
}

impl From<engine::Error<Model>> for Error {
    #[cold]
    fn from(error: engine::Error<Model>) -> Error {
        use engine::Error::*;
        let path = Model::brief_path;
        Error::new(match error {
            Host { error, .. } => return error,
            BadTimeAdvance { model, advance, time: now } => {
                format!(
                    "the time advance of {} is {} at time {}, but must be 0 or more",
                    path(model),
                    time(advance),
                    time(now)
                )
            }
            BadElapsed { model, elapsed, advance } => {
                format!(
                    "the elapsed time of {} is {}, but must lie between 0 and its time advance, {}",
                    path(model),
                    time(elapsed),
                    time(advance)
                )
            }
            BadSavedTimes { model, last, next } => {
                format!(
                    "the saved events of {}, at {} and {}, do not enclose the clock",
                    path(model),
                    time(last),
                    time(next)
                )
            }
            BadTime(value) => format!("{} is not a time", time(value)),
            BadResolution(value) => format!("the resolution must be a positive number, but is {}", time(value)),
            BadSelection { coupled, chosen } => {
                format!("the select function of {} chose {}, which is not imminent", path(coupled), chosen.name())
            }
            EndlessInstant { time: now, steps, models } => {
                let message = format!(
                    "time does not advance: {steps} steps at time {}, in a loop of {}",
                    time(now),
                    first_paths(&models)
                );
                return Error::new(message)
                    .note("if the model needs that many, raise the limit with (set-instant-limit! STEPS)");
            }
            TooManyArrivals { model, port } => {
                format!("one content on the port {port} of {} takes more than {MAX_ARRIVALS} routes", path(model))
            }
            TooManyMessages { time: now } => {
                format!("one step at time {} delivers more than {MAX_MESSAGES} contents", time(now))
            }
            NotInitialized => "the root has no model yet: use (initialize ROOT MODEL) first".to_owned(),
            Reentered => "a run cannot be stepped, reset or initialized from inside one of its own steps".to_owned(),
            Broken => {
                "the run was broken off in the middle of a step, and cannot go on: reset or restore it".to_owned()
            }
            Superseded { model } => {
                format!(
                    "this root no longer has its models: {} was regrouped, resumed or initialized in another run since",
                    model.name()
                )
            }
            Busy { model } => format!("{} is in a run that is in the middle of a step", path(model)),
            OccursTwice { model } => format!("{} would occur twice in one run: use a copy of it", model.name()),
            NotAChild { coupled, model } => not_a_child(coupled, model),
            SelfCoupling { coupled, model } => {
                format!("{} cannot be coupled to itself in {}", model.name(), path(coupled))
            }
            Feedthrough { coupled } => {
                format!("the input of {} cannot be coupled straight to its own output", path(coupled))
            }
            DuplicateName { coupled, model } => {
                format!("{} cannot have two children named {}", path(coupled), model.name())
            }
            InsideItself { coupled, model } => {
                format!("{} cannot be a child of {}: that would put a model inside itself", model.name(), path(coupled))
            }
            Exhausted { coupled } => format!("{} has been given more than 2^32 children or couplings", path(coupled)),
            NotADigraph { coupled } => {
                format!("{} is a kernel model, whose couplings follow from its rule", path(coupled))
            }
            NotAKernel { coupled } => format!("{} is not a kernel model", path(coupled)),
            Rule { coupled, error } => format!("{}: {error}", path(coupled)),
        })
    }
}

impl Model {
    /// Where the user wrote one of its functions, as the place for a warning about the model.
    pub fn definition_position(self) -> Position {
        let functions = [Function::Internal, Function::External, Function::Output];
        let closures = functions.into_iter().filter_map(|function| self.given_function(function)?.get::<Closure>());
        let mut positions = closures.map(|closure| closure.code.lambda.body.position);
        positions.find(|position| position.is_in_user_code()).unwrap_or_default()
    }
}
