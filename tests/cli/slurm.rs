//! `devs sweep --slurm`, against a Slurm of one node that the test starts on 127.0.0.1.
#![cfg(target_os = "linux")]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use crate::hosts::{closed_port, finish};
use crate::support::{Sandbox, is_installed};
use crate::sweeps::{files, study, sweep};

struct Cluster {
    folder: Sandbox,
    daemons: Vec<Child>,
}

fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let has_come = (0..1200).any(|_| {
        sleep(Duration::from_millis(100));
        is_so()
    });
    assert!(has_come, "{what}");
}

impl Cluster {
    fn start() -> Option<Cluster> {
        if !is_installed("sh", &["-c", "command -v sbatch && test -x /usr/sbin/slurmctld -a -x /usr/sbin/slurmd"]) {
            return None;
        }
        let folder = Sandbox::new();
        let (path, user) = (folder.path().display().to_string(), folder.other("id", &["-un"]).0);
        let (host, [controller, node]) = (folder.other("hostname", &["-s"]).0, [closed_port(), closed_port()]);
        let (host, user) = (host.trim(), user.trim());
        let settings = format!(
            "ClusterName=test SlurmctldHost={host}(127.0.0.1) SlurmctldPort={controller} SlurmdPort={node} SlurmUser={user} \
             SlurmdUser={user} AuthInfo=socket={path}/munge StateSaveLocation={path}/state SlurmdSpoolDir={path}/spool \
             SlurmctldPidFile={path}/c.pid SlurmdPidFile={path}/d.pid ProctrackType=proctrack/linuxproc TaskPlugin=task/none \
             CommunicationParameters=NoCtldInAddrAny,NoInAddrAny SelectType=select/cons_tres SelectTypeParameters=CR_CPU \
             SlurmdParameters=config_overrides SchedulerParameters=batch_sched_delay=0,sched_interval=1 ReturnToService=2"
        );
        let machines = format!("NodeName={host} NodeAddr=127.0.0.1 CPUs=4\nPartitionName=all Nodes=ALL Default=YES\n");
        folder.write("slurm.conf", settings.replace(' ', "\n") + "\n" + &machines).write("key", [7; 128]);
        fs::set_permissions(folder.path().join("key"), fs::Permissions::from_mode(0o600)).unwrap();

        let mut cluster = Cluster { folder, daemons: Vec::new() };
        let munge = ["socket=munge", "key-file=key", "pid-file=m.pid", "seed-file=seed"];
        let munge = munge.map(|option| format!("--{}", option.replace('=', &format!("={path}/"))));
        cluster.run_daemon(Command::new("/usr/sbin/munged").args(["--foreground", "--force"]).args(munge));
        wait_until("munged listens", || cluster.folder.path().join("munge").exists());
        cluster.run_daemon(Command::new("/usr/sbin/slurmctld").arg("-D"));
        cluster.run_daemon(Command::new("/usr/sbin/slurmd").arg("-D"));
        wait_until("the node is idle", || cluster.ask("sinfo", &["-h", "-o", "%t"]) == "idle\n");
        Some(cluster)
    }

    fn run_daemon(&mut self, command: &mut Command) {
        self.daemons.push(self.on(command).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    }

    fn on<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("SLURM_CONF", self.folder.path().join("slurm.conf"))
    }

    fn ask(&self, program: &str, arguments: &[&str]) -> String {
        finish(self.on(Command::new(program).args(arguments))).stdout
    }

    /// The ids of all the arrays that have been submitted.
    fn arrays(&self) -> Vec<String> {
        let mut ids: Vec<_> = self.ask("squeue", &["-h", "-t", "all", "-o", "%F"]).lines().map(str::to_owned).collect();
        ids.sort_by_key(|id| id.parse::<u32>().unwrap());
        ids.dedup();
        ids
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.ask("scancel", &["--partition=all"]);
        for daemon in self.daemons.iter_mut().rev() {
            let _ = (daemon.kill(), daemon.wait());
        }
    }
}

