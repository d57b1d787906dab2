//! A board connected only to be looked at, while electrodes are placed or a rig is set up.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::monitor::SignalMonitor;
use crate::analysis::quality::QualityLimits;
use crate::device::emulator::Effort;
use crate::device::{DeviceError, Link, LinkEvent, PortSettings};

/// A board that sends faster than this is taken in must not freeze the screen.
const MOST_EVENTS_AT_ONCE: usize = 1000;

pub(crate) struct Preview {
    connecting: Option<JoinHandle<Result<Link, DeviceError>>>,
    cancel: Arc<AtomicBool>,
    link: Option<Link>,
    pub monitor: SignalMonitor,
    /// Why there is no signal.
    pub problem: Option<String>,
    limits: QualityLimits,
    /// What a simulated person is asked to do.
    pub effort: Effort,
}

fn monitor_of(link: &Link, limits: QualityLimits) -> SignalMonitor {
    let infos: Vec<_> = link.source().inputs.iter().map(|input| input.info.clone()).collect();
    SignalMonitor::new(&infos, limits)
}

impl Preview {
    /// Connects in the background.
    pub(crate) fn open(settings: PortSettings, limits: QualityLimits) -> Self {
        let cancel = Arc::new(AtomicBool::new(false));
        let cancelled = cancel.clone();
        let connecting = Some(thread::spawn(move || Link::open(&settings, cancelled)));
        Self {
            connecting,
            cancel,
            link: None,
            monitor: SignalMonitor::new(&[], limits),
            problem: None,
            limits,
            effort: Effort::Rest,
        }
    }

    /// Looks at a board that is connected already.
    pub(crate) fn of(link: Link, limits: QualityLimits) -> Self {
        Self {
            connecting: None,
            cancel: Arc::default(),
            monitor: monitor_of(&link, limits),
            link: Some(link),
            problem: None,
            limits,
            effort: Effort::Rest,
        }
    }

    pub(crate) fn link(&self) -> Option<&Link> {
        self.link.as_ref()
    }

    /// Takes in whatever has arrived, without waiting.
    pub(crate) fn refresh(&mut self) {
        let finished = self.connecting.take_if(|attempt| attempt.is_finished());
        match finished.and_then(|attempt| attempt.join().ok()) {
            Some(Ok(link)) => {
                self.monitor = monitor_of(&link, self.limits);
                self.link = Some(link);
            }
            Some(Err(error)) => self.problem = Some(error.to_string()),
            None => {}
        }
        let Some(link) = &self.link else { return };
        for event in std::iter::from_fn(|| link.next_event(Duration::ZERO)).take(MOST_EVENTS_AT_ONCE) {
            match event {
                LinkEvent::Samples(block) => {
                    for (channel, (raw, input)) in block.columns.iter().zip(&link.source().inputs).enumerate()
                    {
                        self.monitor.push(
                            channel,
                            &raw.iter().map(|&raw| input.scale.to_value(raw)).collect::<Vec<_>>(),
                        );
                    }
                }
                LinkEvent::Down(_, cause) => {
                    self.problem = Some(format!("{cause}. Check its cable and power; reconnecting"))
                }
                LinkEvent::Up(_) => self.problem = None,
                LinkEvent::Gap { .. } => {}
                LinkEvent::Ended => self.problem = Some("The replay has ended".into()),
            }
        }
        self.monitor.judge(None, None);
        link.cue(self.effort.clone(), None);
    }

    /// Hands the connection over.
    pub(crate) fn take_link(&mut self) -> Option<Link> {
        self.link.take()
    }
}

impl Drop for Preview {
    /// Waits for the port to close, so that it can be opened again at once.
    fn drop(&mut self) {
        if let Some(attempt) = self.connecting.take() {
            self.cancel.store(true, Ordering::Relaxed);
            let _ = attempt.join();
        }
    }
}
