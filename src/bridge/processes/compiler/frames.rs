//! The variables in scope: how they go into a frame, and come back from one.

use super::{Lowering, constant, local};
use crate::bridge::processes::program::{Place, PlaceName, PlaceNumber, Slot};
use crate::scheme::code::{Code, Entry, Expr, Form, Variable};
use crate::scheme::data::{Error, Position, Result, Symbol};

#[derive(Clone)]
pub struct InScope {
    pub variable: Variable,
    /// A local procedure is no plain data. It is left out of the frame, and made anew from this.
    pub code: Option<&'static Code>,
}

/// What a frame holds.
pub fn kept(scope: &[InScope]) -> impl DoubleEndedIterator<Item = &Variable> {
    scope.iter().filter(|it| it.code.is_none()).map(|it| &it.variable)
}

impl Lowering {
    pub(super) fn keep(&mut self, variable: &Variable) {
        variable.is_in_state.set(true);
        self.scope.push(InScope { variable: variable.clone(), code: None });
    }

    /// One that was declared early may be in scope already.
    pub(super) fn bring_into_scope(&mut self, variable: &Variable, value: &Expr) {
        match value.form {
            _ if variable.is_used_early.get() && self.scope.iter().any(|it| it.variable == *variable) => {}
            Form::Lambda(code) if !variable.is_assigned.get() => {
                variable.is_in_state.set(true);
                self.scope.push(InScope { variable: variable.clone(), code: Some(code) });
            }
            _ => self.keep(variable),
        }
    }

    pub(super) fn is_procedure_before_any_wait(&self, variable: &Variable, steps: &[Expr]) -> bool {
        let defines_it = |step: &Expr| match &step.form {
            Form::Bind(bound, value) => bound == variable && matches!(value.form, Form::Lambda(_)),
            _ => false,
        };
        !variable.is_assigned.get() && steps.iter().take_while(|step| !self.may_wait(step)).any(defines_it)
    }

    /// With the variables that are in scope now.
    pub(super) fn new_place(&mut self, form: &str, position: Position) -> Result<PlaceNumber> {
        if self.places.len() == usize::from(PlaceNumber::MAX) {
            return Err(
                Error::new(format!("a model may wait at no more than {} places", PlaceNumber::MAX)).at(position)
            );
        }
        let ((body, owner), form) = (self.body, Symbol::new(form));
        let count = self.form_counts.entry((body, form)).or_default();
        *count += 1;
        let slots = kept(&self.scope).map(|it| Slot { name: it.name, is_boxed: it.is_boxed() }).collect();
        self.places.push(Place { name: PlaceName { body, form, ordinal: *count }, owner, position, slots });
        Ok((self.places.len() - 1) as PlaceNumber)
    }

    /// The operands that make the frame of a place in the present scope.
    pub(super) fn frame(&self, place: PlaceNumber, position: Position) -> Vec<Expr> {
        let homes = kept(&self.scope).map(|variable| Form::Home(variable.clone()).at(position));
        homes.chain([constant(u32::from(place), position)]).collect()
    }

    /// The steps with which a process comes back to a place in the present scope.
    pub(super) fn resumption(&self, number: PlaceNumber, position: Position) -> Vec<Expr> {
        let call = |name| self.library_call(name, Vec::new(), position);
        let mut homes: Vec<_> = kept(&self.scope).rev().map(|it| (it.clone(), call("%pop-variable!"))).collect();
        let procedures = self.scope.iter().filter_map(|it| Some((&it.variable, Form::Lambda(it.code?).at(position))));
        // Procedures that call each other do so through boxes, which must be there before any of them.
        let (boxed, plain): (Vec<_>, Vec<_>) = procedures.partition(|(variable, _)| variable.is_boxed());
        homes.extend(boxed.iter().map(|&(variable, _)| (variable.clone(), call("%empty-box"))));
        homes.extend(plain.into_iter().map(|(variable, procedure)| (variable.clone(), procedure)));
        let fill = |(variable, procedure)| Form::Assign(Box::new([local(variable, position), procedure])).at(position);
        let entry = Form::Entry(Box::new(Entry { number, homes })).at(position);
        [entry].into_iter().chain(boxed.into_iter().map(fill)).collect()
    }
}
