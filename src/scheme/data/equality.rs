//! `eqv?`, `equal?`, and hashes that agree with them.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::{BigInteger, BoxedFloat, Text, Value, Vector};

#[inline]
pub fn eqv(a: Value, b: Value) -> bool {
    let same_float =
        || a.get::<BoxedFloat>().zip(b.get::<BoxedFloat>()).is_some_and(|(a, b)| a.0.to_bits() == b.0.to_bits());
    a == b || same_float() || a.get::<BigInteger>().zip(b.get::<BigInteger>()).is_some_and(|(a, b)| a.0 == b.0)
}

#[inline]
pub fn equal(a: Value, b: Value) -> bool {
    a == b || a.is_object() && b.is_object() && equal_objects::<false>(a, b)
}

/// Like `equal`, but `#f` and `()` are one at any depth.
pub fn equal_in_dialect(a: Value, b: Value) -> bool {
    a == b || equal_objects::<true>(a, b)
}

/// Sets of objects that are taken to be equal. Remembering mere pairs would be quadratic on two circular lists.
#[derive(Default)]
struct Classes {
    parents: FxHashMap<Value, Value>,
}

impl Classes {
    fn root(&mut self, mut member: Value) -> Value {
        while let Some(&parent) = self.parents.get(&member) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(member, grandparent);
            member = grandparent;
        }
        member
    }

    /// Gives false if the two were in one set already.
    fn join(&mut self, a: Value, b: Value) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        a != b && self.parents.insert(a, b).is_none()
    }
}

fn equal_objects<const IS_NIL_FALSE: bool>(a: Value, b: Value) -> bool {
    /// Past so many steps the data may be circular, and pairs of objects already met are taken as equal.
    const UNCHECKED_STEPS: usize = 100_000;
    let (mut pending, mut met) = (SmallVec::<[_; 16]>::from_slice(&[(a, b)]), Classes::default());
    let mut steps = 0;
    while let Some((a, b)) = pending.pop() {
        steps += 1;
        let are_false = IS_NIL_FALSE && a.is_false_or_nil() && b.is_false_or_nil();
        if are_false || eqv(a, b) || steps > UNCHECKED_STEPS && !met.join(a, b) {
            continue;
        }
        if let Some(((a_car, a_cdr), (b_car, b_cdr))) = a.split().zip(b.split()) {
            pending.extend([(a_cdr, b_cdr), (a_car, b_car)]);
        } else if let Some((a, b)) = a.get::<Vector>().zip(b.get::<Vector>()).filter(|(a, b)| a.0.len() == b.0.len()) {
            steps += a.0.len();
            pending.extend(a.items().zip(b.items()).filter(|(a, b)| a != b));
        } else if let Some((a, b)) = a.as_record().zip(b.as_record()).filter(|(a, b)| a.shape.id == b.shape.id) {
            pending.extend(a.values().zip(b.values()));
        } else if a.get::<Text>().zip(b.get::<Text>()).is_none_or(|(a, b)| a != b) {
            return false;
        }
    }
    true
}

fn hash_identity(value: Value, hasher: &mut FxHasher) {
    match (value.get::<BigInteger>(), value.get::<BoxedFloat>()) {
        (Some(integer), _) => integer.0.hash(hasher),
        (_, Some(float)) => float.0.to_bits().hash(hasher),
        _ => value.hash(hasher),
    }
}

pub fn eqv_hash(value: Value) -> u64 {
    let mut hasher = FxHasher::default();
    hash_identity(value, &mut hasher);
    hasher.finish()
}

/// Looks at so many parts only, so it ends on any data.
pub fn equal_hash(value: Value) -> u64 {
    const MOST_PARTS: usize = 10_000;
    if !value.is_object() {
        return eqv_hash(value);
    }
    let (mut hasher, mut pending) = (FxHasher::default(), SmallVec::<[_; 16]>::from_slice(&[value]));
    for parts_left in (0..MOST_PARTS).rev() {
        let Some(part) = pending.pop() else { break };
        if let Some((car, cdr)) = part.split() {
            pending.extend([cdr, car]);
        } else if let Some(vector) = part.get::<Vector>() {
            pending.extend(vector.items().take(parts_left.saturating_sub(pending.len())));
        } else if let Some(record) = part.as_record() {
            pending.extend(record.values());
        } else if let Some(text) = part.get::<Text>() {
            text.hash(&mut hasher);
        } else {
            hash_identity(part, &mut hasher);
        }
    }
    hasher.finish()
}
