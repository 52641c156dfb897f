//! Tidies the terminal where the line editor cannot: after a signal, and after input that it gave up on.

#[cfg(unix)]
pub use self::unix::Tty;

#[cfg(unix)]
mod unix {
    use std::fs::File;
    use std::io::{self, IsTerminal, Write};
    use std::os::fd::AsFd;

    use nix::poll::{PollFd, PollFlags, poll};
    use nix::sys::termios::{LocalFlags, SetArg, SpecialCharacterIndices, Termios, tcgetattr, tcsetattr};
    use nix::unistd::{getpgrp, read, tcgetpgrp};

    const BRACKETED_PASTE_OFF: &[u8] = b"\x1b[?2004l";
    /// Enter, Ctrl-C and Ctrl-D.
    const LINE_ENDS: &[u8] = b"\r\n\x03\x04";
    /// What follows a line end as soon as this belongs to the same paste.
    const PASTE_MILLISECONDS: u8 = 50;

    /// The terminal and its usual modes, unless it has gone. A signal may take it from standard input meanwhile.
    pub struct Tty(Option<(File, Termios)>);

    impl Tty {
        pub fn of_standard_input() -> Tty {
            let device = io::stdin().as_fd().try_clone_to_owned().ok().map(File::from);
            Tty(device.and_then(|device| tcgetattr(&device).ok().map(|modes| (device, modes))))
        }

        /// Undoes what the editor has set.
        pub fn restore(&self) {
            let Some((device, modes)) = &self.0 else { return };
            // In the background, the terminal is the shell's, and touching it would stop this process.
            if tcgetpgrp(device).is_ok_and(|foreground| foreground != getpgrp()) {
                return;
            }
            if tcgetattr(device).is_ok_and(|present| present != *modes) {
                let _ = tcsetattr(device, SetArg::TCSANOW, modes);
                if io::stdout().is_terminal() {
                    let _ = io::stdout().write_all(BRACKETED_PASTE_OFF).and_then(|()| io::stdout().flush());
                }
            }
        }

        /// Drops all keys up to the end of the line, and all lines of a paste. `announce` is called once they are hidden.
        pub fn drop_line(&self, announce: impl FnOnce()) {
            let Some((device, modes)) = &self.0 else { return announce() };
            let mut silent = modes.clone();
            silent.local_flags.remove(LocalFlags::ICANON | LocalFlags::ECHO | LocalFlags::ISIG);
            silent.control_chars[SpecialCharacterIndices::VMIN as usize] = 1;
            let _ = tcsetattr(device, SetArg::TCSANOW, &silent);
            announce();
            let mut keys = [0; 1024];
            while let Ok(count @ 1..) = read(io::stdin(), &mut keys) {
                if LINE_ENDS.contains(&keys[count - 1]) && !is_more_coming(device) {
                    break;
                }
            }
            let _ = tcsetattr(device, SetArg::TCSANOW, modes);
        }
    }

    fn is_more_coming(device: &File) -> bool {
        poll(&mut [PollFd::new(device.as_fd(), PollFlags::POLLIN)], PASTE_MILLISECONDS).is_ok_and(|ready| ready > 0)
    }
}

/// Other systems have no such signals, and their consoles hand over whole characters.
#[cfg(not(unix))]
pub struct Tty;

#[cfg(not(unix))]
impl Tty {
    pub fn of_standard_input() -> Tty {
        Tty
    }

    pub fn restore(&self) {}

    pub fn drop_line(&self, announce: impl FnOnce()) {
        announce();
    }
}
