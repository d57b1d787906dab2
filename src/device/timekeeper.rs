//! Checks a board's count of samples against the PC's clock, and tells late samples from lost ones.
//!
//! After a silence the count is behind the clock. If the samples were only delayed it soon catches up.
//! If it stays behind, that many never came, whatever the board's own counter can show. Until it is
//! clear which, the samples are held, so that the gap can go in its right place.

use std::collections::VecDeque;

use super::SampleBlock;
use super::decoder::Counter;

/// Arrivals from this long tell when a sample is due. It spans the clumps in which some adapters deliver.
const MEMORY_S: f64 = 1.2;
/// A count that has not caught up any further for this long never will.
const CONFIRMATION_S: f64 = 1.0;
const LONGEST_HOLD_S: f64 = 10.0;
/// Arrival times vary by about this much.
const JITTER_S: f64 = 0.03;
/// A shorter loss cannot be told from a busy PC. A board with an exact counter reports those itself.
const LEAST_LOSS_S: f64 = 0.12;
/// When a wrapping counter has shown a loss, the clock need only say how often it wrapped.
const LEAST_LOSS_WITH_A_JUMP_S: f64 = 0.03;
const LEAST_LOSS_PAST_AN_EXACT_COUNTER_S: f64 = 1.0;
const LEAST_LOST_FRAMES: f64 = 2.5;
/// A gap that the board's counter shows is reported as an event from this length.
const LONG_GAP_S: f64 = 2.0;
const SHORTEST_PACE_EVIDENCE_S: f64 = 2.0;

/// How a stream's time runs against the PC's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Timing {
    WallClock,
    /// An emulator that runs at this many times life, or that waits for its host, and so loses nothing.
    Emulated {
        speed: f64,
    },
}

#[derive(Debug)]
pub(super) enum Content {
    Samples(SampleBlock),
    Missing { frames: usize },
}

/// A stretch of a stream, placed on the PC's clock.
#[derive(Debug)]
pub(super) struct TimedBlock {
    pub content: Content,
    /// When its last frame was sampled, and the time from one frame to the next.
    pub end_s: f64,
    pub period_s: f64,
}

impl TimedBlock {
    pub(super) fn frames(&self) -> usize {
        match &self.content {
            Content::Samples(block) => block.frames(),
            Content::Missing { frames } => *frames,
        }
    }

    pub(super) fn times_s(&self) -> impl Iterator<Item = f64> {
        (0..self.frames()).rev().map(|before_end| self.end_s - before_end as f64 * self.period_s)
    }
}

/// By this time, this many frames had come.
#[derive(Clone, Copy)]
struct Arrival {
    at_s: f64,
    frames: usize,
}

struct Held {
    block: SampleBlock,
    at_s: f64,
    behind_s: f64,
}

pub(super) struct Timekeeper {
    rate_hz: f64,
    counter: Counter,
    timing: Timing,
    /// Frames given out so far, gaps included.
    frames: usize,
    recent: VecDeque<Arrival>,
    /// The arrival that the pace is measured from.
    origin: Option<Arrival>,
    measured: Option<MeasuredRate>,
    held: Vec<Held>,
    /// When the last frame before a reconnection was sampled.
    broke_off_s: Option<f64>,
    /// With no counter or checksum, the frame after a loss may be two halves of different ones.
    distrusts_next_frame: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct MeasuredRate {
    pub rate_hz: f64,
    pub over_s: f64,
}

impl Timekeeper {
    pub(super) fn new(rate_hz: f64, counter: Counter, timing: Timing) -> Self {
        Self {
            rate_hz,
            counter,
            timing,
            frames: 0,
            recent: VecDeque::new(),
            origin: None,
            measured: None,
            held: Vec::new(),
            broke_off_s: None,
            distrusts_next_frame: false,
        }
    }

    /// Frames per second of the PC's clock.
    pub(super) fn measured(&self) -> Option<MeasuredRate> {
        match self.timing {
            Timing::WallClock => self.measured,
            Timing::Emulated { .. } => None,
        }
    }

