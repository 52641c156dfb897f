//! What a request that is to `show` its value gets: a picture, a table, or the report of the latest run.

use std::rc::Rc;
use std::time::{Duration, Instant};

use serde_json::json;

use super::Reply;
use crate::bridge::run::Runs;
use crate::cli::commands;
use crate::output::event::{Recording, plain_text, stop_recording};
use crate::output::{markup, report};
use crate::scheme::data::{Cause, Result, Value, fail};
use crate::scheme::runtime::port;
use crate::scheme::vm::Vm;

const MOST_ROWS: usize = 100;
/// After a request that takes longer, the user is told once what recording costs.
const LONG_WAIT: Duration = Duration::from_secs(2);
const HELP: &str =
    ",report [on | off] shows the report of the latest run. Off, nothing is recorded, and runs are faster.\n";

#[derive(Default)]
pub struct Notebook {
    recording: Option<Rc<Recording>>,
    /// The report that this request has asked for.
    page: Option<String>,
    began: Option<Instant>,
    has_told_cost: bool,
}

impl Notebook {
    pub fn begin(&mut self) {
        (self.page, self.began) = (None, Some(Instant::now()));
    }

    pub fn conclude(&mut self, vm: &Vm) {
        let was_long = self.began.take().is_some_and(|began| began.elapsed() > LONG_WAIT);
        if was_long && self.recording.is_some() && !std::mem::replace(&mut self.has_told_cost, true) {
            port::warn(
                vm,
                "note: runs are recorded for ,report, which can make them 20 times slower; ,report off stops that",
            );
        }
    }

    fn record(&mut self, vm: &Vm) {
        if self.recording.is_none() {
            let recording = self.recording.insert(report::keep(vm));
            vm.singleton::<Runs>().observers.borrow_mut().push(recording.clone());
        }
    }

    fn stop_recording(&mut self, vm: &mut Vm) -> Result<()> {
        self.recording.take().map_or(Ok(()), |recording| stop_recording(vm, &recording))
    }

    /// `line` is what follows the comma.
    pub fn obey(&mut self, vm: &mut Vm, line: &str) -> Result<()> {
        match line.to_lowercase().split_whitespace().collect::<Vec<_>>()[..] {
            ["report"] => {
                let Some(recording) = &self.recording else { fail!("runs are not recorded; ,report on starts that") };
                self.page = recording.page(vm)?;
                Ok(())
            }
            ["report", "on"] => {
                self.record(vm);
                Ok(())
            }
            ["report", "off"] => self.stop_recording(vm),
            ["report", ..] => fail!("expected ,report [on | off]"),
            ["help"] => commands::obey(vm, line).and_then(|()| port::print(vm, HELP)),
            _ => commands::obey(vm, line),
        }
    }

    /// By media type. It is empty if the value has only its text.
    pub fn display(&mut self, vm: &mut Vm, value: Value) -> Result<Reply> {
        let shown = if let Some(page) = self.page.take() {
            let (page, style) =
                (page.replace('&', "&amp;").replace('"', "&quot;"), "width: 100%; height: 700px; border: 0");
            Some((
                "text/html",
                format!("<iframe sandbox=\"allow-scripts\" style=\"{style}\" srcdoc=\"{page}\"></iframe>"),
            ))
        } else if let Some(table) = table(value) {
            Some(("text/html", table))
        } else {
            picture(vm, value)?.map(|svg| ("image/svg+xml", svg))
        };
        Ok(shown.into_iter().map(|(kind, data)| (kind.to_owned(), json!(data))).collect())
    }
}

/// A model that is too large to draw is still a good value.
fn picture(vm: &mut Vm, value: Value) -> Result<Option<String>> {
    match vm.call_library("%picture-to-show", &[value]) {
        Err(error) if !matches!(error.cause, Cause::Interrupted) => {
            port::warn(vm, &format!("note: there is no picture: {}", error.message));
            Ok(None)
        }
        svg => Ok(svg?.as_string()),
    }
}

/// Of rows as `read-table` gives them: association lists that all have the same symbols as their keys.
fn table(value: Value) -> Option<String> {
    let entries = |row: Value| -> Option<(Vec<_>, Vec<_>)> {
        let pairs = row.to_vec()?.into_iter().map(|entry| entry.split().filter(|(key, _)| key.peek_symbol().is_some()));
        pairs.collect()
    };
    let text = |cell| if cell == Value::FALSE { String::new() } else { plain_text(cell) };
    let rows = value.to_vec()?;
    let (keys, _) = entries(*rows.first()?).filter(|(keys, _)| !keys.is_empty())?;
    let cells =
        |&row| entries(row).filter(|(own, _)| *own == keys).map(|(_, cells)| cells.into_iter().map(text).collect());
    let shown: Vec<Vec<_>> = rows.iter().take(MOST_ROWS).map(cells).collect::<Option<_>>()?;
    let rest = rows.len().checked_sub(MOST_ROWS + 1).map(|rest| markup::note(&format!("and {} more rows", rest + 1)));
    Some(markup::table(&Vec::from_iter(keys.into_iter().map(plain_text)), shown) + &rest.unwrap_or_default())
}
