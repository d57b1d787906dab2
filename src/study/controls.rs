//! Makes controls from a real hold to exhaustion: recordings of the same muscle that must not be called fatigued.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StandardNormal};
use rayon::prelude::*;
use strum::{Display, EnumIter, IntoEnumIterator};

use super::Dataset;
use super::dataset::DatasetFile;
use crate::analysis::{BASELINE, FRESH, MeasuredTrial, Meter, Requirements};
use crate::error::Result;
use crate::progress::Progress;
use crate::signal::{Biquad, Channel, Recording, stats};

const OPENING_S: f64 = 20.0;
const PIECE_S: f64 = 1.0;
const SPLICE_S: f64 = 40.0;
const SWAY_HZ: [f64; 2] = [2.0, 20.0];
/// The added fault grows from nothing to a share of the EMG's own amplitude, which is drawn from this range.
const LAST_SIZES: Range<f64> = 0.2..1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumIter)]
pub(super) enum HoldVariant {
    #[strum(to_string = "whole holds")]
    Whole,
    #[strum(to_string = "first 20 s")]
    Opening,
    #[strum(to_string = "played backwards")]
    Backwards,
    /// Seconds from the fresh part, in random order, with a simulated fault added.
    #[strum(to_string = "steady, growing sway")]
    Sway,
    #[strum(to_string = "steady, growing noise")]
    Noise,
}

/// One variant of one hold.
pub(super) struct VariantTrial {
    pub subject: usize,
    pub variant: HoldVariant,
    pub measured: MeasuredTrial,
}

/// Every variant of every hold.
pub(super) fn trials(dataset: &Dataset, seed: u64, progress: &Progress) -> Result<Vec<VariantTrial>> {
    progress.begin("making controls", dataset.files.len());
    let of_a_hold = |(position, file): (usize, &DatasetFile)| {
        let trial = |variant: HoldVariant| {
            let recording = variant.of(&file.recording, seed.wrapping_add(position as u64))?;
            let measured = Meter::measure(&recording, Requirements::UNCUED, None);
            Some(VariantTrial { subject: file.subject, variant, measured })
        };
        progress.step().map(|()| HoldVariant::iter().filter_map(trial).collect())
    };
    let trials: Vec<Vec<VariantTrial>> =
        dataset.files.par_iter().enumerate().map(of_a_hold).collect::<Result<_>>()?;
    Ok(trials.into_iter().flatten().collect())
}

impl HoldVariant {
    /// `None` unless the hold's baseline and fresh part are labelled.
    fn of(self, hold: &Recording, seed: u64) -> Option<Recording> {
        let start_s = hold.labels.iter().find(|run| run.label == BASELINE)?.start_s;
        let fresh = hold.labels.iter().find(|run| run.label == FRESH)?;
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let fresh_pieces = ((fresh.end_s - fresh.start_s) / PIECE_S) as usize;
        let starts_s: Vec<f64> =
            (0..fresh_pieces).map(|piece| fresh.start_s + piece as f64 * PIECE_S).collect();
        let order: Vec<f64> = (0..(SPLICE_S / PIECE_S) as usize)
            .filter_map(|_| starts_s.choose(&mut random).copied())
            .collect();
        let last_size = random.random_range(LAST_SIZES);
        let mut channels = Vec::new();
        for channel in &hold.channels {
            let rate_hz = channel.info.rate_hz;
            let samples = match self {
                Self::Whole => channel.samples.clone(),
                Self::Opening => {
                    channel.samples.iter().copied().take(((start_s + OPENING_S) * rate_hz) as usize).collect()
                }
                Self::Backwards => channel.samples.iter().copied().rev().collect(),
                Self::Sway => {
                    let steady = spliced(channel, &order);
                    with_growing(&steady, &sway(steady.len(), rate_hz, &mut random), last_size)
                }
                Self::Noise => {
                    let steady = spliced(channel, &order);
                    with_growing(&steady, &hiss(steady.len(), &mut random), last_size)
                }
            };
            channels.push(Channel::new(channel.info.clone(), samples));
        }
        Some(Recording::new(channels))
    }
}

fn spliced(channel: &Channel, starts_s: &[f64]) -> Vec<f64> {
    let rate_hz = channel.info.rate_hz;
    let piece = |start_s: &f64| {
        channel.samples.iter().skip((start_s * rate_hz) as usize).take((PIECE_S * rate_hz) as usize)
    };
    starts_s.iter().flat_map(piece).copied().collect()
}

fn hiss(length: usize, random: &mut ChaCha8Rng) -> Vec<f64> {
    StandardNormal.sample_iter(random).take(length).collect()
}

fn sway(length: usize, rate_hz: f64, random: &mut ChaCha8Rng) -> Vec<f64> {
    let [low_hz, high_hz] = SWAY_HZ;
    let mut high_pass = Biquad::high_pass(low_hz, FRAC_1_SQRT_2, rate_hz);
    let mut low_pass = Biquad::low_pass(high_hz, FRAC_1_SQRT_2, rate_hz);
    hiss(length, random).into_iter().map(|value| low_pass.step(high_pass.step(value))).collect()
}

fn with_growing(emg: &[f64], fault: &[f64], last_size: f64) -> Vec<f64> {
    let size = |samples: &[f64]| stats::deviation(samples.iter().copied()).unwrap_or(0.0);
    let growth = last_size * size(emg) / size(fault) / emg.len() as f64;
    (0..)
        .zip(emg.iter().zip(fault))
        .map(|(step, (emg, fault))| emg + f64::from(step) * growth * fault)
        .collect()
}