    /// The measured rate, once that is surely not the stated one.
    fn pace_hz(&self) -> f64 {
        let stated_hz = match self.timing {
            Timing::WallClock => self.rate_hz,
            Timing::Emulated { speed } => speed * self.rate_hz,
        };
        match self.measured {
            Some(measured) if (measured.rate_hz / stated_hz - 1.0).abs() > JITTER_S / measured.over_s => {
                measured.rate_hz
            }
            _ => stated_hz,
        }
    }

    /// When the count reaches `frames` if nothing is delayed. Delay only ever adds, so the earliest arrival says.
    fn due_s(&self, frames: usize) -> Option<f64> {
        let pace_hz = self.pace_hz();
        let judged_by = |arrival: &Arrival| arrival.at_s + (frames as f64 - arrival.frames as f64) / pace_hz;
        self.recent.iter().map(judged_by).reduce(f64::min)
    }

    /// How much further behind the count is than at the last arrival that was on time.
    fn slip_s(&self, arrival: Arrival) -> f64 {
        match self.recent.back() {
            Some(last) => arrival.at_s - last.at_s - (arrival.frames - last.frames) as f64 / self.pace_hz(),
            None => 0.0,
        }
    }

    fn least_loss_s(&self) -> f64 {
        match (self.timing, self.counter) {
            (Timing::Emulated { .. }, _) => f64::INFINITY,
            (Timing::WallClock, Counter::Exact) => LEAST_LOSS_PAST_AN_EXACT_COUNTER_S,
            (Timing::WallClock, Counter::Wrapping(_))
                if self.held.iter().any(|held| held.block.longest_gap().is_some()) =>
            {
                LEAST_LOSS_WITH_A_JUMP_S
            }
            (Timing::WallClock, _) => LEAST_LOSS_S.max(LEAST_LOST_FRAMES / self.pace_hz()),
        }
    }

    /// Takes everything that had arrived by `at_s`, and adds what is now certain to `blocks`.
    pub(super) fn take(&mut self, block: SampleBlock, at_s: f64, blocks: &mut Vec<TimedBlock>) {
        if let Some(broke_off_s) = self.broke_off_s.take() {
            let period_s = 1.0 / self.pace_hz();
            let end_s = at_s - block.frames() as f64 * period_s;
            let frames = ((end_s - broke_off_s) * self.rate_hz).round().max(1.0) as usize;
            blocks.push(TimedBlock { content: Content::Missing { frames }, end_s, period_s });
        }
        let held_frames: usize = self.held.iter().map(|held| held.block.frames()).sum();
        let arrival = Arrival { at_s, frames: self.frames + held_frames + block.frames() };
        let behind_s = self.due_s(arrival.frames).map_or(0.0, |due_s| at_s - due_s);
        self.held.push(Held { block, at_s, behind_s });
        // A slow board falls behind a little at a time, and a loss all at once.
        if self.slip_s(arrival) <= self.least_loss_s() {
            self.accept_held(blocks);
        } else if at_s - self.held[self.caught_up()].at_s > CONFIRMATION_S
            || at_s - self.held[0].at_s > LONGEST_HOLD_S
        {
            self.declare_loss(blocks);
        }
    }

    /// Decides on whatever is held, since no more is coming for now.
    pub(super) fn settle(&mut self, blocks: &mut Vec<TimedBlock>) {
        while !self.held.is_empty() {
            self.declare_loss(blocks);
        }
    }

    /// The board has been connected afresh, so its count starts again.
    pub(super) fn restart(&mut self, timing: Timing) {
        let broke_off_s = self.due_s(self.frames).or(self.broke_off_s);
        *self = Self { broke_off_s, ..Self::new(self.rate_hz, self.counter, timing) };
    }

    /// Only the last of them is on time, so only its arrival says anything.
    fn accept_held(&mut self, blocks: &mut Vec<TimedBlock>) {
        let last = self.held.pop();
        for late in std::mem::take(&mut self.held) {
            self.give(Content::Samples(late.block), blocks);
        }
        if let Some(last) = last {
            self.accept(last.block, last.at_s, blocks);
        }
    }

    fn least_behind_s(&self) -> f64 {
        self.held.iter().map(|held| held.behind_s).fold(f64::INFINITY, f64::min)
    }

    /// The first held block by which the count had caught up as far as it has.
    fn caught_up(&self) -> usize {
        let least_s = self.least_behind_s();
        self.held.iter().position(|held| held.behind_s < least_s + JITTER_S).unwrap_or(0)
    }

