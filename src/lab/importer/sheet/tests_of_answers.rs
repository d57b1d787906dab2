//! The flag that a refusal gives leads to the right readings. In each sheet, `|` ends a line, and `DAY` is 14 March 2024.

use super::SheetOptions;
use super::tests::{clinic, outcome, read_bytes};
use crate::formats::sheets::grid::Grid;
use crate::lab::{Lab, ListOptions};

/// `flags` are such as `patient=P1 skip=5`.
fn read(lab: &Lab, sheet: &str, flags: &str) -> Result<String, String> {
    let mut options = SheetOptions::default();
    for (flag, value) in flags.split(' ').filter_map(|flag| flag.split_once('=')) {
        match flag {
            "patient" => options.patient = lab.patients().by_code(value).ok(),
            "hand" => options.hand = value.parse().ok(),
            "date" => options.date = value.parse().ok(),
            "units" => options.unit = value.parse().ok(),
            "test" => options.test = String::from(value).try_into().ok(),
            "skip" => options.skipped_lines.push(value.parse().unwrap()),
            "ignore" => options.ignored_titles.push(value.parse().unwrap()),
            _ => options.columns.push(format!("{flag}={value}").parse().unwrap()),
        }
    }
    let text = sheet.replace("DAY", "2024-03-14").replace('|', "\n") + "\n";
    outcome(&read_bytes(lab, text.as_bytes(), &options)).map(|sets| sets.join("|"))
}

const RIGHT: &str = "P1 03-14 grip right 30";

