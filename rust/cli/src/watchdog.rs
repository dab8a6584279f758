//! Ends the run at the time limit or on a signal, whatever the main thread is doing.
//!
//! So neither a stalled input nor the freeing of a large search can delay the answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use arcwise_core::solve::Deadline;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::exit;

const SIGNAL_POLL: Duration = Duration::from_millis(10);
/// After a signal, how long a reader that takes no output can keep the process alive. A second
/// signal cannot serve for this: `timeout` and MiniZinc both pass one on twice.
const PATIENCE: Duration = Duration::from_secs(10);

/// Calls `conclude`, on another thread, once the deadline passes or a signal comes.
pub fn start(deadline: Deadline, conclude: impl FnOnce() + Send + 'static) {
    let signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, signalled.clone()).expect("both can be caught");
    }
    spawn(move || {
        let is_signalled = || signalled.load(Ordering::Relaxed);
        while !is_signalled() && !deadline.has_passed() {
            thread::sleep(deadline.left().map_or(SIGNAL_POLL, |left| left.min(SIGNAL_POLL)));
        }
        spawn(conclude);
        while !is_signalled() {
            thread::sleep(SIGNAL_POLL);
        }
        thread::sleep(PATIENCE);
        exit::fail("stopped before the answer could be written")
    });
}

fn spawn(work: impl FnOnce() + Send + 'static) {
    if let Err(error) = thread::Builder::new().spawn(work) {
        exit::fail(format!("cannot start a thread: {error}"));
    }
}
