//! Comparing two models.

use crate::bridge::isomorphism::Comparison;
use crate::bridge::model::Model;
use crate::scheme::data::{cons, list};
use crate::scheme::vm::primitives;

primitives! {
    "%isomorphic?" [vm] (a: Model, b: Model) { Comparison::new(vm).are_isomorphic(a, b)? }
    "%isomorphic-components?" [vm] (a: Model, b: Model) { Comparison::new(vm).have_isomorphic_components(a, b)? }
    "%isomorphic-coupling?" [vm] (a: Model, b: Model) { Comparison::new(vm).have_isomorphic_coupling(a, b)? }
    // `((a . b) ...)` for all models within `a`, in preorder, or `#f` if the two are not isomorphic.
    "%correspondence" [vm] (a: Model, b: Model) {
        let pairs = Comparison::new(vm).correspondence(a, b)?;
        pairs.map(|pairs| list(pairs.into_iter().map(|(a, b)| cons(a.into(), b.into()))))
    }
    // A sentence, or `#f`.
    "%model-difference" [vm] (a: Model, b: Model) { Comparison::new(vm).difference(a, b)? }
}