#[test]
fn the_flag_of_a_refusal_leads_to_the_right_readings() {
    let (_folder, lab) = clinic();
    let mut wrong = Vec::new();
    for (sheet, given, advice, answer, expected) in [
        (
            "First Example|Date,R (kg)|DAY,30|Someone Else|Date,R (kg)|2024-06-01,50|P2|Date,R (kg)|DAY,44",
            "",
            "(--skip-line",
            "skip=4",
            "P1 03-14 grip right 30|P2 03-14 grip right 44",
        ),
        (
            "P2,Grip (kg)|Date,R|2024-06-01,44|P1,Grip (kg)|Date,R|DAY,30",
            "patient=P1",
            "(--skip-line",
            "skip=1",
            RIGHT,
        ),
        (
            "Grip (kg)|Date,R|DAY,30|Sensation|Date,R|2024-06-01,45|Key pinch (kg)|Date,R|DAY,7",
            "patient=P1",
            "(--skip-line",
            "skip=4",
            "P1 03-14 grip right 30|P1 03-14 key-pinch right 7",
        ),
        (
            "Grip (kg)|Code,Date,R|P1,DAY,30|Sensation|Code,Date,R|P1,2024-06-01,45",
            "",
            "(--skip-line",
            "skip=4",
            RIGHT,
        ),
        (
            "Date,R (kg)|DAY,30|Away in April|2024-06-01,34",
            "patient=P1",
            "--ignore-title",
            "ignore=3",
            "P1 03-14 grip right 30|P1 06-01 grip right 34",
        ),
        (
            "Code,Date,R (kg)|P1,DAY,30|P2,DAY,44|,2024-06-01,45",
            "patient=P1 skip=3",
            "line 4: it is of P2",
            "skip=4",
            RIGHT,
        ),
        (
            "Code,Date,R (kg)|P1,DAY,30||,2024-06-01,50|P2,DAY,44",
            "",
            "past an empty line (--skip-line",
            "skip=4",
            "P1 03-14 grip right 30|P2 03-14 grip right 44",
        ),
        ("P1,,,P2|Date,R (kg),,Date,R (kg)|DAY,30,,DAY,44", "patient=P1", "(--column", "E=ignore", RIGHT),
        (
            "Left hand,Grip (kg)|Date,1|DAY,30",
            "patient=P1 hand=right",
            "but you gave right",
            "ignore=1",
            RIGHT,
        ),
        (
            "Date: 2024-06-01|Hand,Grip (kg)|R,30",
            "patient=P1 date=2024-03-14",
            "gives the date as",
            "ignore=1",
            RIGHT,
        ),
        ("Key pinch|Date,R (kg)|DAY,30", "patient=P1 test=grip", "gives the test as", "ignore=1", RIGHT),
        ("Date,Right N|DAY,30", "patient=P1 units=kgf", "seems to be in N", "B=grip,right,kg", RIGHT),
        ("Date,Right (kg),Right arm|DAY,30,28", "patient=P1", "(--column", "C=ignore", RIGHT),
        (
            "Date,Right (kg),|DAY,30,31",
            "patient=P1",
            "(--column",
            "C=grip,right",
            "P1 03-14 grip right 30 31",
        ),
        ("Date,R (kg),Notes|DAY,30,|2024-06-01,66,lbs", "patient=P1", "(--skip-line", "skip=3", RIGHT),
    ] {
        let refusal = read(&lab, sheet, given);
        let answered = read(&lab, sheet, &format!("{given} {answer}"));
        if !refusal.as_ref().is_err_and(|text| text.contains(advice)) || answered.as_deref() != Ok(expected) {
            wrong.push(format!("{sheet}\n{refusal:?}\n{answered:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

#[test]
fn flags_fill_in_only_what_is_unsaid_and_never_make_another_measure_a_grip() {
    let (_folder, lab) = clinic();
    for (sheet, flags, expected) in [
        ("Grip|Date,R|DAY,30|Wrist extension|Date,R|2024-06-01,60", "test=grip units=kgf", RIGHT),
        ("Date,R|DAY,30|Grip endurance (sec)|Date,R|2024-06-01,60", "test=grip units=kgf", RIGHT),
        ("Name,First Example,Operated,2024-01-02|Hand,Grip (kg)|R,30", "date=2024-03-14", RIGHT),
        ("Left hand dominant|Date,Grip (kg)|DAY,30", "hand=right", RIGHT),
        (
            "Date: DAY|Hand,Grip (kg)|R,30|Week 6|Hand,Grip (kg)|R,34",
            "date=2024-06-01",
            "P1 03-14 grip right 30|P1 06-01 grip right 34",
        ),
    ] {
        assert_eq!(read(&lab, sheet, &format!("patient=P1 {flags}")).as_deref(), Ok(expected), "{sheet}");
    }
}

#[test]
fn a_list_of_patients_gives_just_its_patients_with_their_whole_names() {
    let (_folder, lab) = clinic();
    let read = |list: &str, columns: &[&str]| {
        let columns = columns.iter().map(|choice| choice.parse().unwrap()).collect();
        let grid = Grid::of(list.replace('|', "\n").as_bytes(), None).unwrap();
        let read = lab.patients().read_list(&grid, &ListOptions { columns, ..Default::default() }).unwrap();
        match read.account.problems.first() {
            Some(problem) => problem.text.clone(),
            None => read.added.iter().map(|patient| patient.code_and_name()).collect::<Vec<_>>().join("|"),
        }
    };
    for (list, expected) in [
        ("ID,Name,Surname|A1,Testa,Test|A2,Third Example,Example", "A1 Testa Test|A2 Third Example"),
        ("ID,Name|A1,Third Example|Total,1", "A1 Third Example"),
        ("Caseload 2025,Patient,|ID,Name,Sex|A1,Third Example,F", "A1 Third Example"),
        ("ID,Name|A1,Third Example|Ward 2|Name,Code|Fourth Example,A2", "A1 Third Example|A2 Fourth Example"),
        ("ID,Name,DOB,Place of birth|A1,Third Example,1960-04-23,Nowhere", "A1 Third Example"),
        ("ID,Name|A1,Third\u{7} Exam\u{202E}ple", "A1 Third Example"),
    ] {
        assert_eq!(read(list, &[]), expected, "{list}");
    }
    let numbered = "No.,Patient,DOB|1,Third Example,1960-04-23";
    assert!(read(numbered, &[]).contains("holds names"));
    assert_eq!(read(numbered, &["A=code"]), "1 Third Example");
    assert!(read("ID,DOB,Born|A1,1960-04-23,1961-04-23", &[]).contains("both give the birth date"));
}
