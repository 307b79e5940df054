//! Child processes that do not outlive kstep.

use std::process::Command;

/// Has the system kill the child when the thread that starts it ends, however that happens.
#[cfg(target_os = "linux")]
pub fn end_with_this_thread(command: &mut Command) {
    use std::os::unix::process::CommandExt;

    let ask_for_signal = || {
        // SAFETY: this request takes only a number.
        unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong) };
        Ok(())
    };
    // SAFETY: between `fork` and `exec` the closure makes one system call, and neither allocates nor locks.
    unsafe { command.pre_exec(ask_for_signal) };
}

/// Other systems have no such request. There the child ends once it sees that its input has closed.
#[cfg(not(target_os = "linux"))]
pub fn end_with_this_thread(_: &mut Command) {}
