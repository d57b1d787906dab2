//! A simulated person who follows cues. Effort drains a reserve, which lowers force and compresses
//! the EMG spectrum; rest refills it. An all-out effort also loses its edge within seconds, as real grips do.
//! It is a stage prop, not a physiological model.

use std::f64::consts::FRAC_1_SQRT_2;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};

use super::faults::{self, EmgSample, ForceSample};
use super::side_channel::Effort;
use super::{Signal, SignalSource, Signals, SimulatedFault};
use crate::signal::{Biquad, ChannelInfo, ChannelKind, Hand, Unit};

const RATE_HZ: f64 = 1000.0;
const MUSCLES: [&str; 3] = ["ed", "ecu", "ecrb"];
const EMG_RAIL_MV: f64 = 2.5;
const FORCE_RANGE_N: (f64, f64) = (-120.0, 620.0);
/// The load cell's reading with nobody touching it, which taring has to remove.
const FORCE_OFFSET_N: f64 = 4.0;
const REST_NOISE_MV: f64 = 0.005;
const REACTION_S: f64 = 0.2;
const RISE_S: f64 = 0.12;
const RECOVERY_S: f64 = 10.0;
const LEAST_RESERVE: f64 = 0.2;
/// These put a maximal grip 10 % down after about 3 s.
const LEAST_KEENNESS: f64 = 0.76;
const KEENNESS_S: f64 = 5.0;
/// As a share of force, and how soon it is forgotten.
const TREMOR: f64 = 0.021;
const TREMOR_S: f64 = 0.08;
/// The faintest contraction's spectrum is this much slower than the strongest's.
const SLOWER_WHEN_GENTLE: f64 = 0.15;
/// An affected hand's strength and endurance, against the other's.
const AFFECTED_STRENGTH: f64 = 0.65;
const AFFECTED_ENDURANCE: f64 = 0.5;
/// A maximal turn's EMG against a free one's, and its force on the lever against a grip's.
const MAXIMAL_OVER_FREE: f64 = 2.5;
const TURN_OVER_GRIP: f64 = 0.2;

struct Muscle {
    activation: f64,
    filters: [Biquad; 3],
}

pub(crate) struct Person {
    strength_n: f64,
    /// The time constant of a maximal hold's decay.
    endurance_s: f64,
    affected: Option<Hand>,
    hand: Option<Hand>,
    faults: Vec<SimulatedFault>,
    random: ChaCha8Rng,
    muscles: Vec<Muscle>,
    time_s: f64,
    retuned_at_s: f64,
    reserve: f64,
    /// That of the hand which is not in use.
    other_reserve: f64,
    /// The share of the reserve that an all-out effort still calls on.
    keenness: f64,
    force_share: f64,
    /// What the cell gets of the latest kind of effort, with its sign.
    leverage: f64,
    tremor: f64,
    /// The latest cue. It becomes `doing` after a reaction time.
    heard: Effort,
    heard_at_s: f64,
    doing: Effort,
    has_gripped: bool,
    frame: Vec<f64>,
}

impl Person {
    pub(crate) fn new(seed: u64) -> Self {
        Self {
            strength_n: 320.0,
            endurance_s: 57.0,
            affected: None,
            hand: None,
            other_reserve: 1.0,
            faults: Vec::new(),
            random: ChaCha8Rng::seed_from_u64(seed),
            muscles: (0..3)
                .map(|index| Muscle { activation: 0.0, filters: passband(index, 1.0, RATE_HZ) })
                .collect(),
            time_s: 0.0,
            retuned_at_s: f64::NEG_INFINITY,
            reserve: 1.0,
            keenness: 1.0,
            force_share: 0.0,
            leverage: 1.0,
            tremor: 0.0,
            heard: Effort::Rest,
            heard_at_s: 0.0,
            doing: Effort::Rest,
            has_gripped: false,
            frame: vec![0.0; MUSCLES.len() + 1],
        }
    }

    pub(crate) fn with_fitness(self, strength_n: f64, endurance_s: f64) -> Self {
        Self { strength_n, endurance_s, ..self }
    }

