//! `devs sweep --hosts`, through an SSH server of its own and through a mock of `ssh`.

use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::symlink;
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use crate::support::{Finished, Sandbox, is_installed};
use crate::sweeps::{files, install, rows, search_path, study, sweep};
use crate::tables::WORKBOOK;

/// Runs the command on this machine, in the way that the name of the host says.
const SSH: &str = r#"#!/usr/bin/env bash
host=$1; shift 2
tools=$(dirname "$0")
echo "$host" >> "$tools/logins"
cd /
login() { sh -c "$*"; }
# Passes on so many replies, and then the line is dead.
cut_after() { for _ in $(seq "$1"); do IFS= read -r reply && printf '%s\n' "$reply"; done; }
other_path() { read -r _; echo /nowhere/devs; exec cat; }
case $host in
    dead*) echo "ssh: connect to host $host port 22: Connection refused" >&2; exit 255 ;;
    barred) echo 'This account is currently not available.'; exit 1 ;;
    hanging) exec sleep 1000 ;;
    doomed*) login "$@" | cut_after 1 ;;
    flaky) login "$@" | cut_after 7 ;;
    mortal) mkdir "$tools/died" || exit 255; login "$@" | cut_after 3 ;;
    bare) PATH=/usr/bin:/bin login "$@" < <(other_path 2> /dev/null) ;;
    elsewhere) login "$@" < <(other_path 2> /dev/null) ;;
    latin) printf 'Caf\xe9\n'; printf 'Caf\xe9\n' >&2; login "$@" ;;
    unended) printf 'Welcome {"to": '; login "$@" ;;
    tcsh | zsh | fish) SHELL=$(command -v "$host") HOME=$tools exec "$host" -c "$*" ;;
    *) login "$@" ;;
esac
"#;

/// Machines that are all this one.
pub struct Network(Sandbox);

impl Network {
    pub fn new() -> Option<Network> {
        let tools = is_installed("parallel", &["--version"]).then(Sandbox::new)?;
        install(&tools, "ssh", SSH);
        Some(Network(tools))
    }

    pub fn command(&self, sandbox: &Sandbox, arguments: &[&str], hosts: &str) -> Command {
        let mut command = sandbox.command(arguments);
        command.arg("--hosts").arg(self.0.write("hosts", hosts).path().join("hosts"));
        command.env("PATH", search_path(&self.0));
        command
    }

    pub fn devs(&self, sandbox: &Sandbox, arguments: &[&str], hosts: &str) -> Finished {
        finish(&mut self.command(sandbox, arguments, hosts))
    }

    /// Each list of hosts must give the files that this machine gives.
    #[track_caller]
    fn assert_all_work(&self, lists: &[&str]) {
        let sandbox = study();
        sandbox.devs(&sweep("here", &[])).output();
        for (index, hosts) in lists.iter().enumerate() {
            let out = format!("there-{index}");
            let finished = self.devs(&sandbox, &sweep(&out, &[]), hosts);
            assert_eq!(finished.status, 0, "{hosts}: {finished}");
            assert_eq!(files(&sandbox, &out), files(&sandbox, "here"), "{hosts}");
        }
    }

    fn logins_to(&self, host: &str) -> usize {
        self.0.read("bin/logins").lines().filter(|&line| line == host).count()
    }
}

pub fn finish(command: &mut Command) -> Finished {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Finished { status: output.status.code().unwrap(), stdout, stderr }
}

/// Scheme that writes the status line of its process to a file, and then waits to be ended.
pub fn wait_for_ever(status_file: &str) -> String {
    format!(
        "(call-with-output-file {status_file} (lambda (file) (write (call-with-input-file \"/proc/self/stat\" read-line) file)))
         (let wait () (wait))"
    )
}

/// The ids of the process that has reached [`wait_for_ever`], and of its parent.
pub fn waiting_process(sandbox: &Sandbox, status_file: &str) -> [String; 2] {
    let status = (0..1200).find_map(|_| {
        thread::sleep(Duration::from_millis(50));
        fs::read_to_string(sandbox.path().join(status_file)).ok().filter(|status| status.ends_with('"'))
    });
    let fields: Vec<_> = status.as_deref().expect("a run is waiting").trim_matches('"').split(' ').collect();
    [fields[0].to_owned(), fields[3].to_owned()]
}

