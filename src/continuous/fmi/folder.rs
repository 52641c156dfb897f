//! A temporary folder that goes however the process ends.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};

pub struct Folder {
    path: PathBuf,
    /// A unit may crash, and a sweep kills a run that is late. So another process waits for this one to close its pipe.
    janitor: Cell<Option<Child>>,
}

impl Folder {
    pub fn new() -> Result<Folder> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let made = builder.prefix("devs-fmu-").tempdir().context("cannot make a folder to unpack it in")?;
        let path = std::path::absolute(made.keep())?;
        let mut janitor = Command::new("sh");
        janitor.args(["-c", r#"trap '' HUP INT TERM; read -r line; rm -rf -- "$0""#]).arg(&path);
        janitor.current_dir("/").stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut janitor, 0);
        Ok(Folder { path, janitor: janitor.spawn().ok().into() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn remove(&self) {
        // What cannot be removed is left to the system.
        let _ = std::fs::remove_dir_all(&self.path);
        if let Some(mut janitor) = self.janitor.take() {
            let _ = (janitor.kill(), janitor.wait());
        }
    }

    /// The address of the unit's own files.
    pub fn resources_uri(&self) -> String {
        let escaped = |&byte: &u8| match byte {
            _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        format!("file://{}/resources", self.path.as_os_str().as_encoded_bytes().iter().map(escaped).collect::<String>())
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        self.remove();
    }
}