    pub(crate) fn with_faults(self, faults: &[SimulatedFault]) -> Self {
        Self { faults: faults.to_vec(), ..self }
    }

    pub(crate) fn with_affected(self, affected: Option<Hand>) -> Self {
        Self { affected, ..self }
    }

    /// The strength and endurance of the hand in use.
    fn fitness(&self) -> (f64, f64) {
        if self.affected.is_some() && self.hand == self.affected {
            (AFFECTED_STRENGTH * self.strength_n, AFFECTED_ENDURANCE * self.endurance_s)
        } else {
            (self.strength_n, self.endurance_s)
        }
    }

    fn tire(&mut self, step_s: f64) {
        let (_, endurance_s) = self.fitness();
        let drive = (self.force_share / (self.reserve * self.keenness)).min(1.0);
        self.reserve += if drive > 0.1 {
            -drive * (self.reserve - LEAST_RESERVE) * step_s / endurance_s
        } else {
            (1.0 - self.reserve) * step_s / RECOVERY_S
        };
        self.other_reserve += (1.0 - self.other_reserve) * step_s / RECOVERY_S;
        let is_all_out = matches!(self.doing, Effort::Grip(1.0..) | Effort::Turn(_));
        self.keenness += if is_all_out {
            (LEAST_KEENNESS - self.keenness) * step_s / KEENNESS_S
        } else {
            (1.0 - self.keenness) * step_s / (KEENNESS_S / 2.0)
        };
    }

    fn react(&mut self, effort: &Effort) {
        // Left alone, the person grips for 40 s of every minute.
        let own_idea =
            if (2.0..42.0).contains(&(self.time_s % 60.0)) { Effort::Grip(1.0) } else { Effort::Rest };
        let effort = if *effort == Effort::Unprompted { &own_idea } else { effort };
        if *effort != self.heard {
            self.heard = effort.clone();
            self.heard_at_s = self.time_s;
        } else if self.time_s - self.heard_at_s >= REACTION_S && self.doing != self.heard {
            self.doing = self.heard.clone();
            self.leverage = match &self.doing {
                Effort::Grip(_) => 1.0,
                Effort::Turn(name) if name == "pronation" => -TURN_OVER_GRIP,
                Effort::Turn(_) => TURN_OVER_GRIP,
                _ => self.leverage,
            };
            self.has_gripped |= matches!(self.doing, Effort::Grip(_));
        }
    }

    fn gaussian(&mut self) -> f64 {
        StandardNormal.sample(&mut self.random)
    }
}

fn passband(muscle: usize, compression: f64, rate_hz: f64) -> [Biquad; 3] {
    let corner_hz = |hz: f64| (hz * compression * (1.0 + 0.1 * muscle as f64)).min(0.45 * rate_hz);
    let low_pass = |hz, quality| Biquad::low_pass(corner_hz(hz), quality, rate_hz);
    [Biquad::high_pass(corner_hz(40.0), 0.6, rate_hz), low_pass(130.0, FRAC_1_SQRT_2), low_pass(320.0, 0.5)]
}

/// How hard each muscle works in a movement. Any name gets a pattern of its own.
fn pattern(movement: &str) -> [f64; 3] {
    // As if the first two channels were on a pronator and a supinator.
    match movement {
        "pronation" => return [0.4, 0.07, 0.15],
        "supination" => return [0.08, 0.4, 0.2],
        _ => {}
    }
    let [first, second, third, _] = crc32fast::hash(movement.as_bytes()).to_le_bytes();
    [first, second, third].map(|byte| 0.08 * 9f64.powf(f64::from(byte) / 255.0))
}

impl SignalSource for Person {
    fn signals(&self) -> Signals {
        let signal = |name: String, kind, unit, range| Signal {
            info: ChannelInfo::new(name, kind, unit, RATE_HZ),
            range,
            whole_numbers: false,
        };
        let emg = |muscle| {
            signal(format!("emg_{muscle}_mV"), ChannelKind::Emg, Unit::Millivolt, (-EMG_RAIL_MV, EMG_RAIL_MV))
        };
        let force = signal(
            "force_N".into(),
            ChannelKind::Force,
            Unit::Newton,
            faults::force_range_n(&self.faults, FORCE_RANGE_N),
        );
        Signals {
            channels: MUSCLES.into_iter().map(emg).chain([force]).collect(),
            rate_hz: RATE_HZ,
            simulated: true,
        }
    }

