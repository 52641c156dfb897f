//! Scheme's values, the heap that they live on, and errors, which hold values and print them.
//!
//! The types here refer to each other, and to nothing else of the language but its limits.

mod boxed_numbers;
pub mod characters;
mod class;
mod conversion;
mod duplicate;
mod equality;
mod error;
mod hashing;
pub mod heap;
mod multiple_values;
pub mod number;
mod object;
mod pair;
mod primitive;
pub mod printer;
mod queue;
mod record;
mod singleton;
mod source;
mod symbol;
mod table;
mod text;
mod value;
mod variable_box;
mod vector;

pub use boxed_numbers::{BigInteger, BoxedFloat};
pub use class::{Class, Instance, Member, MemberSite};
pub(crate) use conversion::from_value;
pub use conversion::{FromValue, Length, List};
pub use duplicate::Duplicator;
pub use equality::{equal, equal_hash, equal_in_dialect, eqv, eqv_hash};
pub(crate) use error::fail;
pub use error::{Call, Cause, Context, Error, Result, Topic, suggestion};
pub use multiple_values::Values;
pub(crate) use object::typed;
pub use object::{Object, Typed};
pub use pair::{Pair, cons, cons_at, list, list_onto, placed};
pub use primitive::{Arity, ErasedFunction, Presence, Primitive};
pub use queue::Queue;
pub use record::{Accessor, AccessorNames, Record, Shape};
pub use singleton::{Singleton, Singletons};
pub use source::{HeldSources, Origin, Place, Position, Source};
pub use symbol::Symbol;
pub use table::{Equivalence, Table};
pub use text::{Text, text};
pub use value::{Kind, Value, kind};
pub use variable_box::VariableBox;
pub use vector::{Vector, vector};
