//! `devs check` and `devs draw`, which load a script up to its first run and then look at what it has built.

use std::path::Path;

use anyhow::ensure;

use super::arguments::Options;
use super::session::Session;
use super::{PROGRAM_FAILED, plain};
use crate::Interpreter;
use crate::bridge::run::Runs;
use crate::output::drawing::Format;
use crate::scheme::data::{Cause, Error, Result, Value};
use crate::scheme::reader::read_data;
use crate::scheme::runtime::port::{Channel, Port, Ports};

/// `inspect` gets the model that was about to run, or `#f`.
fn before_first_run(
    file: &Path,
    options: Options,
    inspect: impl FnOnce(&mut Interpreter, Value) -> Result<()>,
) -> anyhow::Result<u8> {
    ensure!(file.is_file(), "there is no script {}", file.display());
    Ok(Session::new(options, Some(file))?.run(|interpreter| {
        let (runs, ports) = (interpreter.vm.singleton::<Runs>(), interpreter.vm.singleton::<Ports>());
        runs.ends_program.set(true);
        ports.output.set(Port::allocate(Channel::Discard));
        let loaded = interpreter.load_file(file);
        runs.ends_program.set(false);
        ports.output.set(Port::allocate(Channel::Console));
        match loaded {
            Err(error) if !matches!(error.cause, Cause::Exit(0)) => Err(error),
            _ => inspect(interpreter, runs.latest.get().and_then(|root| root.top()).into()),
        }
    }))
}

pub fn check(file: &Path, options: Options) -> anyhow::Result<u8> {
    before_first_run(file, options, |interpreter, top| {
        match interpreter.vm.call_library("%check-program", &[top])?.as_fixnum() {
            Some(0) => Ok(()),
            _ => Err(Error::caused(Cause::Exit(PROGRAM_FAILED), "the check found errors")),
        }
    })
}

pub fn check_picture_path(out: &Path) -> anyhow::Result<()> {
    Format::of(out).map_err(plain)?;
    ensure!(std::path::absolute(out)?.with_file_name("").is_dir(), "there is no folder for {}", out.display());
    Ok(())
}

pub fn draw(file: &Path, name: &str, out: &Path, options: Options) -> anyhow::Result<u8> {
    check_picture_path(out)?;
    before_first_run(file, options, |interpreter, _| {
        let named = match read_data(name)?[..] {
            [symbol] if symbol.peek_symbol().is_some() => interpreter.vm.call_library("%thing-to-draw", &[symbol])?,
            _ => Value::FALSE,
        };
        let thing = if named.is_true() { named } else { interpreter.evaluate_text("draw", name)? };
        interpreter.vm.call_library("draw", &[thing, out.display().to_string().into()]).map(drop)
    })
}