/// Scheme that does something in the first run to find the file `trap` in this folder.
fn once(folder: &Sandbox, action: &str) -> String {
    format!("(when (guard (e (#t #f)) (delete-file {:?}) #t) {action})", folder.path().join("trap"))
}

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

pub fn closed_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// Starts sshd on the loopback address with keys of its own, and returns it with a line for a host file.
fn start_server(keys: &Sandbox) -> (Server, String) {
    for key in ["host", "user"] {
        keys.other("ssh-keygen", &["-q", "-t", "ed25519", "-N", "", "-f", key]);
    }
    let (port, folder) = (closed_port(), keys.path().display());
    let settings = format!(
        "HostKey {folder}/host\nAuthorizedKeysFile {folder}/user.pub\nPasswordAuthentication no\nStrictModes no\nPidFile none"
    );
    keys.write("sshd_config", format!("ListenAddress 127.0.0.1:{port}\n{settings}\n"));
    keys.write("known_hosts", format!("[127.0.0.1]:{port} {}", keys.read("host.pub")));
    let server = Server(
        Command::new("/usr/sbin/sshd")
            .args(["-D", "-e", "-f", &format!("{folder}/sshd_config")])
            .stderr(Stdio::null())
            .spawn()
            .unwrap(),
    );
    (0..200)
        .find(|_| {
            TcpStream::connect(("127.0.0.1", port)).inspect_err(|_| thread::sleep(Duration::from_millis(50))).is_ok()
        })
        .expect("sshd listens");
    (
        server,
        format!(
            "2/ssh -F none -p {port} -i {folder}/user -o IdentitiesOnly=yes -o UserKnownHostsFile={folder}/known_hosts 127.0.0.1"
        ),
    )
}

#[test]
fn a_sweep_over_ssh_gives_the_same_files_though_hosts_are_dead_and_a_worker_is_killed() {
    if !(is_installed("parallel", &["--version"])
        && is_installed("test", &["-x", "/usr/sbin/sshd", "-a", "-d", "/run/sshd"]))
    {
        return;
    }
    let (sandbox, keys) = (study(), Sandbox::new());
    let part = once(&keys, &wait_for_ever(&format!("{:?}", keys.path().join("victim"))));
    sandbox.write("part.scm", part).devs(&sweep("here", &[])).output();
    let (_server, host) = start_server(&keys);
    keys.write("trap", "");
    let dead: String = (0..4).map(|_| format!("2/ssh -F none -p {} 127.0.0.1\r\n", closed_port())).collect();
    sandbox.write("hosts", format!("\u{feff}# a comment\r\n{dead}{host}\r\n"));
    let mut remote = sandbox.command(&sweep("there", &["--hosts", "hosts"]));
    let remote = remote.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let [run, worker] = waiting_process(&keys, "victim");
    keys.other("kill", &["-KILL", &worker, &run]);
    let output = remote.wait_with_output().unwrap();
    assert!(output.status.success(), "{output:?}");
    assert_eq!(files(&sandbox, "there"), files(&sandbox, "here"));
}

#[test]
fn dead_hosts_take_no_runs_and_a_live_one_needs_one_login() {
    let Some(network) = Network::new() else { return };
    network.assert_all_work(&["dead1\ndead2\n8/dead3,dead4\nhanging\nbare\nbarred\nlive"]);
    assert_eq!(network.logins_to("live"), 1);
    assert!(network.logins_to("dead3") <= 3);
}

#[test]
fn the_runs_of_hosts_that_die_midway_are_made_again() {
    let Some(network) = Network::new() else { return };
    network.assert_all_work(&["doomed1\ndoomed2\ndoomed3\ndoomed4\n1/live", "4/mortal\n1/live", "2/flaky"]);
}

