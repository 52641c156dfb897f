//! Contents and bags that a run fills again and again, so that an event need allocate none.
//!
//! They go only to functions that are known not to keep them.

use std::cell::RefCell;

use crate::bridge::model::{Content, content};
use crate::scheme::data::heap::Tracer;
use crate::scheme::data::{Record, Value, cons};

pub struct ReusableContents {
    pub output: &'static Record,
    input: &'static Record,
    /// Element n is a list of n + 1 contents, whose tail is the element before. With each list is its first content.
    bags: RefCell<Vec<(Value, &'static Record)>>,
}

fn blank() -> &'static Record {
    Record::allocate(content::shape(), [Value::NIL; 2])
}

#[inline(always)]
fn fill(content: &Record, (port, value): Content) {
    content.field(0).set(port.into());
    content.field(1).set(value);
}

impl Default for ReusableContents {
    fn default() -> ReusableContents {
        ReusableContents { output: blank(), input: blank(), bags: RefCell::default() }
    }
}

impl ReusableContents {
    #[inline(always)]
    pub fn content(&self, content: Content) -> Value {
        let input = self.input;
        fill(input, content);
        input.into()
    }

    /// Its contents are left over from earlier bags.
    #[inline(always)]
    pub fn bag_of_size(&self, size: usize) -> Value {
        let known = self.bags.borrow().get(size.wrapping_sub(1)).map(|&(list, _)| list);
        known.unwrap_or_else(|| self.new_bag_of_size(size))
    }

    #[cold]
    fn new_bag_of_size(&self, size: usize) -> Value {
        let mut bags = self.bags.borrow_mut();
        while bags.len() < size {
            let (content, rest) = (blank(), bags.last().map_or(Value::NIL, |&(list, _)| list));
            bags.push((cons(content.into(), rest), content));
        }
        bags[..size].last().map_or(Value::NIL, |&(list, _)| list)
    }

    #[inline(always)]
    pub fn bag(&self, bag: &[Content]) -> Value {
        let (list, bags) = (self.bag_of_size(bag.len()), self.bags.borrow());
        bags[..bag.len()].iter().rev().zip(bag).for_each(|(&(_, record), &content)| fill(record, content));
        list
    }

    pub fn visit(&self, tracer: &mut Tracer) {
        tracer.visit_all([self.output, self.input]);
        tracer.visit(self.bags.borrow().last().map(|&(list, _)| list));
    }
}
