//! True readings are laid out at random, and saved at random. What is read must be just those, or a refusal.

use chrono::{Days, NaiveDate};
use rand::rngs::ChaCha8Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use super::SheetOptions;
use super::tests::{clinic, outcome, read_bytes};

const PATIENT: usize = 0;
const DATE: usize = 1;
const TEST: usize = 2;
const HAND: usize = 3;
const TRIAL: usize = 4;

/// For each of the five, which of its values.
type Place = [usize; 5];

/// Where a layout says one of the five.
#[derive(Clone, Copy, PartialEq)]
enum Shown {
    InTitles,
    DownAColumn,
    AcrossTheHeadings,
}

struct Writer {
    random: ChaCha8Rng,
    counts: Place,
    days: Vec<NaiveDate>,
    date_format: &'static str,
    patients: [&'static str; 2],
    tests: [&'static str; 2],
    /// For P1. They are the other way round for P2 if they go by the record.
    hands: [&'static str; 2],
    trial_word: &'static str,
    /// Its name, and how many of it are a kgf.
    unit: (&'static str, f64),
    decimal_mark: &'static str,
}

fn kgf(place: Place) -> f64 {
    let base = if place[TEST] == 0 { 20.0 } else { 6.0 };
    base + (5 * place[PATIENT] + 3 * place[DATE] + 7 * place[HAND] + place[TRIAL]) as f64 / 2.0
}

impl Writer {
    fn new(seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let first_day = NaiveDate::from_ymd_opt(2024, 1, 1).unwrap() + Days::new(random.random_range(0..200));
        let formats = [
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%-m/%-d/%y",
            "%d.%m.%y",
            "%-d %b %Y",
            "%d-%b-%y",
            "%B %-d, %Y",
            "%y-%m-%d",
        ];
        let hands = [
            ["Right", "Left"],
            ["R", "L"],
            ["Rt", "Lt"],
            ["RH", "LH"],
            ["Dominant", "Non-dominant"],
            ["Unaffected", "Affected"],
        ];
        Self {
            counts: [2, 3, 2, 2, 3].map(|most| random.random_range(1..=most)),
            days: (0..3).map(|visit| first_day + Days::new(17 * visit)).collect(),
            date_format: formats.choose(&mut random).unwrap(),
            patients: *[["P1", "P2"], ["First Exämple", "Second Sample"]].choose(&mut random).unwrap(),
            tests: *[["Grip", "Key pinch"], ["Jamar", "Lateral pinch"], ["grip strength", "key"]]
                .choose(&mut random)
                .unwrap(),
            hands: *hands.choose(&mut random).unwrap(),
            trial_word: ["Trial ", "T", ""].choose(&mut random).unwrap(),
            unit: *[("kg", 1.0), ("lbs", 2.204_622_6), ("N", 9.806_65)].choose(&mut random).unwrap(),
            decimal_mark: [".", ","].choose(&mut random).unwrap(),
            random,
        }
    }

    fn every_place(&self, of: &[usize], from: Place) -> Vec<Place> {
        let mut places = vec![from];
        for &what in of {
            let vary = |mut place: Place| {
                (0..self.counts[what]).map(move |value| {
                    place[what] = value;
                    place
                })
            };
            places = places.into_iter().flat_map(vary).collect();
        }
        places
    }

    fn truth(&self) -> Vec<String> {
        let goes_by_the_record = ["Dominant", "Unaffected"].contains(&self.hands[0]);
        let describe = |place: Place| {
            let hand =
                ["right", "left"][place[HAND] ^ usize::from(goes_by_the_record && place[PATIENT] == 1)];
            let values: Vec<String> =
                self.every_place(&[TRIAL], place).into_iter().map(|trial| kgf(trial).to_string()).collect();
            let day = self.days[place[DATE]].format("%m-%d");
            format!(
                "P{} {day} {} {hand} {}",
                place[PATIENT] + 1,
                ["grip", "key-pinch"][place[TEST]],
                values.join(" ")
            )
        };
        let mut sets: Vec<String> =
            self.every_place(&[PATIENT, DATE, TEST, HAND], [0; 5]).into_iter().map(describe).collect();
        sets.sort();
        sets
    }

    fn label(&self, what: usize, place: Place) -> String {
        match what {
            PATIENT => self.patients[place[what]].into(),
            DATE => self.days[place[what]].format(self.date_format).to_string(),
            TEST => format!("{} ({})", self.tests[place[what]], self.unit.0),
            HAND => self.hands[place[what]].into(),
            _ => format!("{}{}", self.trial_word, place[what] + 1),
        }
    }

    /// A label that is the same as the one before it may be left out, as under a merged cell.
    fn labels(&self, of: &[usize], places: &[Place], writes_once: bool) -> Vec<Vec<String>> {
        let of_place = |(index, place): (usize, &Place)| {
            let is_repeated = |depth: usize| {
                index > 0 && of[..=depth].iter().all(|&what| places[index - 1][what] == place[what])
            };
            (0..of.len())
                .map(|depth| {
                    if writes_once && is_repeated(depth) {
                        String::new()
                    } else {
                        self.label(of[depth], *place)
                    }
                })
                .collect()
        };
        places.iter().enumerate().map(of_place).collect()
    }

    fn rows(&mut self) -> Vec<Vec<String>> {
        use Shown::*;
        let ways: [&[Shown]; 5] = [
            &[InTitles, DownAColumn],
            &[InTitles, DownAColumn, DownAColumn, AcrossTheHeadings],
            &[InTitles, DownAColumn, AcrossTheHeadings],
            &[InTitles, DownAColumn, AcrossTheHeadings, AcrossTheHeadings],
            &[DownAColumn, AcrossTheHeadings, AcrossTheHeadings],
        ];
        let shown = ways.map(|ways| *ways.choose(&mut self.random).unwrap());
        let mut order = [PATIENT, DATE, TEST, HAND, TRIAL];
        if self.random.random_bool(0.3) {
            order[1..].shuffle(&mut self.random);
        }
        let [titled, down, across] = [InTitles, DownAColumn, AcrossTheHeadings]
            .map(|way| order.into_iter().filter(|&what| shown[what] == way).collect::<Vec<_>>());
        let [writes_once, has_stacked_headings, has_degrees, has_a_total, has_notes] =
            [0.5, 0.5, 0.3, 0.3, 0.3].map(|share| self.random.random_bool(share));
        let is_stacked = has_stacked_headings || across.contains(&DATE);
        let mut rows = vec![vec!["Hand clinic".to_owned()]];
        for block in self.every_place(&titled, [0; 5]) {
            for &what in &titled {
                let label = self.label(what, block);
                rows.push(vec![if what == PATIENT { format!("Patient: {label}") } else { label }]);
            }
            let columns = self.every_place(&across, block);
            let mut headings = self.labels(&across, &columns, is_stacked && writes_once);
            if !is_stacked || across.is_empty() {
                headings = headings
                    .iter()
                    .map(|parts| vec![if parts.is_empty() { "Reading".into() } else { parts.join(" ") }])
                    .collect();
            }
            let depth = headings[0].len();
            let at_the_bottom =
                |heading: &str| [vec![String::new(); depth - 1], vec![heading.into()]].concat();
            headings.splice(
                ..0,
                down.iter().map(|&what| at_the_bottom(["Patient", "Date", "Test", "Hand", "Trial"][what])),
            );
            let extras = [(has_degrees, "Wrist extension (deg)", "45"), (has_notes, "Notes", "tired, 5")]
                .into_iter()
                .filter(|extra| extra.0);
            headings.extend(extras.clone().map(|(_, heading, _)| at_the_bottom(heading)));
            rows.extend((0..depth).map(|level| headings.iter().map(|parts| parts[level].clone()).collect()));
            let lines = self.every_place(&down, block);
            for (line, mut cells) in lines.iter().zip(self.labels(&down, &lines, writes_once)) {
                let reading =
                    |place| format!("{:.2}", kgf(place) * self.unit.1).replace('.', self.decimal_mark);
                cells.extend(self.every_place(&across, *line).into_iter().map(reading));
                cells.extend(extras.clone().map(|(.., cell)| cell.into()));
                rows.push(cells);
            }
            if has_a_total && !down.is_empty() {
                rows.push(
                    [
                        vec!["Total".into()],
                        vec![String::new(); down.len() - 1],
                        vec!["28".into(); columns.len()],
                    ]
                    .concat(),
                );
            }
            rows.push(Vec::new());
        }
        rows
    }

    fn saved(&mut self, rows: &[Vec<String>]) -> Vec<u8> {
        let separator = *[",", ";", "\t"].choose(&mut self.random).unwrap();
        let ending = *["\n", "\r\n", "\r"].choose(&mut self.random).unwrap();
        let quoted =
            |cell: &String| if cell.contains(separator) { format!("\"{cell}\"") } else { cell.clone() };
        let text: String = rows
            .iter()
            .map(|row| row.iter().map(quoted).collect::<Vec<_>>().join(separator) + ending)
            .collect();
        match self.random.random_range(0..4) {
            0 => format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            1 => encoding_rs::WINDOWS_1252.encode(&text).0.into(),
            2 => format!("\u{FEFF}{text}").into(),
            _ => text.into(),
        }
    }
}

#[test]
fn what_is_read_is_the_truth_or_a_refusal_and_mostly_the_truth() {
    const SHEETS: u64 = 2000;
    let (_folder, lab) = clinic();
    let mut refused = 0;
    let mut misread = Vec::new();
    for seed in 0..SHEETS {
        let mut writer = Writer::new(seed);
        let rows = writer.rows();
        let shown = rows.iter().take(14).map(|row| row.join(" ¦ ")).collect::<Vec<_>>().join("\n");
        match outcome(&read_bytes(&lab, &writer.saved(&rows), &SheetOptions::default())) {
            Ok(sets) if sets == writer.truth() => {}
            Ok(sets) => misread.push(format!("seed {seed}\n{shown}\n{sets:?}\n{:?}", writer.truth())),
            Err(_) => refused += 1,
        }
    }
    println!("{refused} of {SHEETS} were refused");
    misread.sort_by_key(String::len);
    assert!(
        misread.is_empty(),
        "{} were misread:\n{}",
        misread.len(),
        misread[..misread.len().min(25)].join("\n\n")
    );
    // A ninth have dates that cannot be read, and others have dates that could be read two ways.
    assert!(3 * refused < SHEETS, "{refused} were refused");
}
