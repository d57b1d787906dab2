//! A session with a simulated person and no port, for the demo and for tests.

use super::EarlierTrials;
use super::conductor::Conductor;
use crate::analysis::Methods;
use crate::device::emulator::{Person, Subject, quantise};
use crate::device::{Block, Origin, Source};
use crate::protocol::{Hand, Protocol, Runner, plan};
use crate::signal::Input;

const BITS: u8 = 12;

/// A simulated person taken through a protocol as fast as it can be computed, with no port between.
pub(crate) struct Rehearsal {
    person: Person,
    pub source: Source,
    pub conductor: Conductor,
}

impl Rehearsal {
    pub(crate) fn new(
        person: Person,
        protocol: &Protocol,
        hand: Hand,
        seed: u64,
        methods: Methods,
        attended: bool,
    ) -> Self {
        let mut signals = person.signals();
        if protocol.has_turns() {
            for (signal, muscle) in signals.channels.iter_mut().zip(["pronator_teres", "biceps"]) {
                signal.info.name = format!("emg_{muscle}_mV");
            }
        }
        let inputs: Vec<Input> = signals
            .channels
            .iter()
            .map(|signal| Input { info: signal.info.clone(), scale: signal.fitted_scale(BITS) })
            .collect();
        let board = "ergograph emulator".into();
        let rate_hz = signals.rate_hz;
        let runner = Runner::new(plan(protocol, hand, seed, None), 0, rate_hz, attended);
        let conductor = Conductor::new(runner, inputs.clone(), methods, EarlierTrials::default(), 0);
        Self {
            person,
            source: Source {
                force_port_rate_hz: None,
                board,
                rate_hz,
                bits: Some(BITS),
                inputs,
                origin: Origin::Simulated,
                notes: Vec::new(),
            },
            conductor,
        }
    }

    /// Lets a tenth of a second pass.
    pub(crate) fn advance(&mut self) {
        let Source { rate_hz, inputs, .. } = &self.source;
        let effort = self.conductor.effort();
        let mut columns = vec![Vec::new(); inputs.len()];
        for _ in 0..(rate_hz / 10.0) as usize {
            let frame = self.person.next_frame(*rate_hz, &effort).unwrap_or_default().iter().zip(inputs);
            for (column, (&value, input)) in columns.iter_mut().zip(frame) {
                column.push(if value.is_nan() { value } else { quantise(value, input.scale, BITS).into() });
            }
        }
        self.conductor.feed(&Block { columns, corrupt_bytes: 0 });
    }
}
