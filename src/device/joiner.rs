//! Joins force from a second serial port to the board's frames, by the PC's clock.
//!
//! Each frame takes the nearest force reading, so both share the board's time and cannot drift apart.
//! Either port may fail: the other's samples are kept, beside a gap.

use std::collections::VecDeque;

use super::LinkEvent;
use super::timekeeper::{Content, TimedBlock};

/// How long frames wait for force that is late.
const TIMEOUT_S: f64 = 2.6;
/// A reading stands for the frames this near to it, or this many of its periods.
const REACH_S: f64 = 0.1;
const REACH_PERIODS: f64 = 1.5;
/// Force is kept for this long while the board is away.
const LONGEST_ALONE_S: f64 = 600.0;

struct Reading {
    at_s: f64,
    raw: f64,
}

#[derive(Default)]
pub(super) struct Joiner {
    waiting: VecDeque<TimedBlock>,
    readings: VecDeque<Reading>,
    force_period_s: f64,
    pub force_is_disconnected: bool,
    /// When the last frame that was given out was sampled.
    given_until_s: Option<f64>,
}

impl Joiner {
    pub(super) fn add_frames(&mut self, piece: TimedBlock) {
        self.waiting.push_back(piece);
    }

    pub(super) fn add_force(&mut self, piece: &TimedBlock) {
        let Content::Samples(block) = &piece.content else { return };
        self.force_period_s = piece.period_s;
        for (at_s, &raw) in piece.times_s().zip(block.columns.iter().flatten()) {
            let after_s = self.readings.back().map_or(at_s, |last| last.at_s + piece.period_s / 2.0);
            self.readings.push_back(Reading { at_s: at_s.max(after_s), raw });
        }
        while self.readings.front().is_some_and(|oldest| oldest.at_s < piece.end_s - LONGEST_ALONE_S) {
            self.readings.pop_front();
        }
    }

    /// The next frames whose force is known, or known to be missing.
    pub(super) fn next_event(&mut self, rate_hz: f64) -> Option<LinkEvent> {
        let end_s = self.waiting.front()?.end_s;
        let is_covered =
            self.readings.back().is_some_and(|last| last.at_s + self.force_period_s / 2.0 >= end_s);
        let is_overdue = self.waiting.back()?.end_s - end_s > TIMEOUT_S;
        if !(is_covered || is_overdue || self.force_is_disconnected) {
            return None;
        }
        let piece = self.waiting.pop_front()?;
        let frames = piece.frames();
        let is_brief = frames as f64 <= LONGEST_ALONE_S * rate_hz;
        let force =
            if is_brief { piece.times_s().map(|time_s| self.force_at(time_s)).collect() } else { Vec::new() };
        self.given_until_s = Some(piece.end_s);
        Some(match piece.content {
            Content::Samples(mut block) => {
                block.columns.push(force);
                LinkEvent::Samples(block)
            }
            Content::Missing { .. } => LinkEvent::Gap { gap_s: frames as f64 / rate_hz, force },
        })
    }

    /// No more is coming. If the board had gone, the force since then is given with its gap.
    pub(super) fn finish(&mut self, board_is_disconnected: bool, rate_hz: f64) {
        self.force_is_disconnected = true;
        let frames_until_s = self.waiting.back().map(|piece| piece.end_s).or(self.given_until_s);
        if board_is_disconnected
            && let Some(from_s) = frames_until_s
            && let Some(last) = self.readings.back()
        {
            let content = Content::Missing { frames: ((last.at_s - from_s) * rate_hz) as usize };
            self.waiting.push_back(TimedBlock { content, end_s: last.at_s, period_s: 1.0 / rate_hz });
        }
    }

    /// Times only go forward, so readings that have been passed are dropped.
    fn force_at(&mut self, time_s: f64) -> f64 {
        while self.readings.len() > 1 && self.readings[1].at_s - time_s < time_s - self.readings[0].at_s {
            self.readings.pop_front();
        }
        let reach_s = REACH_S.max(REACH_PERIODS * self.force_period_s);
        match self.readings.front() {
            Some(nearest) if (nearest.at_s - time_s).abs() <= reach_s => nearest.raw,
            _ => f64::NAN,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::decoder::Counter;
    use crate::device::timekeeper::tests::{LinkFaults, reads, steady};
    use crate::device::timekeeper::{Timekeeper, Timing};

    /// The true time of each joined frame's EMG and force.
    fn joined(board: &LinkFaults, cell: &LinkFaults, stated_hz: f64, duration_s: f64) -> Vec<(f64, f64)> {
        let mut keepers = [1000.0, stated_hz].map(|hz| Timekeeper::new(hz, Counter::None, Timing::WallClock));
        let mut arrivals = Vec::new();
        for (port, trouble) in [board, cell].into_iter().enumerate() {
            arrivals.extend(
                reads(trouble, Counter::None, duration_s)
                    .into_iter()
                    .map(|(at_s, block)| (at_s, port, block)),
            );
        }
        arrivals.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut joiner = Joiner::default();
        let mut times = Vec::new();
        for (at_s, port, block) in arrivals {
            let mut blocks = Vec::new();
            keepers[port].take(block, at_s, &mut blocks);
            for piece in blocks {
                if port == 0 { joiner.add_frames(piece) } else { joiner.add_force(&piece) }
            }
            while let Some(event) = joiner.next_event(1000.0) {
                let [frames, force] = match event {
                    LinkEvent::Samples(block) => [block.columns[0].clone(), block.columns[1].clone()],
                    LinkEvent::Gap { force, .. } => [vec![f64::NAN; force.len()], force],
                    other => unreachable!("{other:?}"),
                };
                times.extend(
                    frames
                        .iter()
                        .zip(force)
                        .map(|(frame, force)| (frame / board.true_hz, force / cell.true_hz)),
                );
            }
        }
        times
    }

    #[test]
    fn clocks_that_run_apart_stay_aligned_for_ten_minutes() {
        for (stated_hz, true_hz) in [(80.0, 93.0), (80.0, 76.0), (10.0, 10.4)] {
            let times = joined(&steady(995.0), &steady(true_hz), stated_hz, 600.0);
            let errors_s = times[3000..].iter().map(|(emg_s, force_s)| (emg_s - force_s).abs());
            // A frame is up to half a period from the nearest reading, however well that is timed.
            let limit_s = 0.02 + 0.5 / true_hz;
            assert!(
                times.len() > 596_000 && errors_s.clone().all(|error_s| error_s < limit_s),
                "{true_hz} Hz: {:?}",
                errors_s.reduce(f64::max)
            );
        }
    }

    #[test]
    fn each_port_may_drop_out_while_the_other_is_kept() {
        let board = LinkFaults { lost: 10_000..14_000, ..steady(1000.0) };
        let cell = LinkFaults { lost: 1600..2000, ..steady(80.0) };
        let times = joined(&board, &cell, 80.0, 40.0);
        for (frame, (emg_s, force_s)) in times.iter().enumerate().step_by(100) {
            let time_s = frame as f64 / 1000.0;
            let is_near = |from_s: f64, to_s: f64| (from_s - 0.15..to_s + 0.15).contains(&time_s);
            assert!(is_near(10.0, 14.0) || (emg_s - time_s).abs() < 0.03, "EMG at {time_s}: {emg_s}");
            assert!(is_near(20.0, 25.0) || (force_s - time_s).abs() < 0.05, "force at {time_s}: {force_s}");
        }
        assert!(times[12_000].0.is_nan() && times[22_000].1.is_nan());
    }
}