    fn declare_loss(&mut self, blocks: &mut Vec<TimedBlock>) {
        let step = match self.counter {
            Counter::Wrapping(modulus) => modulus,
            Counter::None | Counter::Exact => 1,
        };
        let lost = step * (self.least_behind_s() * self.pace_hz() / step as f64).round() as usize;
        let caught_up = self.caught_up();
        let (block_at_loss, frame_at_loss) = self.place_of_loss(caught_up);
        let mut held = std::mem::take(&mut self.held);
        let later = held.split_off(caught_up + 1);
        for (position, Held { mut block, at_s, .. }) in held.into_iter().enumerate() {
            if position == block_at_loss && lost > 0 {
                let rest = block.split_off(frame_at_loss);
                self.give(Content::Samples(block), blocks);
                self.give(Content::Missing { frames: lost }, blocks);
                block = rest;
            }
            if position == caught_up {
                self.accept(block, at_s, blocks);
            } else {
                self.give(Content::Samples(block), blocks);
            }
        }
        // There may have been a second silence meanwhile.
        for Held { block, at_s, .. } in later {
            self.take(block, at_s, blocks);
        }
    }

    /// A held block and a frame in it. A full buffer drops what is newest, so the loss follows any backlog.
    fn place_of_loss(&self, caught_up: usize) -> (usize, usize) {
        for (position, held) in self.held[..=caught_up].iter().enumerate().rev() {
            if self.counter != Counter::None
                && let Some(jump) = held.block.longest_gap()
            {
                return (position, jump.start);
            }
        }
        let sizes = self.recent.iter().zip(self.recent.iter().skip(1)).map(|(a, b)| b.frames - a.frames);
        let usual_frames = sizes.max().unwrap_or(0);
        let frames = self.held[caught_up].block.frames();
        if caught_up == 0 && frames <= 2 * usual_frames { (0, 0) } else { (caught_up, frames) }
    }

    fn accept(&mut self, mut block: SampleBlock, at_s: f64, blocks: &mut Vec<TimedBlock>) {
        let arrival = Arrival { at_s, frames: self.frames + block.frames() };
        self.measure_pace(arrival);
        self.recent.push_back(arrival);
        while self.recent.len() > 2 && self.recent[0].at_s < at_s - MEMORY_S {
            self.recent.pop_front();
        }
        let long_gap = block.longest_gap().filter(|gap| gap.len() as f64 > LONG_GAP_S * self.rate_hz);
        if self.timing == Timing::WallClock
            && let Some(gap) = long_gap
        {
            let rest = block.split_off(gap.end);
            block.split_off(gap.start);
            self.give(Content::Samples(block), blocks);
            self.give(Content::Missing { frames: gap.len() }, blocks);
            block = rest;
        }
        self.give(Content::Samples(block), blocks);
    }

    fn measure_pace(&mut self, arrival: Arrival) {
        // The first frames may have waited through the handshake, and those after a silence may be late.
        if self.recent.is_empty() || self.slip_s(arrival).abs() > LEAST_LOSS_S {
            return;
        }
        let origin = *self.origin.get_or_insert(arrival);
        let over_s = arrival.at_s - origin.at_s;
        if over_s > SHORTEST_PACE_EVIDENCE_S {
            self.measured =
                Some(MeasuredRate { rate_hz: (arrival.frames - origin.frames) as f64 / over_s, over_s });
        }
    }

    fn give(&mut self, mut content: Content, blocks: &mut Vec<TimedBlock>) {
        match &mut content {
            Content::Missing { .. } => self.distrusts_next_frame = self.counter == Counter::None,
            Content::Samples(block) if self.distrusts_next_frame && block.frames() > 0 => {
                self.distrusts_next_frame = false;
                for column in &mut block.columns {
                    column[0] = f64::NAN;
                }
            }
            Content::Samples(_) => {}
        }
        let mut piece = TimedBlock { content, end_s: 0.0, period_s: 1.0 / self.pace_hz() };
        self.frames += piece.frames();
        piece.end_s = self.due_s(self.frames).unwrap_or(0.0);
        if piece.frames() > 0 {
            blocks.push(piece);
        }
    }
}

#[cfg(test)]
pub(super) mod tests;
