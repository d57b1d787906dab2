//! Any ordinary table, the plain layout among them: headings, perhaps a time column, then channels.

use super::draft::{Draft, DraftChannel, ReadOptions};
use super::error::excerpt;
use super::table::{Body, Clock, Heading, Layout, Role, TimeUnit};
use super::{FormatError, plain};
use crate::signal::{ChannelInfo, ChannelKind, LabelRun};

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Draft, FormatError> {
    let layout = Layout::detect(text, options.decimal_comma)?;
    let headings = headings(&layout);
    let roles: Vec<Role> = headings
        .iter()
        .enumerate()
        .map(|(column, heading)| role(heading, layout.roles.get(column)))
        .collect();
    let mut body = Body::read(text, layout.body_offset..text.len(), layout.dialect, &roles)?;
    let is_plain = headings.iter().any(|heading| ChannelInfo::from_plain_name(&heading.text, 0.0).is_some());
    let mut draft = Draft { format: if is_plain { "plain" } else { "table" }, ..Draft::default() };
    draft.warnings.append(&mut body.warnings);

    let is_time = |column: &usize| {
        roles[*column] == Role::Clock || (roles[*column] == Role::Number && headings[*column].is_time())
    };
    let time_columns: Vec<usize> = (0..roles.len()).filter(is_time).collect();
    let time_column =
        time_columns.iter().find(|&&column| headings[column].time_unit().is_some()).or(time_columns.first());
    let mut clock = Clock::default();
    let (mut rate_hz, mut is_stamped_on_arrival) = (None, false);
    if let Some(&column) = time_column {
        let stated =
            if roles[column] == Role::Clock { Some(TimeUnit::Second) } else { headings[column].time_unit() };
        let times = std::mem::take(&mut body.columns[column].numbers);
        if let Some(found) = Clock::of(&times)? {
            rate_hz = options.time_unit.or(stated).map(|unit| found.rate_hz(unit));
            clock = found;
            draft.warnings.extend(clock.warning.take().filter(|_| options.rate_hz.is_none()));
            let name = excerpt(&headings[column].text);
            draft.rate_question = Some(format!(
                "it gives no unit for {name}. Give it with --time-unit s|ms|us, or give --rate HZ"
            ));
            // A PC stamps lines as they arrive, which says little about when they were sampled.
            if roles[column] == Role::Clock && times.windows(2).any(|pair| pair[0] == pair[1]) {
                let average_hz = clock.rate;
                draft.rate_question = Some(format!(
                    "its clock times repeat, so they are times of arrival. They average {average_hz:.1} Hz. Give the true rate with --rate HZ"
                ));
                (rate_hz, clock, is_stamped_on_arrival) = (None, Clock::default(), true);
            }
        }
    }
    if let Some(rate_hz) = options.rate_hz.or(rate_hz) {
        draft.labels = labels(&body, &headings, &clock, rate_hz);
    }
    for (column, (heading, cells)) in headings.iter().zip(body.columns).enumerate() {
        if heading.is(plain::SIMULATED) {
            draft.simulated = cells
                .texts
                .iter()
                .any(|(_, mark)| !["", "0", "false", "no"].contains(&mark.to_lowercase().as_str()));
        } else if roles[column] == Role::Number && !time_columns.contains(&column) {
            let (name, samples) = (heading.channel_name(), clock.fill_gaps(cells.numbers));
            draft.channels.push(DraftChannel {
                name,
                kind: heading.kind(),
                unit: heading.signal_unit(),
                rate_hz,
                samples,
            });
        } else if roles[column] == Role::Skip && !heading.text.starts_with("column ") {
            draft.warnings.push(format!("Ignored, as neither EMG nor force: {}.", excerpt(&heading.text)));
        }
    }
    if is_stamped_on_arrival {
        draft.assume_lone_channel_is_emg(options);
    }
    Ok(draft)
}

fn headings(layout: &Layout) -> Vec<Heading> {
    let width = layout.roles.iter().rposition(|&role| role != Role::Text).map_or(0, |last| last + 1);
    let mut rows = layout.head.iter().rev().peekable();
    let units = rows.next_if(|row| layout.head.len() > 1 && Heading::is_unit_row(row));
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
fn labels(body: &Body, headings: &[Heading], clock: &Clock, rate_hz: f64) -> Vec<LabelRun> {
    let column =
        |word: &str| headings.iter().position(|heading| heading.is(word)).map(|column| &body.columns[column]);
    let (Some(labels), repetitions) = (column(plain::LABEL), column(plain::REPETITION)) else {
        return Vec::new();
    };
    let changes = labels.texts.iter().chain(repetitions.iter().flat_map(|column| &column.texts));
    let mut edges: Vec<usize> = changes.map(|(row, _)| *row).chain([body.rows]).collect();
    edges.sort_unstable();
    edges.dedup();
    let run = |(rows, positions): (&[usize], &[usize])| LabelRun {
        start_s: positions[0] as f64 / rate_hz,
        end_s: positions[1] as f64 / rate_hz,
        label: plain::read_label(labels.text_at(rows[0])),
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
