//! Ways to run `devs`: to its end, or at a pseudo-terminal.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fmt, fs};

use nix::sys::signal::Signal;
use nix::sys::termios::{LocalFlags, tcgetattr};
use nix::sys::wait::WaitStatus;
use rexpect::session::PtySession;
use tempfile::TempDir;

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// An empty folder to work in, which goes when the test ends.
pub struct Sandbox(TempDir);

pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(tempfile::tempdir().unwrap())
    }

    /// Starts with a copy of what the folder holds.
    pub fn copy_of(folder: &Path) -> Sandbox {
        let sandbox = Sandbox::new();
        for file in files_below(folder) {
            sandbox.write(file.strip_prefix(folder).unwrap(), fs::read(&file).unwrap());
        }
        sandbox
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> &Sandbox {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_devs"));
        command.args(arguments).current_dir(self.path()).env("DEVS_HISTORY", self.path().join("history"));
        command.env("NO_COLOR", "1").env("TERM", "xterm");
        command
    }

    /// The standard output and standard error of another program, which must succeed.
    pub fn other(&self, program: &str, arguments: &[&str]) -> (String, String) {
        let output = Command::new(program).args(arguments).current_dir(self.path()).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(output.status.success(), "{program}: {stderr}");
        (stdout, stderr)
    }

    /// Runs the `sh` blocks of a page of the manual, and returns their standard output.
    pub fn run_commands_of(&self, page: &str) -> String {
        let commands: String = page.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0).collect();
        let folder = Path::new(env!("CARGO_BIN_EXE_devs")).parent().unwrap();
        let path = format!("PATH={}:{}", folder.display(), std::env::var("PATH").unwrap());
        self.other("env", &[&path, "sh", "-e", "-c", &commands]).0
    }

    pub fn devs(&self, arguments: &[&str]) -> Finished {
        self.devs_with_input(arguments, "")
    }

    pub fn devs_with_input(&self, arguments: &[&str], input: &str) -> Finished {
        let mut command = self.command(arguments);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The program may end without reading it.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let (stdout, stderr) = (text(output.stdout), text(output.stderr));
        let status = output.status.code().unwrap_or_else(|| panic!("devs crashed: {}\n{stderr}", output.status));
        Finished { status, stdout, stderr }
    }

    pub fn terminal(&self, arguments: &[&str]) -> Terminal {
        let options = rexpect::reader::Options::new().timeout_ms(Some(60_000)).strip_ansi_escape_codes(true);
        Terminal(rexpect::session::spawn_with_options(self.command(arguments), options).unwrap())
    }
}

/// Whether another program is there to test against. Under CI it must be.
pub fn is_installed(program: &str, probe: &[&str]) -> bool {
    let is_there = Command::new(program).args(probe).output().is_ok_and(|output| output.status.success());
    if !is_there {
        assert!(std::env::var_os("CI").is_none(), "{program} {probe:?} must work under CI");
        // Unlike `eprintln!`, this is not captured.
        std::io::stderr().write_all(format!("skipping a test that needs {program} {probe:?}\n").as_bytes()).unwrap();
    }
    is_there
}

pub fn files_below(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

impl Finished {
    /// The standard output of a run that must have succeeded.
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.status, 0, "{self}");
        self.stdout
    }

    #[track_caller]
    pub fn assert_fails(&self, status: i32, message: &str) {
        assert!(self.status == status && self.stderr.contains(message), "expected {status} and {message:?}:\n{self}");
    }
}

impl fmt::Display for Finished {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", self.stdout)?;
        if !self.stderr.is_empty() {
            write!(formatter, "--- standard error ---\n{}", self.stderr)?;
        }
        if self.status != 0 {
            write!(formatter, "--- exit status {} ---", self.status)?;
        }
        Ok(())
    }
}

pub struct Terminal(PtySession);

impl Terminal {
    /// Waits for the text, and returns what came before it.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    /// Sends keys as they are: `\r` is Enter, `\x03` Ctrl-C and `\x04` Ctrl-D.
    pub fn press(&mut self, keys: impl AsRef<[u8]>) {
        self.0.process().get_file_handle().unwrap().write_all(keys.as_ref()).unwrap();
    }

    /// As it does unless a line editor is at work.
    pub fn reads_whole_lines(&self) -> bool {
        let modes = tcgetattr(self.0.process().get_file_handle().unwrap()).unwrap();
        modes.local_flags.contains(LocalFlags::ICANON)
    }

    /// Sends the signal, and returns the exit status.
    pub fn end_with(&mut self, signal: Signal) -> i32 {
        self.0.process_mut().signal(signal).unwrap();
        match self.0.process().wait().unwrap() {
            WaitStatus::Exited(_, status) => status,
            other => panic!("devs crashed: {other:?}"),
        }
    }

    /// Waits for the prompt, and types a line.
    #[track_caller]
    pub fn enter(&mut self, line: &str) {
        self.expect("devs> ");
        self.press(format!("{line}\r"));
    }

    #[track_caller]
    pub fn leave(mut self) {
        self.expect("devs> ");
        self.press("\x04");
        self.0.exp_eof().unwrap();
    }
}
