//! Any ordinary table, the plain layout among them: headings, perhaps a time column, then channels.

use std::collections::HashSet;

use super::preamble::{self, Preamble};
use super::timing::{self, Stamps, TimeColumn, Timing};
use crate::formats::error::excerpt;
use crate::formats::table::{Body, Heading, InlineUnits, Layout, Role, SampleClock, lines};
use crate::formats::writers::plain;
use crate::formats::{Draft, DraftChannel, FormatError, ReadOptions};
use crate::plain_text::count_of;
use crate::signal::{ChannelInfo, ChannelKind, LabelRun, Unit};

/// A column with more different labels than this holds something else, such as the rows' own names.
const MOST_LABELS: usize = 256;
/// Empty rows may add this many samples, or as many as there are others: a small file must not fill the memory.
const MOST_EMPTY_ROWS: usize = 100_000;
/// A time column with no heading is one of the first few.
const LEADING_COLUMNS: usize = 3;
/// A counter with one of these names comes from the device, and is not just the row's number.
const PACKET_WORDS: [&str; 6] = ["seq", "nseq", "sequence", "packet", "counter", "frame"];

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Draft, FormatError> {
    let table = match InlineUnits::of(text) {
        Some(units) => Table::read(&units.taken_out_of(text)?, &units.by_column, options)?,
        None => Table::read(text, &[], options)?,
    };
    table.into_draft(SampleClock::of, options)
}

pub(super) struct Table {
    pub layout: Layout,
    headings: Vec<Heading>,
    pub roles: Vec<Role>,
    pub body: Body,
    /// How many opening rows were left out, as of an earlier recording.
    stale_rows: usize,
}

impl Table {
    /// `units` are those that stood on each line, by column.
    pub(super) fn read(
        text: &str,
        units: &[(usize, String)],
        options: &ReadOptions,
    ) -> Result<Self, FormatError> {
        let layout = Layout::detect(text, options.decimal_comma)?;
        let mut headings = headings(&layout);
        for (column, unit) in units {
            if let Some(heading) = headings.get_mut(*column) {
                heading.unit.clone_from(unit);
            }
        }
        let roles: Vec<Role> = headings
            .iter()
            .enumerate()
            .map(|(column, heading)| role(heading, layout.roles.get(column)))
            .collect();
        let body = Body::read(text, layout.body_offset..text.len(), layout.dialect, &roles)?;
        let mut table = Self { layout, headings, roles, body, stale_rows: 0 };
        table.leave_out_stale_rows(text)?;
        Ok(table)
    }

    fn leave_out_stale_rows(&mut self, text: &str) -> Result<(), FormatError> {
        let Some(column) = (0..self.roles.len()).find(|&column| self.is_called_time(column)) else {
            return Ok(());
        };
        let count = timing::stale_rows(&self.body.columns[column].numbers);
        let mut rows = lines(text, self.layout.body_offset..text.len()).filter(|line| line.holds_data());
        if let Some(first) = rows.nth(count).filter(|_| count > 0) {
            self.body = Body::read(text, first.offset..text.len(), self.layout.dialect, &self.roles)?;
            self.layout.body_offset = first.offset;
            self.stale_rows = count;
        }
        Ok(())
    }

    /// `clock_of` makes sense of the time column, if there is one.
    pub(super) fn into_draft(
        mut self,
        clock_of: impl FnOnce(&[f64]) -> Result<Option<SampleClock>, FormatError>,
        options: &ReadOptions,
    ) -> Result<Draft, FormatError> {
        let preamble = Preamble::of(&self.layout.head);
        let is_plain =
            self.headings.iter().any(|heading| ChannelInfo::from_plain_name(&heading.text, 0.0).is_some());
        let mut draft = Draft {
            format: if is_plain { "plain" } else { "table" },
            warnings: std::mem::take(&mut self.body.warnings),
            decimal_question: self.layout.decimal_question.take(),
            ..Draft::default()
        };
        if self.stale_rows > 0 {
            draft.warnings.push(format!(
                "The times of its first {} are not of this recording, so they were left out.",
                count_of(self.stale_rows, "row")
            ));
        }
        if let Some(moment) =
            preamble::recorded_at(&self.layout.head, options.date_order).filter(|_| !options.is_dated)
        {
            draft.date_from(moment);
        }
        let time_column = self.time_column();
        let timing = match time_column.map(|column| self.time_of(column, preamble.rate_hz)) {
            Some(time) => time.timing(clock_of(time.times), options, &mut draft),
            None => {
                let clock = self.clock_of_rows()?;
                let rows = clock.missing_samples();
                if rows > 0 {
                    draft.warnings.push(format!(
                        "{rows} empty rows between samples were taken as a gap. If no time passed in them, delete them."
                    ));
                }
                Timing { rate_hz: preamble.rate_hz, clock, ..Timing::default() }
            }
        };
        if let Some(rate_hz) = preamble.rate_hz
            && timing.rate_hz == Some(rate_hz)
            && options.rate_hz.is_none()
        {
            draft
                .warnings
                .push(format!("The rate of {rate_hz} Hz is from the header. If it is wrong, give --rate."));
        }
        if let Some(rate_hz) = options.rate_hz.or(timing.rate_hz) {
            draft.labels = labels(&self, &timing.clock, rate_hz, &mut draft.warnings);
        }
        let signals = self.into_channels(time_column, &timing, preamble.unit, &mut draft);
        if timing.is_stamped_on_arrival {
            draft.assume_lone_channel_is_emg(options);
        }
        draft.assume_lone_signal(&signals, options);
        Ok(draft)
    }

