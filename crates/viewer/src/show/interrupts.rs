//! Putting off Ctrl+C and its kin while the terminal is in a state that it must not be left in.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use signal_hook::consts::TERM_SIGNALS;
use signal_hook::{flag, low_level};

pub(super) struct Interrupts {
    /// Whether a signal ends the program at once.
    at_once: Arc<AtomicBool>,
    /// The signal that has been put off, or 0.
    pending: Arc<AtomicUsize>,
}

impl Interrupts {
    pub(super) fn new() -> io::Result<Self> {
        let (at_once, pending) = (Arc::new(AtomicBool::new(true)), Arc::default());
        for &signal in TERM_SIGNALS.iter().filter(|_| io::stdout().is_terminal()) {
            // In this order, a second signal always ends it.
            flag::register_conditional_default(signal, at_once.clone())?;
            flag::register(signal, at_once.clone())?;
            flag::register_usize(signal, Arc::clone(&pending), signal as usize)?;
        }
        Ok(Self { at_once, pending })
    }

    /// A signal that comes during `work` ends the program after it.
    pub(super) fn hold<T>(&self, work: impl FnOnce() -> T) -> T {
        self.at_once.store(false, SeqCst);
        let result = work();
        self.at_once.store(true, SeqCst);
        if self.is_pending() {
            _ = low_level::emulate_default_handler(self.pending.load(SeqCst) as i32);
        }
        result
    }

    pub(super) fn is_pending(&self) -> bool {
        self.pending.load(SeqCst) != 0
    }
}
