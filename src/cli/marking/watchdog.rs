//! Counts a worker's own processor time, so that a mark does not depend on the machine's load.

use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

/// Whether this system can tell a process its processor time. If not, only the clock limits a case.
pub const IS_AVAILABLE: bool = cfg!(unix);

const INTERVAL: Duration = Duration::from_millis(20);

pub struct Watchdog {
    limit: Duration,
    deadline: Arc<Mutex<Option<Duration>>>,
}

impl Watchdog {
    /// `give_up` must end the process. No [`Self::watch`] returns once it has been called.
    pub fn start(limit: Duration, give_up: impl Fn() + Send + 'static) -> Self {
        let deadline = Arc::new(Mutex::new(None));
        let shared = Arc::clone(&deadline);
        thread::spawn(move || {
            loop {
                thread::sleep(INTERVAL);
                if let Ok(deadline) = shared.lock()
                    && deadline.is_some_and(|it| processor_time() > it)
                {
                    give_up();
                }
            }
        });
        Watchdog { limit, deadline }
    }

    pub fn watch<T>(&self, work: impl FnOnce() -> T) -> T {
        let set = |value| self.deadline.lock().into_iter().for_each(|mut it| *it = value);
        set(Some(processor_time().saturating_add(self.limit)));
        let result = work();
        set(None);
        result
    }
}

#[cfg(unix)]
fn processor_time() -> Duration {
    use rustix::time::{ClockId, clock_gettime};
    clock_gettime(ClockId::ProcessCPUTime).try_into().unwrap_or_default()
}

#[cfg(not(unix))]
fn processor_time() -> Duration {
    Duration::ZERO
}