#[test]
fn when_no_host_can_make_a_run_their_own_messages_are_shown() {
    let Some(network) = Network::new() else { return };
    let sandbox = study();
    let finished = network.devs(&sandbox, &["sweep", "my study.scm"], "dead\nbare\nbarred");
    finished.assert_fails(1, "1 of 1 runs failed");
    let (_, report) = finished.stderr.split_once("no host could make it\n").unwrap();
    for message in ["host dead: ", "port 22: Connection refused", "host bare: ", "devs: not found", "not available"] {
        assert!(report.contains(message), "{message}: {finished}");
    }
}

#[test]
fn any_login_shell_will_do() {
    let Some(network) = Network::new() else { return };
    let shells: Vec<_> = ["tcsh", "zsh", "fish"].into_iter().filter(|it| is_installed(it, &["-c", "exit"])).collect();
    network.assert_all_work(&shells);
}

#[test]
fn a_login_may_print_anything_and_have_devs_in_another_place() {
    let Some(network) = Network::new() else { return };
    symlink(env!("CARGO_BIN_EXE_devs"), network.0.path().join("bin/devs")).unwrap();
    network.assert_all_work(&["latin", "unended", "elsewhere", ":"]);
}

#[test]
fn the_settings_of_gnu_parallel_and_the_path_of_devs_change_nothing() {
    let Some(network) = Network::new() else { return };
    let sandbox = study();
    sandbox.devs(&sweep("here", &[])).output();
    let devs = network.0.write("it's {} $(touch hit) é!/other", "").path().join("it's {} $(touch hit) é!/devs");
    network.0.other("cp", &[env!("CARGO_BIN_EXE_devs"), devs.to_str().unwrap()]);
    network.0.write(".parallel/config", "--tag\n--dry-run\n").write(".parallel/sshloginfile", "live");
    network.0.write("hosts", "..");
    let mut command = Command::new(devs);
    command.args(sweep("there", &["--hosts"])).arg(network.0.path().join("hosts")).current_dir(sandbox.path());
    command.env("HOME", network.0.path()).env_remove("XDG_CONFIG_HOME").env_remove("PARALLEL_HOME");
    command.envs([("PARALLEL", "--bar --tag"), ("PARALLEL_ENV", "exit 3"), ("PARALLEL_SHELL", "/bin/false")]);
    let finished = finish(command.env("PARALLEL_SSH", network.0.path().join("bin/ssh")));
    assert_eq!((finished.status, finished.stderr.as_str()), (0, ""));
    assert_eq!(files(&sandbox, "there"), files(&sandbox, "here"));
}

#[test]
fn a_run_that_ends_with_the_status_of_a_signal_is_lost_and_not_stored() {
    let Some(network) = Network::new() else { return };
    for (status, signal) in [(129, 1), (130, 2), (143, 15)] {
        let sandbox = Sandbox::new();
        let script = format!("(record 'y 'part) {} (record 'y 'whole)", once(&sandbox, &format!("(exit {status})")));
        sandbox.write("s.scm", script).write("trap", "");
        sandbox.devs(&["sweep", "s.scm"]).assert_fails(1, &format!("it ended by signal: {signal}\n"));
        assert_eq!(sandbox.read("results/runs.csv"), "replication,seed\n");
        network.devs(sandbox.write("trap", ""), &["sweep", "s.scm"], "live").output();
        assert_eq!(rows(&sandbox.read("results/runs.csv"))[0][2], "whole");
    }
    let sandbox = Sandbox::new();
    let finished = network.devs(sandbox.write("s.scm", "(exit 143)"), &["sweep", "s.scm"], "live");
    finished.assert_fails(1, "no host could make it\n  host live: it ended by signal: 15");
}

