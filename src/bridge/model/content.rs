//! Contents: a value on a port. They are records, so that reading one is a single instruction.

use std::cell::Cell;

use crate::scheme::data::{Error, Record, Result, Shape, Symbol, Value, cons, fail, printer};

pub type Content = (Symbol, Value);

thread_local! {
    static SHAPE: Cell<Option<&'static Shape>> = const { Cell::new(None) };
}

#[inline(always)]
pub fn shape() -> &'static Shape {
    SHAPE.get().unwrap_or_else(|| {
        std::hint::cold_path();
        let shape = Shape::new(Symbol::new("content"), &[Symbol::PORT, Symbol::VALUE]);
        SHAPE.set(Some(shape));
        shape
    })
}

#[inline(never)]
pub fn allocate(port: Value, value: Value) -> Value {
    Record::allocate(shape(), [port, value]).into()
}

#[cold]
pub fn allocate_bag(bag: &[Content]) -> Value {
    bag.iter().rfold(Value::NIL, |rest, &(port, value)| cons(allocate(port.into(), value), rest))
}

/// The port and the value, if this is a content.
#[inline(always)]
pub fn parts(value: Value) -> Option<(Value, Value)> {
    let record = value.get::<Record>().filter(|record| std::ptr::eq(record.shape, shape()))?;
    Some((record.field(0).get(), record.field(1).get()))
}

/// The port and the value that `'port P 'value V` give, in either order. What is left out is `()`.
#[inline(always)]
pub fn from_keywords(mut arguments: &[Value]) -> Result<(Value, Value)> {
    let (mut port, mut value) = (Value::NIL, Value::NIL);
    loop {
        match *arguments {
            [] => return Ok((port, value)),
            [name, given, ..] if name == Symbol::PORT.into() => port = given,
            [name, given, ..] if name == Symbol::VALUE.into() => value = given,
            [name, ..] => return Err(Error::expected("'port or 'value, followed by a value", name)),
        }
        arguments = &arguments[2..];
    }
}

/// Adds what an output function returned: a content, a list of contents, or nothing.
#[inline(always)]
pub fn collect_output(output: Value, contents: &mut Vec<Content>) -> Result<()> {
    match parts(output) {
        Some((port, value)) if let Some(port) = port.peek_symbol() => contents.push((port, value)),
        None if output.is_false_or_nil() || output == Value::UNSPECIFIED => {}
        _ => collect_unusual_output(output, contents)?,
    }
    Ok(())
}

#[cold]
fn collect_unusual_output(output: Value, contents: &mut Vec<Content>) -> Result<()> {
    let mut add = |item: Value| match parts(item) {
        Some((port, value)) if let Some(port) = port.peek_symbol() => {
            contents.push((port, value));
            Ok(())
        }
        Some((port, _)) if port.is_false_or_nil() => Ok(()),
        Some((port, _)) => Err(Error::expected("a symbol as the port of a content", port)),
        None if item.is_false_or_nil() || item == Value::UNSPECIFIED => Ok(()),
        None => fail!("an output must be a content, a list of contents or nothing, but is {}", printer::brief(output)),
    };
    if output.list_length().is_some() { output.items().try_for_each(add) } else { add(output) }
}
