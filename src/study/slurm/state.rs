//! What Slurm says of a task.

const ENDS: [&str; 9] =
    ["BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"];

pub struct TaskState {
    pub task: usize,
    pub state: String,
    /// Why it waits.
    pub reason: String,
}

impl TaskState {
    pub fn has_ended(&self) -> bool {
        ENDS.contains(&self.state.as_str())
    }
}
