//! A session with a simulated person and no port, for the demo and for tests.

use super::EarlierTrials;
use super::controller::SessionController;
use crate::analysis::Pipeline;
use crate::device::emulator::{Person, SignalSource, quantise};
use crate::device::{ConnectedRig, Origin, SampleBlock};
use crate::protocol::{Hand, Protocol, Runner, plan};
use crate::signal::Input;

const BITS: u8 = 12;

/// A simulated person taken through a protocol as fast as it can be computed, with no port between.
pub(crate) struct SimulatedSession {
    person: Person,
    pub source: ConnectedRig,
    pub controller: SessionController,
}

impl SimulatedSession {
    pub(crate) fn new(
        person: Person,
        protocol: &Protocol,
        hand: Hand,
        seed: u64,
        pipeline: Pipeline,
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
        let controller =
            SessionController::new(runner, inputs.clone(), pipeline, EarlierTrials::default(), 0);
        Self {
            person,
            source: ConnectedRig {
                force_port_rate_hz: None,
                board,
                rate_hz,
                bits: Some(BITS),
                inputs,
                origin: Origin::Simulated,
                notes: Vec::new(),
            },
            controller,
        }
    }

    /// Lets a tenth of a second pass.
    pub(crate) fn advance(&mut self) {
        let ConnectedRig { rate_hz, inputs, .. } = &self.source;
        let effort = self.controller.effort();
        let mut columns = vec![Vec::new(); inputs.len()];
        for _ in 0..(rate_hz / 10.0) as usize {
            let frame = self.person.next_frame(*rate_hz, &effort).unwrap_or_default().iter().zip(inputs);
            for (column, (&value, input)) in columns.iter_mut().zip(frame) {
                column.push(if value.is_nan() { value } else { quantise(value, input.scale, BITS).into() });
            }
        }
        self.controller.feed(&SampleBlock { columns, corrupt_bytes: 0 });
    }
}