    /// With no times, only empty rows can show that samples are missing.
    pub(super) fn clock_of_rows(&self) -> Result<SampleClock, FormatError> {
        let clock = SampleClock { gaps: self.body.empty_stretches(), ..SampleClock::default() };
        if clock.missing_samples() > MOST_EMPTY_ROWS.max(self.body.rows) {
            return Err(FormatError::Invalid(
                "most of its rows are empty, and it has no times to say why. Delete them, or split the file there".into(),
            ));
        }
        Ok(clock)
    }

    /// The columns that become the draft's channels, in order.
    pub(super) fn channel_columns(&self) -> Vec<usize> {
        (0..self.roles.len())
            .filter(|&column| self.roles[column] == Role::Number && !self.is_called_time(column))
            .collect()
    }

    /// Whether its headings say what every column is, so that nothing has to be guessed from the numbers.
    pub(super) fn explains_itself(&self) -> bool {
        !self.roles.contains(&Role::Clock)
            && !self.channel_columns().into_iter().any(|column| self.is_undescribed(column))
    }

    fn is_called_time(&self, column: usize) -> bool {
        self.roles[column] == Role::Clock
            || (self.roles[column] == Role::Number && self.headings[column].is_time())
    }

    /// It holds numbers, and its heading does not say what they are.
    fn is_undescribed(&self, column: usize) -> bool {
        let heading = &self.headings[column];
        self.roles[column] == Role::Number
            && heading.kind() == ChannelKind::Other
            && heading.signal_unit().is_none()
    }

    fn is_counter(&self, column: usize) -> bool {
        self.is_undescribed(column) && timing::is_counter(&self.body.columns[column].numbers)
    }

    pub(super) fn time_column(&self) -> Option<usize> {
        let called_time = || (0..self.roles.len()).filter(|&column| self.is_called_time(column));
        let with_unit = called_time().find(|&column| self.headings[column].time_unit().is_some());
        let rises = |&column: &usize| {
            self.is_undescribed(column) && timing::rises_like_time(&self.body.columns[column].numbers)
        };
        // The last column is left, since time alone is no recording.
        let leading = 0..LEADING_COLUMNS.min(self.roles.len().saturating_sub(1));
        with_unit.or_else(|| called_time().next()).or_else(|| leading.into_iter().find(rises))
    }

    fn time_of(&self, column: usize, stated_hz: Option<f64>) -> TimeColumn<'_> {
        let heading = &self.headings[column];
        let counts_packets = |column: usize| {
            self.headings[column].words.iter().any(|word| PACKET_WORDS.contains(&word.as_str()))
        };
        let has = |kind| self.headings.iter().any(|heading| heading.kind() == kind);
        TimeColumn {
            name: &heading.text,
            times: &self.body.columns[column].numbers,
            stamps: if self.roles[column] == Role::Clock {
                Stamps::TimeOfDay
            } else {
                Stamps::Elapsed(heading.time_unit())
            },
            stated_hz,
            has_unbroken_counter: (0..self.roles.len())
                .any(|column| counts_packets(column) && self.is_counter(column)),
            is_of_force_alone: has(ChannelKind::Force) && !has(ChannelKind::Emg),
        }
    }

    /// Returns the positions of the channels that may be signals. A counter, or a time column that was
    /// not called one, stays among the channels, so that their numbers are those of the file.
    fn into_channels(
        self,
        time_column: Option<usize>,
        timing: &Timing,
        stated_unit: Option<Unit>,
        draft: &mut Draft,
    ) -> Vec<usize> {
        let channel_columns = self.channel_columns();
        let is_signal: Vec<bool> = (0..self.roles.len())
            .map(|column| Some(column) != time_column && !self.is_counter(column))
            .collect();
        let mut signals = Vec::new();
        let mut unit_is_from_header = false;
        for (column, (mut heading, cells)) in self.headings.into_iter().zip(self.body.columns).enumerate() {
            if heading.is(plain::SIMULATED) {
                draft.simulated = cells
                    .texts
                    .iter()
                    .any(|(_, mark)| !["", "0", "false", "no"].contains(&mark.to_lowercase().as_str()));
            } else if channel_columns.contains(&column) {
                if is_signal[column] {
                    signals.push(draft.channels.len());
                    // A voltage that is stated for the whole file is the EMG's.
                    let is_for_it = |unit: &Unit| match heading.kind() {
                        ChannelKind::Force => unit.millivolts().is_none(),
                        kind => unit.suits(kind),
                    };
                    if let Some(unit) = stated_unit.filter(|unit| heading.unit.is_empty() && is_for_it(unit))
                    {
                        heading.unit = unit.to_string();
                        unit_is_from_header = true;
                    }
                }
                // A weight that never changes is the person's own.
                let is_a_body_weight = heading.words.iter().any(|word| word == "weight")
                    && heading.unit.is_empty()
                    && cells.numbers.iter().all(|&value| value != 0.0 && value == cells.numbers[0]);
                draft.channels.push(DraftChannel {
                    name: heading.channel_name(),
                    kind: if is_a_body_weight { ChannelKind::Other } else { heading.kind() },
                    unit: heading.signal_unit(),
                    rate_hz: timing.rate_hz,
                    samples: timing.clock.fill_gaps(cells.numbers),
                });
            } else if self.roles[column] == Role::Skip
                && !heading.text.starts_with("column ")
                && !heading.is(plain::HAND)
                && !heading.is("unit")
                && !heading.is("units")
            {
                draft
                    .warnings
                    .push(format!("Ignored, as neither EMG nor force: {}.", excerpt(&heading.text)));
            }
        }
        if unit_is_from_header && let Some(unit) = stated_unit {
            draft.warnings.push(format!(
                "The unit {unit} is from the header. If it is wrong, give --emg-unit or --force-unit."
            ));
        }
        signals
    }
}

