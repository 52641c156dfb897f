//! Multiple values.

use std::borrow::Cow;

use super::heap::Tracer;
use super::{Object, Value, kind, typed};

/// What `values` returns for any number of values but one.
pub struct Values(pub Vec<Value>);
typed!(Values, kind::VALUES, "multiple values");

impl Object for Values {
    fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all(self.0.iter().copied());
    }

    fn label(&self) -> Cow<'static, str> {
        "values".into()
    }

    fn parts(&self) -> Vec<Value> {
        self.0.clone()
    }
}
