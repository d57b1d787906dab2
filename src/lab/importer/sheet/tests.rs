//! Sheets as clinics keep them. In each, `|` ends a line, and `DAY` is 14 March 2024.

use std::path::Path;

use super::{SheetAsRead, SheetOptions};
use crate::clock::Clock;
use crate::formats::sheets::grid::Grid;
use crate::lab::Lab;
use crate::signal::{ForceUnit, Hand, Unit};
use crate::store::{PatientDetails, Side};

/// P1 is right-handed, and their left hand is affected. P2 is the reverse.
pub(super) fn clinic() -> (tempfile::TempDir, Lab) {
    let folder = tempfile::tempdir().unwrap();
    let lab = Lab::open(&folder.path().join("lab.db"), Clock::System).unwrap();
    for (code, name, hand) in [
        ("P1", "First Exämple", Some(Hand::Right)),
        ("P2", "Second Sample", Some(Hand::Left)),
        ("SD", "", None),
    ] {
        let affected = hand.map(|hand| Side::from(hand.other()));
        let details = PatientDetails {
            code: code.into(),
            name: name.into(),
            born: "1960-04-03".parse().ok(),
            hand,
            affected,
            ..Default::default()
        };
        lab.patients().add(&details).unwrap();
    }
    (folder, lab)
}

pub(super) fn read_bytes(lab: &Lab, bytes: &[u8], options: &SheetOptions) -> SheetAsRead {
    lab.importer().read_sheet(Path::new("sheet"), &Grid::of(bytes, None).unwrap(), options).unwrap()
}

/// A line for each set, sorted, such as `P1 03-14 grip right 30 31` in kgf; or the problems.
pub(super) fn outcome(read: &SheetAsRead) -> Result<Vec<String>, String> {
    read.check().map_err(|error| error.to_string())?;
    let describe =
        |(_, set): &(String, crate::lab::Readings)| {
            let mut parts = vec![
                set.patient.details.code.clone(),
                set.day.format("%m-%d").to_string(),
                set.test.name().into(),
                set.hand.unwrap().to_string(),
            ];
            parts.extend(set.values.iter().map(|&value| {
                ((10.0 * ForceUnit::Kgf.convert(value, Unit::Newton)).round() / 10.0).to_string()
            }));
            parts.extend(set.unmeasured.map(|why| why.to_string()));
            parts.extend(
                [set.handle.clone(), set.condition.clone()]
                    .into_iter()
                    .filter(|tag| !tag.is_empty())
                    .map(|tag| format!("[{tag}]")),
            );
            parts.extend(set.pain.map(|pain| format!("pain {pain}")));
            parts.join(" ")
        };
    let mut sets: Vec<String> = read.sets.iter().map(describe).collect();
    sets.sort();
    Ok(sets)
}

/// Unless it names everyone, it is read as P1's.
fn read(lab: &Lab, sheet: &str, names_everyone: bool) -> Result<Vec<String>, String> {
    let patient = if names_everyone { None } else { lab.patients().by_code("P1").ok() };
    let text = sheet.replace("DAY", "2024-03-14").replace('|', "\n") + "\n";
    outcome(&read_bytes(lab, text.as_bytes(), &SheetOptions { patient, ..SheetOptions::default() }))
}

const BOTH: &str = "P1 03-14 grip left 12|P1 03-14 grip right 30";
const TRIALS: &str = "P1 03-14 grip left 10 11|P1 03-14 grip right 30 31";
const THREE_TRIALS: &str = "P1 03-14 grip left 10 11 12|P1 03-14 grip right 30 31 32";
const TWO_DAYS: &str = "P1 03-14 grip right 30|P1 06-01 grip right 34";
const TWO_TESTS: &str =
    "P1 03-14 grip left 12|P1 03-14 grip right 30|P1 03-14 key-pinch left 4|P1 03-14 key-pinch right 7";
const TWO_PEOPLE: &str = "P1 03-14 grip right 30|P2 03-14 grip right 44";