fn headings(layout: &Layout) -> Vec<Heading> {
    let width = layout.roles.iter().rposition(|&role| role != Role::Text).map_or(0, |last| last + 1);
    let is_a_rule = |row: &&Vec<String>| row.iter().all(|cell| Heading::is_dash(cell));
    let head: Vec<&Vec<String>> = layout
        .head
        .iter()
        .filter(|row| !is_a_rule(row) && Preamble::of_row(row) == Preamble::default())
        .collect();
    let mut rows = head.iter().copied().rev().peekable();
    let units = rows.next_if(|row| head.len() > 1 && Heading::is_unit_row(row));
    // A title or a comment above the numbers is too short to be their headings.
    let names = rows.find(|row| row.iter().filter(|cell| !cell.is_empty()).count() * 2 > width);
    let cell = |row: Option<&Vec<String>>, column: usize| {
        row.and_then(|cells| cells.get(column)).cloned().unwrap_or_default()
    };
    let heading = |column: usize| {
        let name = Some(cell(names, column)).filter(|name| !name.is_empty());
        Heading::new(&name.unwrap_or_else(|| format!("column {}", column + 1)), &cell(units, column))
    };
    (0..layout.roles.len().max(names.map_or(0, Vec::len))).map(heading).collect()
}

/// A channel that opens with a long gap is still a channel, so its heading outranks its first cells.
fn role(heading: &Heading, seen: Option<&Role>) -> Role {
    match seen {
        _ if [plain::LABEL, plain::REPETITION, plain::SIMULATED].iter().any(|word| heading.is(word)) => {
            Role::Text
        }
        Some(&role @ (Role::Number | Role::Clock)) => role,
        _ if heading.kind() != ChannelKind::Other && heading.signal_unit().is_some() => Role::Number,
        _ => Role::Skip,
    }
}

/// A run ends wherever the label or the repetition changes.
fn labels(
    Table { body, headings, .. }: &Table,
    clock: &SampleClock,
    rate_hz: f64,
    warnings: &mut Vec<String>,
) -> Vec<LabelRun> {
    let column =
        |word: &str| headings.iter().position(|heading| heading.is(word)).map(|column| &body.columns[column]);
    let (Some(labels), repetitions) = (column(plain::LABEL), column(plain::REPETITION)) else {
        return Vec::new();
    };
    let different: HashSet<&str> = labels.texts.iter().map(|(_, label)| label.as_str()).collect();
    if different.len() > MOST_LABELS {
        warnings.push(format!(
            "The label column has {} different values, over the limit of {MOST_LABELS}, so it was ignored.",
            different.len()
        ));
        return Vec::new();
    }
    let changes = labels.texts.iter().chain(repetitions.iter().flat_map(|column| &column.texts));
    let mut edges: Vec<usize> = changes.map(|(row, _)| *row).chain([body.rows]).collect();
    edges.sort_unstable();
    edges.dedup();
    let run = |(rows, positions): (&[usize], &[usize])| LabelRun {
        start_s: positions[0] as f64 / rate_hz,
        end_s: positions[1] as f64 / rate_hz,
        label: plain::parse_label(labels.text_at(rows[0])),
        repetition: repetitions
            .and_then(|column| column.text_at(rows[0]).split(['.', ',']).next()?.parse().ok()),
    };
    edges
        .windows(2)
        .zip(clock.positions(&edges).windows(2))
        .map(run)
        .filter(|run| !run.label.is_empty())
        .collect()
}
