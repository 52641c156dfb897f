//! Reads a host file, which has the syntax of GNU parallel's `--sshloginfile`.
//!
//! An entry is `[@GROUP+GROUP/][JOBS/][COMMAND ][USER[:PASSWORD]@]HOST[:PORT]`. Only what concerns the list as a whole is
//! understood here. The rest, from the command on, is the login, which GNU parallel gets as it stands.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::scheme::program::files;

pub struct Login {
    text: String,
    /// How many runs it takes at once, if the file says so.
    jobs: Option<usize>,
    groups: Vec<String>,
}

impl Login {
    /// A host file for this login alone.
    pub fn as_line(&self) -> String {
        // With a count, GNU parallel does not log in just to count the cores.
        format!("1/{}\n", self.text.replace(',', ",,"))
    }

    /// The login without its password, for messages.
    pub fn name(&self) -> String {
        let (command, address) = self.text.split_at(self.text.rfind(' ').map_or(0, |blank| blank + 1));
        let Some((account, host)) = address.split_once('@') else { return self.text.clone() };
        let user = account.split_once(':').map_or(account, |(user, _)| user);
        format!("{command}{user}@{host}")
    }

    pub fn slots(&self, jobs: Option<NonZeroUsize>, cores: usize) -> usize {
        jobs.map(NonZeroUsize::get).or(self.jobs).unwrap_or(cores)
    }

    fn parse(entry: &str) -> Login {
        let (groups, rest) = match entry.strip_prefix('@') {
            Some(rest) => rest.split_once('/').unwrap_or((rest, "")),
            None => ("", entry),
        };
        let counted = rest.split_once('/').and_then(|(jobs, text)| Some((Some(jobs.parse().ok()?), text)));
        let (jobs, text) = counted.unwrap_or((None, rest));
        Login { text: text.to_owned(), jobs, groups: groups.split_terminator('+').map(str::to_owned).collect() }
    }
}

pub fn read(host_file: &Path) -> Result<Vec<Login>> {
    let mut entries = Vec::new();
    for entry in entries_in(&read_text(host_file)?) {
        if entry == ".." {
            entries.extend(entries_in(&read_text(&own_list())?));
        } else {
            entries.push(entry);
        }
    }
    let logins = logins_of(&entries);
    ensure!(!logins.is_empty(), "{} names no host", host_file.display());
    Ok(logins)
}

fn read_text(path: &Path) -> Result<String> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(files::decode_checked(&bytes, path).map_err(|error| anyhow::Error::msg(error.message.clone()))?.into_owned())
}

/// What `..` stands for: the list in the first of GNU parallel's folders that exists.
fn own_list() -> PathBuf {
    let variable = |name| env::var_os(name).map(PathBuf::from);
    let home = variable("HOME").unwrap_or_default();
    let settings = variable("XDG_CONFIG_HOME").unwrap_or_else(|| home.join(".config"));
    let mut folders = variable("PARALLEL_HOME").into_iter().chain([settings.join("parallel")]);
    folders.find(|folder| folder.is_dir()).unwrap_or_else(|| home.join(".parallel")).join("sshloginfile")
}

/// Line ends and commas separate entries. `,,` and `\,` stand for a comma within one.
fn entries_in(text: &str) -> Vec<String> {
    let mut entries = Vec::new();
    for line in text.lines().filter(|line| !line.trim_start().starts_with('#')) {
        let protected = line.replace("\\,", "\0").replace(",,", "\0");
        entries.extend(protected.split(',').map(|entry| entry.trim().replace('\0', ",")));
    }
    entries.retain(|entry| !entry.is_empty());
    entries
}

/// A login counts once, with the last count that is given for it. A group that stands alone selects its members.
fn logins_of(entries: &[String]) -> Vec<Login> {
    let mut logins: Vec<Login> = Vec::new();
    let mut selected = Vec::new();
    for login in entries.iter().map(|entry| Login::parse(entry)) {
        if login.text.is_empty() {
            selected.extend(login.groups);
        } else if let Some(known) = logins.iter_mut().find(|known| known.text == login.text) {
            known.jobs = login.jobs.or(known.jobs);
        } else {
            logins.push(login);
        }
    }
    let is_selected = |login: &Login| selected.iter().any(|name| login.groups.contains(name) || login.text == *name);
    logins.retain(|login| login.jobs != Some(0) && (selected.is_empty() || is_selected(login)));
    logins
}

#[cfg(test)]
mod tests {
    use super::{entries_in, logins_of};

    fn hosts(text: &str) -> Vec<String> {
        let logins = logins_of(&entries_in(text));
        logins.iter().map(|login| format!("{} on {}", login.slots(None, 64), login.name())).collect()
    }

    #[test]
    fn counts_commands_and_commas_are_read_as_gnu_parallel_reads_them() {
        let text = " # a, b\n\n8/alice@a, b:2222\n2//usr/bin/ssh -J x,,y c\n:\n4/b:2222\n0/d\nbob:secret@e\n";
        let expected = ["8 on alice@a", "4 on b:2222", "2 on /usr/bin/ssh -J x,y c", "64 on :", "64 on bob@e"];
        assert_eq!(hosts(text), expected);
        assert_eq!(logins_of(&entries_in("3/ssh -J x\\,y c"))[0].as_line(), "1/ssh -J x,,y c\n");
    }

    #[test]
    fn a_group_alone_selects_its_members() {
        assert_eq!(hosts("@big+new/8/a\n@small/b\nc"), ["8 on a", "64 on b", "64 on c"]);
        assert_eq!(hosts("@big+new/8/a\n@small/b\nc\n@new"), ["8 on a"]);
    }
}