#[test]
fn a_relative_name_leads_to_the_same_file_here_and_on_a_host() {
    let Some(network) = Network::new() else { return };
    let sandbox = Sandbox::new();
    let script = r#"(load "part.scm")
        (for-each (lambda (name) (record name (call-with-input-file name read)))
                  '("data.csv" "../model/data.csv" "deep/data.csv" "link.txt"))
        (call-with-output-file "empty/log.txt" (lambda (file) (write 1 file)))"#;
    sandbox.write("model/s.scm", script).write("model/part.scm", "").write("model/data.csv", "1");
    sandbox.write("work/data.csv", b"\xff\xfe2\0").write("work/deep/data.csv", "3").write("other/linked", "4");
    fs::create_dir(sandbox.path().join("work/empty")).unwrap();
    symlink("../other/linked", sandbox.path().join("work/link.txt")).unwrap();
    let work = sandbox.path().join("work");
    let arguments = |out| ["sweep", "../model/s.scm", "--out", out];

    finish(network.command(&sandbox, &arguments("there"), "live").current_dir(&work)).output();
    assert!(!work.join("empty/log.txt").exists());
    finish(sandbox.command(&arguments("here")).current_dir(&work)).output();
    assert_eq!(rows(&sandbox.read("work/there/runs.csv"))[0][2..], ["2", "1", "3", "4"]);
    assert_eq!(sandbox.read("work/there/runs/1-1.json"), sandbox.read("work/here/runs/1-1.json"));
    sandbox.write("work/deep/data.csv", "5");
    finish(sandbox.command(&arguments("there")).current_dir(&work)).assert_fails(2, "deep/data.csv has changed");
}

#[test]
fn a_file_beside_the_script_is_found_and_one_that_is_not_sent_is_explained() {
    let Some(network) = Network::new() else { return };
    let sandbox = Sandbox::new();
    sandbox.write("model/s.scm", "(open-input-file (parameter 'file 0))").write("model/a.csv", "").write("b.bin", "");
    let arguments = ["sweep", "model/s.scm", "--set", r#"file="a.csv","b.bin""#];
    let remote = network.devs(&sandbox, &arguments, "live");
    remote.assert_fails(1, "1 of 2 runs failed");
    remote.assert_fails(1, "b.bin is on this machine, but is not among the files that are sent to hosts");
    sandbox.devs(&arguments).output();
    assert_eq!(rows(&sandbox.read("results/runs.csv")).len(), 2);
}

#[test]
fn tables_are_sent_if_they_fit() {
    let Some(network) = Network::new() else { return };
    let sandbox = Sandbox::new();
    let script =
        r#"(record 'y (apply + (append-map (lambda (file) (column (read-table file) 'calls)) '("a.xlsx" "b.tsv"))))"#;
    sandbox.write("model/s.scm", script).write("model/a.xlsx", WORKBOOK).write("b.tsv", "calls\tx\n0.25\t1\n");
    fs::File::create(sandbox.path().join("model/huge.xlsx")).unwrap().set_len(17 << 20).unwrap();
    network.devs(&sandbox, &["sweep", "model/s.scm"], "live").assert_fails(0, "huge.xlsx, since the limit is 16 MiB");
    assert_eq!(rows(&sandbox.read("results/runs.csv"))[0][2], "1350.75");
}

#[test]
fn libraries_are_sent() {
    let Some(network) = Network::new() else { return };
    let sandbox = Sandbox::new();
    sandbox.write("model/s.scm", "(import (my rates)) (record 'y rate)").write("model/my/body.scm", "(define rate 6)");
    sandbox.write("model/my/rates.sld", r#"(define-library (my rates) (export rate) (include "body.scm"))"#);
    network.devs(&sandbox, &["sweep", "model/s.scm"], "live").output();
    assert_eq!(rows(&sandbox.read("results/runs.csv"))[0][2], "6");
}

#[test]
fn a_crowded_working_folder_is_sent_in_part() {
    let Some(network) = Network::new() else { return };
    let sandbox = Sandbox::new();
    sandbox.write("model/s.scm", r#"(record 'y (call-with-input-file "small.txt" read))"#).write("small.txt", "5");
    fs::File::create(sandbox.path().join("huge.csv")).unwrap().set_len(17 << 20).unwrap();
    let finished = network.devs(&sandbox, &["sweep", "model/s.scm"], "live");
    finished.assert_fails(0, "warning: hosts get only a part of the working folder");
    assert_eq!(rows(&sandbox.read("results/runs.csv"))[0][2], "5");
}
