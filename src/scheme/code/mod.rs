//! Programs in the forms that the expander, the compiler and the VM hand to each other, and their global variables.

mod bytecode;
mod environment;
mod lost_forms;
mod procedure;
mod selection;
mod tree;

pub use bytecode::{Bytecode, Offset, Op, Orders, Register};
pub use environment::{Environment, Global, Trust};
pub use procedure::{ArgumentUses, Closure, Code, Lambda, Procedure};
pub use selection::Selection;
pub use tree::{Entry, Expr, Form, Loop, Variable};
