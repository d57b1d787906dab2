//! The simulated person in a session: what they make of a cue, and a session with no port, for the demo and for tests.

use super::controller::SessionController;
use super::{EarlierTrials, Electrodes};
use crate::activity::{Action, PlannedTrial};
use crate::analysis::Pipeline;
use crate::device::emulator::{Effort, Person, SignalSource, quantise};
use crate::device::{ConnectedRig, Origin, SampleBlock};
use crate::measure::Measure;
use crate::protocol::{Protocol, Runner};
use crate::signal::{Hand, Input};

const BITS: u8 = 12;
/// The shares of their maximal grip that they give for these.
const PINCH_SHARE: f64 = 0.25;
const PAIN_FREE_SHARE: f64 = 0.6;

pub(super) fn effort_for(step: &PlannedTrial, action: Action) -> Effort {
    let scored =
        step.task.strength_measure().filter(|measure| measure.is_scored()).and_then(Measure::manual_entry);
    match (action, scored) {
        (Action::Rest, _) => Effort::Rest,
        (Action::Grip(share), None) => Effort::Grip(share),
        (Action::Grip(_), Some(test)) => {
            Effort::Grip(if test.has_handle { PAIN_FREE_SHARE } else { PINCH_SHARE })
        }
        (Action::Turn(direction), _) => Effort::Turn(direction.to_string()),
        (Action::Move(label), _) => Effort::Movement(label),
        (Action::Anything, _) => Effort::Unprompted,
    }
}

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
        if protocol.has_rotation() {
            for (signal, muscle) in signals.channels.iter_mut().zip(["pronator_teres", "biceps"]) {
                signal.info.name = format!("emg_{muscle}_mV");
            }
        }
        let inputs: Vec<Input> = signals
            .channels
            .iter()
            .map(|signal| Input { info: signal.info.clone(), scale: signal.scale_for_bits(BITS) })
            .collect();
        let board = "ergograph emulator".into();
        let rate_hz = signals.rate_hz;
        let runner = Runner::new(protocol.plan(hand, seed, None), 0, rate_hz, attended);
        let controller = SessionController::new(
            runner,
            &inputs,
            Electrodes::OnThisArm,
            pipeline,
            EarlierTrials::default(),
            0,
        );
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
        let effort = self.controller.cue().map_or(Effort::Rest, |(step, action)| effort_for(step, action));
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
