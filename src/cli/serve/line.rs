//! The line to the program that drives the server: what were its standard input and output.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::os::fd::AsFd;
use std::rc::Rc;

use nix::poll::{PollFd, PollFlags, poll};
use nix::unistd::{dup2_stdin, dup2_stdout};
use serde_json::Value as Json;

use crate::cli::signals;
use crate::scheme::data::{Cause, Error, Result};

const MOST_BYTES: usize = 64 << 20;
/// A signal that comes just before a wait does not end it.
const LONGEST_WAIT_MILLISECONDS: u16 = 200;

pub struct Requests(BufReader<File>);

#[derive(Clone)]
pub struct Replies(Rc<File>);

/// A line, unless it is too long.
pub type Received = Result<Vec<u8>>;

/// From now on standard input is empty, and standard output leads to standard error.
pub fn take() -> io::Result<(File, File)> {
    let [input, output] = [io::stdin().as_fd().try_clone_to_owned()?, io::stdout().as_fd().try_clone_to_owned()?];
    dup2_stdin(File::open("/dev/null")?)?;
    dup2_stdout(io::stderr())?;
    Ok((input.into(), output.into()))
}

impl Requests {
    pub fn new(input: File) -> Requests {
        Requests(BufReader::new(input))
    }

    /// `None` at the end of the input.
    pub fn next(&mut self) -> Result<Option<Received>> {
        let (mut line, mut length) = (Vec::new(), 0);
        loop {
            self.wait()?;
            let available = self.0.fill_buf().map_err(|error| Error::new(format!("cannot read a request: {error}")))?;
            let end = available.iter().position(|&byte| byte == b'\n');
            let taken = end.map_or(available.len(), |end| end + 1);
            length += taken;
            if length <= MOST_BYTES {
                line.extend(&available[..taken]);
            }
            self.0.consume(taken);
            if end.is_some() || taken == 0 {
                let too_long = || Error::new(format!("a request may have at most {} MiB", MOST_BYTES >> 20));
                return Ok((length > 0).then(|| if length <= MOST_BYTES { Ok(line) } else { Err(too_long()) }));
            }
        }
    }

    /// Fails once a signal has ended the session.
    fn wait(&self) -> Result<()> {
        let mut input = [PollFd::new(self.0.get_ref().as_fd(), PollFlags::POLLIN)];
        while self.0.buffer().is_empty() && poll(&mut input, LONGEST_WAIT_MILLISECONDS).unwrap_or(0) == 0 {
            signals::check()?;
        }
        Ok(())
    }
}

impl Replies {
    pub fn new(output: File) -> Replies {
        Replies(Rc::new(output))
    }

    pub fn send(&self, reply: &Json) -> Result<()> {
        let mut line = serde_json::to_vec(reply).expect("it is JSON already");
        line.push(b'\n');
        (&*self.0).write_all(&line).map_err(|_| Error::caused(Cause::Exit(0), "the output was closed"))
    }
}