    fn next_frame(&mut self, rate_hz: f64, effort: &Effort) -> Option<&[f64]> {
        let step_s = 1.0 / rate_hz;
        self.time_s += step_s;
        self.react(effort);
        let most = self.reserve * self.keenness;
        let (wanted_force, wanted_activation) = match &self.doing {
            Effort::Grip(share) => (share.min(most), [(share / self.reserve).min(self.keenness.sqrt()); 3]),
            Effort::Movement(name) => (0.0, pattern(name)),
            Effort::Turn(name) => (most, pattern(name).map(|level| (MAXIMAL_OVER_FREE * level).min(1.0))),
            Effort::Rest | Effort::Unprompted | Effort::Hang(_) => (0.0, [0.0; 3]),
        };
        let approach = (step_s / RISE_S).min(1.0);
        self.force_share += (wanted_force - self.force_share) * approach;
        self.tire(step_s);
        if self.time_s - self.retuned_at_s >= 0.1 {
            self.retuned_at_s = self.time_s;
            for (index, muscle) in self.muscles.iter_mut().enumerate() {
                let by_tiring = 1.0 - 0.7 * (1.0 - self.reserve) - 0.6 * (1.0 - self.keenness);
                let by_effort = 1.0 - SLOWER_WHEN_GENTLE * (1.0 - muscle.activation);
                let tuned = passband(index, by_tiring * by_effort, rate_hz);
                for (filter, tuned) in muscle.filters.iter_mut().zip(tuned) {
                    filter.retune(tuned);
                }
            }
        }
        for (index, wanted) in wanted_activation.into_iter().enumerate() {
            let firing = self.gaussian() * (rate_hz / RATE_HZ).sqrt();
            let noise_mv = self.gaussian() * REST_NOISE_MV;
            let muscle = &mut self.muscles[index];
            muscle.activation += (wanted - muscle.activation) * approach;
            let emg_mv = muscle.activation
                * muscle.filters.iter_mut().fold(firing, |value, filter| filter.step(value));
            let envelope_mv = muscle.activation * (1.0 + 4.0 * self.tremor);
            let mut value = emg_mv + noise_mv;
            if index + 1 == MUSCLES.len() {
                let sample = EmgSample { muscle_mv: emg_mv, noise_mv, envelope_mv, hiss: self.gaussian() };
                value = faults::spoil_emg(&self.faults, &sample, self.time_s);
            }
            self.frame[index] = value.clamp(-EMG_RAIL_MV, EMG_RAIL_MV);
        }
        self.tremor += TREMOR * (2.0 * step_s / TREMOR_S).sqrt() * self.gaussian()
            - self.tremor * (step_s / TREMOR_S).min(1.0);
        let (strength_n, _) = self.fitness();
        let hanging_n = if let Effort::Hang(weight_n) = effort { *weight_n } else { 0.0 };
        let sample = ForceSample {
            load_n: hanging_n + self.leverage * strength_n * self.force_share * (1.0 + self.tremor),
            idle_n: FORCE_OFFSET_N + 0.15 * self.gaussian(),
            doing: &self.doing,
            doing_for_s: self.time_s - self.heard_at_s,
            has_gripped: self.has_gripped,
        };
        self.frame[MUSCLES.len()] = faults::spoil_force(&self.faults, &sample, self.time_s);
        Some(&self.frame)
    }

    fn follows_cues(&self) -> bool {
        true
    }

    fn use_hand(&mut self, hand: Hand) {
        if self.hand.replace(hand).is_some_and(|former| former != hand) {
            std::mem::swap(&mut self.reserve, &mut self.other_reserve);
            self.keenness = 1.0;
        }
    }
}
