//! Samples and gaps coming in: they go to the monitor, the running trial and the journal, and move the clock on.

use crate::analysis::force::hold::LONGEST_GAP_S;
use crate::analysis::{ForceUse, Pattern};
use crate::circumstance::Circumstance;
use crate::device::SampleBlock;
use crate::session::SessionController;
use crate::session::journal::JournalEntry;
use crate::signal::ChannelKind;
use crate::store::EventKind;

/// A long gap is filled in pieces, so that it takes little memory.
const GAP_PIECE_FRAMES: usize = 8192;

impl SessionController {
    fn rate_hz(&self) -> f64 {
        self.inputs.first().map_or(1.0, |input| input.info.rate_hz)
    }

    /// The block has a column for each of the rig's inputs.
    pub(crate) fn feed(&mut self, block: &SampleBlock) {
        if let Some(trial) = &mut self.trial {
            trial.corrupt_bytes += block.corrupt_bytes;
        }
        let mut done = 0;
        while done < block.frames() && self.ended.is_none() {
            let frames = (block.frames() - done).min(self.runner.frames_until_decision());
            let columns: Vec<Vec<f64>> = self
                .columns
                .iter()
                .filter_map(|&position| Some(block.columns.get(position)?[done..done + frames].to_vec()))
                .collect();
            for (channel, (raw, input)) in columns.iter().zip(&self.inputs).enumerate() {
                let values: Vec<f64> = raw.iter().map(|&raw| input.scale.to_value(raw)).collect();
                self.monitor.push(channel, &values);
                if let Some(trial) = &mut self.trial {
                    trial.meter.push(channel, &values);
                }
            }
            self.count_missing_force(&columns);
            if let Some(trial) = &self.trial {
                self.lost_samples +=
                    columns.iter().take(1).flatten().filter(|raw| raw.is_nan()).count() as u64;
                self.has_samples = self.has_samples || columns.iter().flatten().any(|raw| !raw.is_nan());
                self.journal.push(JournalEntry::Samples { trial: trial.number, columns });
            }
            self.advance(frames);
            done += frames;
        }
    }

    /// The board's frames are missing for this long. `force` is what a dynamometer on its own port read meanwhile.
    pub(crate) fn bridge(&mut self, gap_s: f64, force: &[f64]) {
        self.note(EventKind::Gap, Circumstance::BoardSilent { gap_s });
        if self.is_in_guided_trial() && gap_s > LONGEST_GAP_S {
            self.runner.interrupt(Circumstance::SamplesLost);
            self.follow_runner();
        }
        let in_trial = self.trial.is_some();
        let mut missing = (gap_s * self.rate_hz()).round() as usize;
        // Rest goes on during a gap, but no trial may begin inside one.
        if !in_trial {
            missing = missing.min(self.runner.frames_until_decision() - 1);
        }
        let mut done = 0;
        while done < missing && self.trial.is_some() == in_trial && self.ended.is_none() {
            let frames = (missing - done).min(GAP_PIECE_FRAMES).min(self.runner.frames_until_decision());
            let mut columns = vec![vec![f64::NAN; frames]; self.columns.last().map_or(0, |last| last + 1)];
            if let (Some(column), Some(force)) = (columns.last_mut(), force.get(done..done + frames)) {
                column.copy_from_slice(force);
            }
            self.feed(&SampleBlock { columns, corrupt_bytes: 0 });
            done += frames;
        }
    }

    /// Its port need not have gone silent: a frozen PC loses readings too.
    fn count_missing_force(&mut self, columns: &[Vec<f64>]) {
        let position = self.inputs.iter().position(|input| input.info.kind == ChannelKind::Force);
        let (Some(force), Some(first)) =
            (position.and_then(|position| columns.get(position)), columns.first())
        else {
            return;
        };
        for (force, first) in force.iter().zip(first) {
            if !force.is_nan() || self.trial.is_none() {
                self.frames_without_force = 0;
            } else if !first.is_nan() {
                self.frames_without_force += 1;
            }
        }
    }

    fn is_in_guided_trial(&self) -> bool {
        self.trial.as_ref().is_some_and(|trial| trial.task.requirements().pattern != Pattern::Uncued)
    }

    /// While a dynamometer on its own port is away, the board's frames still come, but no trial begins.
    pub(crate) fn set_force_away(&mut self, is_disconnected: bool) {
        if !is_disconnected && let Some(away_s) = self.force_away_s {
            self.note(EventKind::Gap, Circumstance::DynamometerAway { away_s });
        }
        self.force_away_s = if is_disconnected { self.force_away_s.or(Some(0.0)) } else { None };
    }

    fn advance(&mut self, frames: usize) {
        let passed_s = frames as f64 / self.rate_hz();
        let mut frames = frames;
        if let Some(away_s) = &mut self.force_away_s {
            *away_s += passed_s;
            if self.trial.is_none() {
                frames = frames.min(self.runner.frames_until_decision() - 1);
            }
        }
        self.runner.advance(frames, || self.trial.as_mut()?.latest_hold());
        self.follow_runner();
        let needs_force = self.is_in_guided_trial()
            && self.trial.as_ref().is_some_and(|trial| trial.task.requirements().force == ForceUse::Analysed);
        if needs_force && self.force_away_s.is_some_and(|away_s| away_s > LONGEST_GAP_S) {
            self.runner.interrupt(Circumstance::DynamometerDisconnected);
            self.follow_runner();
        } else if needs_force && self.frames_without_force as f64 > LONGEST_GAP_S * self.rate_hz() {
            self.frames_without_force = 0;
            self.note(EventKind::Gap, Circumstance::DynamometerSilent { gap_s: LONGEST_GAP_S });
            self.runner.interrupt(Circumstance::ForceLost);
            self.follow_runner();
        }
    }
}