/// One run says that it has come, and waits for as long as the file `trap` is there.
const TRAP: &str = r#"(when (and (= (parameter 'shift 0) 0.3) (pair? (parameter 'label 0)) (file-exists? "trap"))
                        (close-port (open-output-file "trapped"))
                        (do () ((not (file-exists? "trap")))))"#;

#[test]
fn the_tables_are_the_local_ones_though_the_sweep_is_killed_and_a_task_is_cancelled() {
    let Some(cluster) = Cluster::start() else { return };
    let (sandbox, out) = (study(), "it's 100%a $(touch hit)");
    sandbox.write("part.scm", TRAP).devs(&sweep("here", &[])).output();
    let command = || {
        let mut command =
            sandbox.command(&sweep(out, &["--slurm", "--tasks", "4", "--sbatch", "--comment=a 'b' $(touch hit)"]));
        cluster.on(&mut command).stdout(Stdio::null()).stderr(Stdio::piped());
        command
    };
    let trap = |command: &mut Command| {
        let child = command.spawn().unwrap();
        wait_until("a run is trapped", || fs::remove_file(sandbox.path().join("trapped")).is_ok());
        child
    };

    sandbox.write("trap", "");
    let cancelled = trap(&mut command());
    let job = cluster.arrays().remove(0);
    assert!(cluster.ask("squeue", &["-h", "-o", "%k"]).contains("a 'b' $(touch hit)\n"));
    // The last three of the 18 runs are trapped.
    cluster.ask("scancel", &[&format!("{job}_4")]);
    wait_until("it is cancelled", || {
        cluster.ask("squeue", &["-h", "-j", &format!("{job}_4"), "-t", "all", "-o", "%T"]) == "CANCELLED\n"
    });
    fs::remove_file(sandbox.path().join("trap")).unwrap();
    let output = cancelled.wait_with_output().unwrap();
    let complaint = String::from_utf8(output.stderr).unwrap();
    assert!(complaint.starts_with(&format!("task 4 of Slurm's job {job} (CANCELLED) left ")), "{complaint}");
    assert!(
        complaint.contains(&format!("{out}/slurm/1/task-4.log\n")) && output.status.code() == Some(1),
        "{complaint}"
    );

    let _ = fs::remove_file(sandbox.path().join("trapped"));
    sandbox.write("trap", "");
    let mut killed = trap(&mut command());
    killed.kill().unwrap();
    killed.wait().unwrap();
    let resumed = command().spawn().unwrap();
    sleep(Duration::from_secs(1));
    fs::remove_file(sandbox.path().join("trap")).unwrap();
    assert!(resumed.wait_with_output().unwrap().status.success());
    assert_eq!(cluster.arrays().len(), 2, "what was queued was not submitted again");
    assert_eq!(files(&sandbox, out), files(&sandbox, "here"));
    assert!(!sandbox.path().join("hit").exists());

    let race = ["sweep", "my study.scm", "--set", "shift=1,2", "--minimize", "draw", "--out"];
    sandbox.devs(&[&race[..], &["race-here"]].concat()).output();
    finish(cluster.on(&mut sandbox.command(&[&race[..], &["race", "--slurm", "--tasks", "2"]].concat()))).output();
    assert_eq!(sandbox.read("race/best.csv"), sandbox.read("race-here/best.csv"));
    assert!(!sandbox.path().join("race/slurm").exists());

    let refused = finish(cluster.on(&mut sandbox.command(&sweep("no", &["--slurm", "--sbatch=--partition=none"]))));
    refused.assert_fails(2, "cannot submit the runs to Slurm: sbatch: error: invalid partition");
}

#[test]
fn without_sbatch_it_says_so() {
    finish(study().command(&sweep("out", &["--slurm"])).env("PATH", "/nowhere"))
        .assert_fails(2, "sbatch is not on the PATH");
}
