//! Finds the expressions whose values are known before the code runs.

use super::{Compiler, Known, Location};
use crate::scheme::code::{Expr, Form};
use crate::scheme::data::{Value, number};

/// How many operations within one another are worked out, so that compiling takes linear time.
const MOST_DEPTH: u32 = 4;

impl Compiler<'_> {
    /// A literal, a variable that is bound to one, or arithmetic on those that does not fail.
    pub(super) fn constant_value(&mut self, expr: &Expr) -> Option<Value> {
        self.constant_within(expr, MOST_DEPTH)
    }

    fn constant_within(&mut self, expr: &Expr, depth: u32) -> Option<Value> {
        let parts = match &expr.form {
            &Form::Constant(value) => return Some(value),
            Form::Local(variable) if let Location::Constant(value) = self.locations[variable] => return Some(value),
            Form::Call(parts) if depth > 0 => parts,
            _ => return None,
        };
        let Known::Primitive(primitive) = self.assumptions.know(&parts[0])? else { return None };
        let operation = match primitive.name {
            "+" => number::add,
            "-" => number::subtract,
            "*" => number::multiply,
            "/" => number::divide,
            _ => return None,
        };
        let (a, b) = match &parts[1..] {
            [b] if primitive.name == "/" => (Value::small(1), b),
            [a, b] => (self.constant_within(a, depth - 1)?, b),
            _ => return None,
        };
        // The code would have to keep a number that is on the heap.
        operation(a, self.constant_within(b, depth - 1)?).ok().filter(|result| !result.is_object())
    }
}