#[test]
fn ordinary_layouts_are_read() {
    let (_folder, lab) = clinic();
    let mut wrong = Vec::new();
    for (sheet, expected) in [
        ("Date,Rt (kg),Lt (kg)|DAY,30,12", BOTH),
        ("Datum;Rechts (kg);Links (kg)|14.03.24;30,0;12,0", BOTH),
        ("#,Date,Unaffected (kg),Affected (kg),Notes|1,DAY,30,12,tired", BOTH),
        (
            "Hand clinic|Patient: First Example|Therapist,Someone||Date,Dominant (kg),Non-dominant (kg)|DAY,30,12|* a remark",
            BOTH,
        ),
        ("Name,First Example,DOB,03/04/1960|Date,R (kg),L (kg)|DAY,30,12", BOTH),
        (",Grip (kg),,Wrist extension (deg),|Date,R,L,R,L|DAY,30,12,70,45", BOTH),
        ("Date,Right (kg),Left (kg),Ratio %,Norm|DAY,30,12,40,28|Mean,30,12", BOTH),
        ("Date,Test,Right,Left,Unit|DAY,Grip,30,12,kg|,Wrist flexion,70,45,deg", BOTH),
        ("Date,Hand,Right max (N),Left max (N)|DAY,R,294.2,117.7", BOTH),
        ("Date: 14 March 2024|Hand,Grip (kg)|R,30|L,12", BOTH),
        ("Date,DAY|Right grip (kg),30|Left grip (kg),12", BOTH),
        ("Date,Hand,Trial 1 (kg),Trial 2,Hand,Trial 1,Trial 2|DAY,R,30,31,L,10,11", TRIALS),
        (",Right (kg),,,Left (kg),,|Date,1,2,Mean,1,2,Mean|DAY,30,31,30.5,10,11,10.5", TRIALS),
        ("Date,Right (kg),,Left (kg),|,1,2,1,2|DAY,30,31,10,11", TRIALS),
        (",Grip (kg),,,|,Right,,Left,|Date,T1,T2,T1,T2|DAY,30,31,10,11", TRIALS),
        ("Date,Right 1 (kg),2,Left 1,2|DAY,30,31,10,11", TRIALS),
        ("Date,Hand,Trial,kg|DAY,R,1,30|,,2,31|,,Total,61|,L,1,10|,,2,11|,,Best,11", TRIALS),
        ("Date,Trial,R (kg),L (kg)|DAY,1,30,10|,2,31,11", TRIALS),
        ("Date,GripR1Kg,GripR2Kg,GripL1Kg,GripL2Kg|DAY,30,31,10,11", TRIALS),
        ("Date 1,Right 1 (kg),Date 2,Right 2 (kg)|DAY,30,2024-06-01,34", TWO_DAYS),
        (",Visit 1,,Visit 2|Date,Right (kg),Date,Right (kg)|DAY,30,2024-06-01,34", TWO_DAYS),
        ("Test,DAY,2024-06-01,Change|Grip R (kg),30,34,4|Wrist flexion R,40,50,10", TWO_DAYS),
        ("Patient,Hand,DAY,2024-06-01|P1,R,30 kg,34 kg", TWO_DAYS),
        ("Date,Right (kg)|DAY,30|Date,Right (kg)|2024-06-01,34", TWO_DAYS),
        ("Date (dd/mm/yyyy),Right (kg)|01/06/2024,34", "P1 06-01 grip right 34"),
        (",Jamar (kg),,Key pinch (kg),|Date,R,L,R,L|DAY,30,12,7,4", TWO_TESTS),
        (
            "Grip (kg)|Date,R,L|DAY,30,12||Key pinch (kg)|Date,R,L|DAY,7,4||Wrist range|Date,Flexion,Extension|DAY,40,50",
            TWO_TESTS,
        ),
        ("Test,Hand,DAY|Grip (kg),R,30|,L,12|Lateral pinch (kg),R,7|,L,4", TWO_TESTS),
        (",DAY,|Test,R,L|Grip (kg),30,12|Key pinch (kg),7,4", TWO_TESTS),
        ("Date,R (kg),L (kg)|DAY,unable,N/T", "P1 03-14 grip left not tested|P1 03-14 grip right unable"),
        (
            "Date,R (kg),Pain,L (kg),Pain|DAY,30,0,12,7/10",
            "P1 03-14 grip left 12 pain 7|P1 03-14 grip right 30 pain 0",
        ),
        (
            "Date,Hand,Condition,Grip (kg)|DAY,L,before,10|DAY,L,taped,15",
            "P1 03-14 grip left 10 [before]|P1 03-14 grip left 15 [taped]",
        ),
        (
            "Date,Hand,Position 1 (kg),Position 2|DAY,L,10,15",
            "P1 03-14 grip left 10 [1]|P1 03-14 grip left 15 [2]",
        ),
        ("Date,Right (kg),Right (lb),Left (kg),Left (lb)|DAY,30,66,12,26", BOTH),
        (
            "Riverside Hand Clinic|Date,R (kg),L (kg)|DAY,30,12|Goals|Date,R (kg),L (kg)|2024-06-01,35,30",
            BOTH,
        ),
        ("Date,R (kg),L (kg),Visit|DAY,30,12,Initial|2024-06-01,35,30,Goal", BOTH),
        ("Date,Hand,No. of trials,Test #,Grip (kg)|DAY,R,3,1,30|DAY,L,3,1,12", BOTH),
        ("Date,Hand,T1 (kg),T2,Result (kg)|DAY,R,30,31,30.5|,L,10,11,10.5", TRIALS),
        ("Date,Hand,T1 (kg),T2,Best|DAY,R,30,,30|DAY,L,,,12|2024-06-01,L,,,0", BOTH),
        (
            "Date,R (kg),L (kg)|DAY,30,10|,31,11|,32,12",
            "P1 03-14 grip left 10 11 12|P1 03-14 grip right 30 31 32",
        ),
        ("Date,R (kg),Pain before,Pain after|DAY,30,2,5", "P1 03-14 grip right 30 pain 5"),
        ("First Example,Grip (kg),|Date,R,L|DAY,30,12", BOTH),
        ("Patient: P1,Right (kg),,Left (kg),|Date,1,2,1,2|DAY,30,31,10,11", TRIALS),
        ("Key pinch,Right (kg),|Date,1,2|DAY,7,8", "P1 03-14 key-pinch right 7 8"),
        ("Key pinch (kg),DAY|Right,7", "P1 03-14 key-pinch right 7"),
        ("P1,Grip (kg)|Date,R|DAY,30||Second Sample,Grip (kg)|Date,R|DAY,44", TWO_PEOPLE),
        ("First Example,,,Second Sample|Date,R (kg),,Date,R (kg)|DAY,30,,DAY,44", TWO_PEOPLE),
        ("Name:,First Example,,Name:,Second Sample|Date,R (kg),,Date,R (kg)|DAY,30,,DAY,44", TWO_PEOPLE),
        ("Date,R (kg),L (kg),,Name,First Example|DAY,30,12,,Age,64", BOTH),
        ("Grip (kg)|Date,R,L|DAY,30,12||Quads|Date,R,L|2024-06-01,45,44", BOTH),
        ("Grip (kg)|Date,R,L|DAY,30,12||Range of motion|Left wrist|Date,1,2|DAY,45,44", BOTH),
        ("Measure,DAY|Grip (kg),|Right,30|Left,12|Key pinch (kg),|Right,7|Left,4", TWO_TESTS),
        (",DAY,2024-06-01|Grip (kg)|Right,30,34|Wrist extension|Right,60,65", TWO_DAYS),
        (
            "Date,DAY,2024-06-01|Grip (kg)|Right,30,|Key pinch (kg)|Right,,7|Wrist flexion|Right,60,65|Pain,5,4",
            "P1 03-14 grip right 30 pain 5|P1 06-01 key-pinch right 7 pain 4",
        ),
        ("Date,Right (kg),,,Left (kg),,|DAY,30,31,32,10,11,12", THREE_TRIALS),
        ("Date,Grip (kg),,,,,|,Right,,,Left,,|DAY,30,31,32,10,11,12", THREE_TRIALS),
        ("Date,Dom (kg),N-Dom|DAY,30,12", BOTH),
        ("Date,Grip (N) Dom,Grip (N) N/Dom|DAY,294.2,117.7", BOTH),
        ("Date,Hand,Grip (kg)|DAY,D,30|DAY,ND,12", BOTH),
        ("Date,Grip 1 D (kg),Grip 2 D,Grip 1 ND,Grip 2 ND|DAY,30,31,10,11", TRIALS),
        ("Date,Less affected (kg),More affected (kg)|DAY,30,12", BOTH),
        ("Date,Non-aff (kg),Aff (kg)|DAY,30,12", BOTH),
        ("Date,Not affected (kg),Affected (kg)|DAY,30,12", BOTH),
        ("Right dominant|Date,Grip (kg)|DAY,30|Left affected|Date,Grip (kg)|DAY,12", BOTH),
        ("Test date: DAY|Printed: 2024-06-01|Hand,Grip (kg)|R,30|L,12", BOTH),
        ("Date,R (kg),L (kg),Device|DAY,30,12,Jamar", BOTH),
        (
            "Date,R (kg),L (kg),Notes|DAY,30,12,goal met|2024-06-01,40,38,GOAL|2024-06-30,70,50,Monthly total",
            BOTH,
        ),
        ("Date,R (kg),Notes|DAY,30,pain free|2024-06-01,34,lifted 5 lbs", TWO_DAYS),
        ("Date,Hand,Grip (kg),Grip (lb)|DAY,R,30,|2024-06-01,R,,75", TWO_DAYS),
        ("Date,Hand,T1 (kg),T2 (kg),T1 (lb),T2 (lb)|DAY,R,30,31,,|DAY,L,,,22,24.3", TRIALS),
        (
            "Date,Hand,Grip,Unit|DAY,R,30,kg|,L,12,|2024-06-01,R,75,lb",
            &format!("{BOTH}|P1 06-01 grip right 34"),
        ),
        (
            "Weekly Squeeze Log|St Example Hospital|Measured by Someone Else|Date,R (kg),L (kg)|DAY,30,12",
            BOTH,
        ),
        ("Ms Example grip strength|Hip fracture pathway|Date,R (kg),L (kg)|DAY,30,12", BOTH),
        ("Date,Right grip (lb)|DAY,66 1/8", "P1 03-14 grip right 30"),
        ("ID,Name,Date,R (kg)|P1,First Example,DAY,30|,\"Sample, Second\",DAY,44", TWO_PEOPLE),
        ("Patient: P1|Date,R (kg)|DAY,30||Patient: P2|Date,R (kg)|DAY,44", TWO_PEOPLE),
        ("First Example|Date,R (kg)|DAY,30|Second Sample|DAY,44", TWO_PEOPLE),
        ("Code,Date,R (kg)|P1,DAY,30|SD,DAY,44|SD,,9", "P1 03-14 grip right 30|SD 03-14 grip right 44"),
    ] {
        let found = read(&lab, sheet, expected.contains("44")).map(|sets| sets.join("|"));
        if found.as_deref() != Ok(expected) {
            wrong.push(format!("{sheet}\n{found:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

#[test]
fn what_is_in_doubt_stops_the_import_with_its_cause() {
    let (_folder, lab) = clinic();
    let mut wrong = Vec::new();
    for (sheet, cause) in [
        ("Patient: P2|Date,R (kg)|DAY,50", "it is of P2 Second Sample, not P1"),
        ("Grip log of Second Sample|Date,R (kg)|DAY,50", "it is of P2"),
        ("Name:,Someone Else|Date,R (kg)|DAY,50", "it is of `Someone Else`"),
        ("Born,1971-01-01|Date,R (kg)|DAY,50", "someone born 1971-01-01"),
        ("Code,Name,Date,R (kg)|P1,Second Sample,DAY,50", "it is of `Second Sample`"),
        ("record_id,Date,R (kg)|P1,DAY,30|P7,2024-06-01,44", "line 3: it is of `P7`"),
        ("Climber,Date,R (kg)|a,DAY,30|b,2024-06-01,44", "could tell several people apart"),
        ("Climber,Date,R (kg)|P2,DAY,30", "who is another patient"),
        ("Sex,Date,R (kg)|f,DAY,30|m,2024-06-01,44", "could tell several people apart"),
        ("Date,R (kg)|DAY,30|Someone Else|2024-06-01,44", "could name another person"),
        (
            ",Smith,,Jones,|Date,R (kg),L (kg),R (kg),L (kg)|DAY,30,12,40,41",
            "no column is known to hold readings",
        ),
        ("Date,Hand,1 (kg),2,3|DAY,L,20,22,99", "99 may stand for a missing reading. Check it (--missing"),
        ("Date,Hand,1 (kg),2,3|DAY,L,21,62,23", "differ widely. Check it (--keep-doubtful"),
        ("Date,R (lb)|DAY,50|2024-06-01,99", "99 may stand for"),
        ("Wrist extension (kg)|Date,R (kg),L|DAY,30,12", "no readings of grip or pinch"),
        ("Grip and wrist extension|Date,R (kg),L|DAY,30,12", "which test"),
        ("P2,Grip (kg),|Date,R,L|DAY,50,40", "it is of P2"),
        ("Second Sample,DAY,2024-06-01|Grip R (kg),50,51", "it is of P2"),
        ("Grip strength Someone Else|Date,R (kg)|DAY,30", "could name another person"),
        ("Someone Else grip strength|Date,R (kg)|DAY,30", "could name another person"),
        ("Mr Nobody grip strength|Date,R (kg)|DAY,30", "could name another person"),
        ("sample|Date,R (kg)|DAY,30", "could name another person"),
        ("Date,R (kg)|DAY,30|Patient: Second Sample", "names someone other than P1"),
        ("Date,R (kg),,Name,Someone Else|DAY,30", "it is of `Someone Else`"),
        ("Date,R (kg),Second Sample|DAY,30", "who is another patient"),
        ("Referral date: DAY|Hand,Grip (kg)|R,30", "on which day"),
        ("Printed,DAY|Hand,Grip (kg)|R,30", "on which day"),
        ("Date: DAY|Review date: 2024-06-01|Hand,Grip (kg)|R,30", "could both give the date"),
        ("Right hand dominant|Date,Grip (kg)|DAY,30", "which hand"),
        ("Writing hand,Right|Date,Grip (kg)|DAY,30", "which hand"),
        ("Fractured side: Left|Date,Grip (kg)|DAY,30", "which hand"),
        ("Date,Dom (kg),N Dom (kg)|DAY,30,12", "could be the other hand"),
        ("Date,Hand,Grip (kg)|DAY,D,30", "`D` is not left or right"),
        ("Date,Hand,Grip,Unit|DAY,R,30,kg|2024-06-01,R,66,lb|2024-07-01,R,31,", "whether the dial reads"),
        ("Date,R (kg),Notes|DAY,66,measured in lbs", "its remark says"),
        ("Date,R (kg),Notes|DAY,7,key pinch", "its remark says"),
        ("Date,R (kg)|DAY,66|All readings are in lbs", "says lbf"),
        ("Date,R (kg),Device|DAY,7,Pinch gauge", "seems to name the test"),
        ("Date,Hand,Tip II (kg),Tip III,Tip IV|DAY,R,5,4,3", "no column is known to hold readings"),
        ("Date,Right (kg),Right arm|DAY,30,28", "do not look like trials"),
        ("Date,R (kg),,,L (kg),,|DAY,30,66,5,12,26,5", "stands under no heading"),
        ("Date,R (kg)|14/03/2024,30|04/20/2024,31", "has its day first"),
        ("Date,Key pinch R (kg),L (kg)|DAY,7,4", "which test"),
        ("Date,Kind,R (kg)|DAY,key pinch,7", "seems to name the test"),
        ("Date,Pinch R (kg)|DAY,7", "which pinch it is (--test"),
        ("Date,Right mean (kg)|DAY,30", "no column is known to hold readings"),
        ("Weight 70 kg|Date,Right grip|DAY,66", "whether the dial reads"),
        ("Grip (kg)|Right|30", "on which day they were taken (--date"),
        ("Date,Grip (kg)|DAY,30", "which hand they are of (--hand"),
        ("Date,Test date,R (kg)|DAY,2024-06-01,30", "could both give the date"),
        ("Date,R (kg)|03/04/24,30", "could be 3 April or 4 March"),
        ("Date,R (kg)|2024-03-06,30|13/06/2024,31", "may have swapped their days and months"),
        ("Date,R (kg),L (kg)|DAY,30,12|,34,20", "has other readings of the same test"),
        ("Someone Else|Date,R (kg)|DAY,30", "could name another person"),
        ("Grip log - Someone Else|Date,R (kg)|DAY,30", "could name another person"),
        ("Name,DOB,Date,R (kg)|First Example,03/04/85,DAY,30", "someone born 03/04/85"),
        ("Name,Date,R (kg)|F,DAY,30", "it is of `F`"),
        (
            "Date,R (kg),Retest date,R 2 (kg)|DAY,30,2024-06-01,35",
            "could be the date of the readings after it",
        ),
        ("Right hand|Date,Grip (kg)|DAY,30|Left wrist|Date,Grip (kg)|2024-06-01,20", "which hand"),
        ("Date: DAY|Hand,Grip (kg)|R,30|Week 6|Hand,Key pinch (kg)|R,7", "on which day"),
        ("Date,Visit,R (kg),L (kg)|DAY,Initial,30,|,Discharge,,38", "it has no date"),
        ("Date,grip_hand,grip_1 (kg),grip_2|DAY,1,3,4", "`1` is not left or right"),
        ("Date,R (kg),L (kg)|DAY,30,5,12,5", "stands under no heading"),
        ("Date,Affected hand,Affected (kg)|DAY,R,12", "differ on the affected side"),
        ("Date,R (kg),Pain|DAY,30,45", "not a pain from 0 to 10"),
    ] {
        let found = read(&lab, sheet, false);
        if !found.as_ref().is_err_and(|problems| problems.contains(cause)) {
            wrong.push(format!("{sheet}\n{found:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

#[test]
fn every_line_is_a_heading_or_is_used_or_is_listed_as_left_out() {
    let (_folder, lab) = clinic();
    let sheet =
        "Grip log\nDate,R (kg),Elbow (deg)\n2024-03-14,30,90\n2024-03-15,,90\nTotal,30\nAsk about splint\n";
    let read = read_bytes(
        &lab,
        sheet.as_bytes(),
        &SheetOptions { patient: lab.patients().by_code("P1").ok(), ..Default::default() },
    );
    let mut places: Vec<&str> = read.account.left_out.iter().map(|part| part.place.as_str()).collect();
    places.extend(read.sets.iter().map(|(place, _)| place.as_str()));
    places.sort_unstable();
    assert_eq!(places, ["line 1", "line 3", "line 4", "line 5", "line 6"]);
    assert_eq!(read.account.columns[2].meaning.in_words(), "left out: it is not grip or pinch");
}

#[test]
fn a_sheets_name_is_checked_like_a_title() {
    let (_folder, lab) = clinic();
    let mut grid = Grid::of(b"Date,R (kg)\n2024-03-14,30\n", None).unwrap();
    let options = SheetOptions { patient: lab.patients().by_code("P1").ok(), ..Default::default() };
    for (name, is_read) in [
        ("Sheet1", true),
        ("2024", true),
        ("export_final", true),
        ("First Example", true),
        ("P7", false),
        ("103", false),
        ("Someone Else", false),
        ("Norms", false),
        ("Sample", false),
    ] {
        grid.sheets[0].name = name.into();
        let read = |options: &SheetOptions| {
            outcome(&lab.importer().read_sheet(Path::new(""), &grid, options).unwrap())
        };
        assert_eq!(read(&options).is_ok(), is_read, "{name}");
        assert!(read(&SheetOptions { sheet: Some(name.into()), ..options.clone() }).is_ok(), "{name}");
    }
    grid.sheets[0].name = "ROM".into();
    let as_grip =
        SheetOptions { test: String::from("grip").try_into().ok(), sheet: Some("ROM".into()), ..options };
    assert!(lab.importer().read_sheet(Path::new(""), &grid, &as_grip).unwrap().sets.is_empty());
}

#[test]
fn neither_a_flag_nor_a_remembered_meaning_overrules_what_a_sheet_says_of_each_table() {
    let (_folder, lab) = clinic();
    let own = SheetOptions { patient: lab.patients().by_code("P1").ok(), ..Default::default() };
    let two_tests = b"Grip\nDate,R (kg)\n2024-03-14,12\nPinch\nDate,R (kg)\n2024-03-14,5\n";
    let key_pinch = SheetOptions { test: String::from("key-pinch").try_into().ok(), ..own.clone() };
    assert_eq!(
        outcome(&read_bytes(&lab, two_tests, &key_pinch)).unwrap(),
        ["P1 03-14 grip right 12", "P1 03-14 key-pinch right 5"]
    );

    let columns = ["Right=key-pinch,right,kg", "Who=ignore"].map(|choice| choice.parse().unwrap()).into();
    let first =
        read_bytes(&lab, b"Date,Right,Who\n2024-03-14,7,a\n", &SheetOptions { columns, ..own.clone() });
    lab.importer().store_sheet(&first, false).unwrap();
    let refusal = |sheet: &[u8]| outcome(&read_bytes(&lab, sheet, &own)).unwrap_err();
    assert!(refusal(b"Grip (lbs)\nDate,Right,Who\n2024-06-01,25,a\n").contains("now contradicts"));
    assert!(
        refusal(b"Date,Right,Who\n2024-06-01,7,Someone Else\n2024-06-02,8,Another Person\n")
            .contains("several people")
    );
}
