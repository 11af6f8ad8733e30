//! A sign of life on standard error, for work of more than a second, on a terminal only.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const DELAY: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);

/// Standard error has room for one sign. Dropping the sender tells its thread to wipe it and end.
static SHOWING: Mutex<Option<(Sender<()>, JoinHandle<()>)>> = Mutex::new(None);

/// Shows a sign until it is dropped, until [`clear`] is called, or until another takes its place.
#[must_use = "the sign is wiped when this is dropped"]
pub(super) struct Progress(());

impl Progress {
    /// For work that cannot say how far it is.
    pub fn spinner(doing: &'static str) -> Self {
        Self::start(doing, "{spinner} {msg} ({elapsed})", None, || 0)
    }

    /// For work on `total` things, or an unknown number. `done` is asked from another thread.
    pub fn bar(
        things: &'static str,
        total: Option<u64>,
        done: impl Fn() -> u64 + Send + 'static,
    ) -> Self {
        let template = match total {
            Some(_) => "{wide_bar} {human_pos}/{human_len} {msg} ({elapsed}, {eta} left)",
            None => "{spinner} {human_pos} {msg} ({elapsed})",
        };
        Self::start(things, template, total, done)
    }

    fn start(
        message: &'static str,
        template: &'static str,
        total: Option<u64>,
        done: impl Fn() -> u64 + Send + 'static,
    ) -> Self {
        clear();
        if !io::stderr().is_terminal() {
            return Self(());
        }
        let ((stop, stopped), start) = (mpsc::channel(), Instant::now());
        let goes_on = move |wait| stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
        let draw = move || {
            if !goes_on(DELAY) {
                return;
            }
            let style = ProgressStyle::with_template(template).expect("the template is valid");
            let bar = total.map_or_else(ProgressBar::no_length, ProgressBar::new);
            let bar = bar.with_style(style.tick_chars(r"-\|/ ").progress_chars("#>-"));
            let bar = bar.with_message(message).with_elapsed(start.elapsed()).with_position(done());
            bar.reset_eta();
            while goes_on(REDRAW) {
                bar.set_position(done());
                bar.tick();
            }
            bar.finish_and_clear();
        };
        // With no thread to spare, the work goes on without a sign.
        *showing() = thread::Builder::new().spawn(draw).ok().map(|thread| (stop, thread));
        Self(())
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        clear();
    }
}

/// Wipes any sign. Call it before writing anything else to the terminal.
pub(super) fn clear() {
    if let Some((stop, thread)) = showing().take() {
        drop(stop);
        // A sign that could not be drawn is no reason to fail the work.
        let _ = thread.join();
    }
}

fn showing() -> MutexGuard<'static, Option<(Sender<()>, JoinHandle<()>)>> {
    SHOWING.lock().unwrap_or_else(PoisonError::into_inner)
}
