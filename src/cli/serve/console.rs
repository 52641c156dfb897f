//! What a program prints during a request. It is sent at once if the request streams, and else kept for the reply.

use std::cell::RefCell;

use serde_json::{Value as Json, json};

use super::Reply;
use super::line::Replies;
use crate::scheme::data::{Result, fail};
use crate::scheme::runtime::port::Diversion;

const MOST_BYTES: usize = 64 << 20;

pub struct Console {
    replies: Replies,
    printed: RefCell<Printed>,
}

#[derive(Default)]
struct Printed {
    /// That of a request that streams.
    id: Option<Json>,
    output: String,
    warnings: Vec<String>,
    /// The rest of standard error, such as the summaries of runs.
    notes: String,
    bytes: usize,
}

impl Console {
    pub fn new(replies: Replies) -> Console {
        Console { replies, printed: RefCell::default() }
    }

    pub fn begin(&self, id_to_stream: Option<Json>) {
        self.printed.replace(Printed { id: id_to_stream, ..Printed::default() });
    }

    pub fn conclude(&self, reply: &mut Reply) {
        let Printed { output, warnings, notes, .. } = self.printed.take();
        reply.extend([("output".to_owned(), output.into()), ("warnings".to_owned(), warnings.into())]);
        reply.extend((!notes.is_empty()).then(|| ("notes".to_owned(), notes.into())));
    }

    fn add(&self, stream: &str, text: &str, keep: impl FnOnce(&mut Printed)) -> Result<()> {
        let mut printed = self.printed.borrow_mut();
        if let Some(id) = &printed.id {
            return self.replies.send(&json!({"id": id, "stream": stream, "text": text}));
        }
        printed.bytes += text.len();
        if printed.bytes > MOST_BYTES {
            fail!("a request may print at most {} MiB, unless it streams", MOST_BYTES >> 20);
        }
        keep(&mut printed);
        Ok(())
    }
}

impl Diversion for Console {
    fn print(&self, text: &str) -> Result<()> {
        self.add("output", text, |printed| printed.output += text)
    }

    fn remark(&self, text: &str) -> Result<()> {
        if text.starts_with("warning:") {
            self.add("warnings", text, |printed| printed.warnings.push(text.trim_end().to_owned()))
        } else {
            self.add("notes", text, |printed| printed.notes += text)
        }
    }
}
