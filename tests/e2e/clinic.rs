//! The test battery, histories, reports, exports, and care of the data.

use serde_json::Value;

use crate::harness::{Lab, Running, SHORT_PROTOCOL, data, eventually, fixture, list, number, succeeded};
use crate::real_data::recordings;
use crate::terminal::{ENTER, ESC, Terminal};

pub(crate) const HOSTILE: &str =
    "<script>alert(1)</script> '; DROP TABLE patients; ../x \x1b[31m\u{9b}2J Zoë Σοφία Иван";
pub(crate) const HOSTILE_CODE: &str = "=1+1/../Qx7";

fn measure<'a>(session: &'a Value, name: &str, hand: Option<&str>) -> &'a Value {
    let found = list(&session["measures"])
        .iter()
        .find(|figure| figure["measure"] == name && figure["hand"].as_str() == hand);
    &found.unwrap_or_else(|| panic!("no {name} in {}", session["measures"]))["value"]
}

/// Session 1, of a patient whose every text is hostile.
pub(crate) fn hostile_lab() -> Lab {
    let lab = Lab::new();
    lab.write("ergograph.toml", "clinic = \"<b>Clinic</b>\"");
    lab.write("protocols/short.toml", SHORT_PROTOCOL);
    let _board = lab.board("--speed 100");
    lab.record("--protocol short");
    for line in ["patient edit P1 --name", "patient edit P1 --goals", "session note 1"] {
        succeeded(lab.command(line).arg(HOSTILE).output().unwrap());
    }
    lab.run("session label 1 2 =1+1 --from 1 --to 2");
    lab.run(&format!("patient edit P1 --new-code {HOSTILE_CODE}"));
    lab
}

fn files_under(folder: &std::path::Path) -> Vec<std::path::PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn bytes_as_text(path: impl AsRef<std::path::Path>) -> String {
    String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into()
}

#[test]
fn each_grip_protocol_gives_its_measures() {
    let lab = Lab::new();
    let _board = lab.board("--speed 1000");
    let right = Some("right");
    let strength = lab.record("--protocol grip-strength");
    let peaks = |hand: &str| {
        list(&strength["trials"])[1..]
            .iter()
            .filter(|trial| trial["hand"] == hand)
            .map(|trial| number(&trial["force"]["peak_n"]))
            .collect::<Vec<_>>()
    };
    let right_n = peaks("right");
    let best = |peaks: &[f64]| peaks.iter().copied().fold(0.0, f64::max);
    let mean = right_n.iter().sum::<f64>() / 3.0;
    let variation =
        100.0 * (right_n.iter().map(|peak| (peak - mean).powi(2)).sum::<f64>() / 2.0).sqrt() / mean;
    assert_eq!([&strength["trials"][1]["hand"], &strength["trials"][2]["hand"]], ["right", "left"]);
    for (name, hand, expected) in [
        ("peak_force", right, best(&right_n)),
        ("mvc_mean", right, mean),
        ("mvc_variation", right, variation),
        ("left_right_ratio", None, 100.0 * best(&peaks("left")) / best(&right_n)),
    ] {
        assert!((number(measure(&strength, name, hand)) - expected).abs() < 1e-9, "{name}");
    }
    assert!(lab.run("report 1 --units kgf").contains("for age and sex"));

    // The simulated force is (20 % + 80 % × exp(−t / 57 s)) × (76 % + 24 % × exp(−t / 5 s)).
    // Its peak is about 98 % of its start, and it trembles, so it stays under half of that from about 36 s.
    let endurance = lab.record("--protocol grip-endurance");
    let resistance_s = number(measure(&endurance, "fatigue_resistance", right));
    assert!((30.0..41.0).contains(&resistance_s), "{resistance_s}");
    let decay_s = number(measure(&endurance, "decay_constant", right));
    assert!((11.0..18.0).contains(&decay_s), "{decay_s}");
    // From 12 to 15 s that curve is 32 % under its best second. Over 30 s it averages 32 % under its peak.
    let lost_pct = number(measure(&endurance, "force_lost", right));
    assert!((29.0..35.0).contains(&lost_pct), "{lost_pct}");
    let half_minute = lab.record("--protocol grip-30s");
    let index_pct = number(measure(&half_minute, "static_fatigue_index", right));
    assert!((29.0..35.0).contains(&index_pct), "{index_pct}");
    lab.write("quick.toml", include_str!("../../protocols/grip-repeated.toml").replace("3600", "60"));
    let repeated = lab.record("--protocol quick.toml --recovery");
    assert!(
        list(&repeated["trials"][1]["force"]["measures"]["squeeze_peaks"]).len() == 10
            && (number(measure(&repeated, "recovery_ratio", right)) - 1.0).abs() < 0.04
    );
    let hold = &lab.record("--protocol grip-submaximal --target 75")["trials"][3];
    assert!(
        (220.0..248.0).contains(&number(&hold["force"]["reference"]))
            && hold["fatigue"]["verdict"] == "fatigued",
        "{hold}"
    );
}

#[test]
fn change_is_meaningful_only_against_the_threshold_and_corrections_keep_what_was_there() {
    let lab = Lab::new();
    for (name, peak_n) in [("2024-01-01", 200), ("2024-02-01", 230), ("2024-03-01", 330)] {
        let force_n = |row: u32| if (15..55).contains(&row) { peak_n } else { 0 };
        let rows = (0..70).map(|row| format!("{},{}\n", f64::from(row) / 10.0, force_n(row)));
        lab.write(name, format!("time_s,force_N\n{}", rows.collect::<String>()));
        lab.run(&format!("import {name} --patient P1 --hand left --date {name}"));
    }
    let note = |line: &str| lab.run(&format!("report {line} --format note"));
    assert!(
        note("2").contains("up 30 N")
            && note("2").contains("under the threshold for an important change")
            && note("3").contains("(43 %), an important change")
    );
    assert!(
        note("--patient P1").contains("from 200 N on 2024-01-01: up 130 N (65 %), an important change")
            && note("1 --against 3").contains("up 130 N")
            && !note("3").contains("Compare with care")
    );
    lab.run(&format!("import {} --patient P1 --hand left", fixture("simulated_hold.csv.gz")));
    assert!(note("4").contains("one is simulated"));

    assert!(list(&lab.json("session exclude 3 1 --reason slipped")["measures"]).is_empty());
    assert_eq!(lab.json("session rate 3 1 --pain 2,5")["trials"][0]["pain"], 2.5);
    assert_eq!(list(&lab.json("session recompute 4")["trials"][0]["earlier_results"]).len(), 1);
    lab.run("patient add P2");
    assert_eq!(lab.json("session move 4 --patient P2")["patient"], "P2");
    lab.run("patient archive P2");
    assert_eq!(
        [list(&lab.json("patient list")).len(), list(&lab.json("patient list --archived")).len()],
        [1, 2]
    );
    let trail = lab.run("audit");
    assert!(
        [
            "added the patient",
            "created the session",
            "excluded trial 1",
            "recomputed",
            "moved the session",
            "saved a note report"
        ]
        .iter()
        .all(|action| trail.contains(action)),
        "{trail}"
    );
}

#[test]
fn users_text_stays_text_everywhere() {
    let lab = hostile_lab();
    let progress = format!("report --patient {HOSTILE_CODE}");
    for line in [
        "patient list",
        &format!("patient show {HOSTILE_CODE}"),
        "sessions",
        "show 1",
        "show 1 --json",
        "report 1",
        &progress,
        "audit",
        "export --table",
    ] {
        assert!(!lab.run(line).contains(['\x1b', '\u{9b}']), "{line}");
    }
    for html in [lab.run("report 1 --format html"), lab.run(&format!("{progress} --format html"))] {
        assert!(
            !html.contains("<script")
                && !html.contains("<b>")
                && html.contains("alert(1)")
                && html.contains("Zoë Σοφία Иван")
        );
    }
    for table in [lab.run("export 1 --format csv"), lab.run("export --table")] {
        assert!(table.contains(",'=1+1") && !table.contains(",=1+1"));
    }
    assert_eq!(lab.json(&format!("patient show {HOSTILE_CODE}"))["name"], HOSTILE);
    lab.run("export 1 --format bids --out bids");
    assert!(lab.path("bids/sub-11Qx7/ses-1/emg").is_dir());

    let mut terminal = Terminal::open(&lab, "");
    terminal
        .expect("<script>")
        .press(ENTER)
        .expect("Sessions")
        .press(ENTER)
        .expect("review trial")
        .press("x")
        .expect("Report, pdf")
        .press(ENTER)
        .expect("Saved as");
    assert!(
        lab.folder().read_dir().unwrap().any(|entry| entry
            .unwrap()
            .file_name()
            .to_string_lossy()
            .starts_with("1-1-Qx7-"))
    );
    terminal.press(ENTER).press("r").expect("DROP TABLE").press(ESC).expect("review trial");
    let sent = String::from_utf8_lossy(&terminal.seen.lock().unwrap().bytes).into_owned();
    assert!(!sent.contains("\x1b[31m") && !sent.contains('\u{9b}'));
}

#[test]
fn anonymous_exports_hold_no_name_code_date_or_free_text() {
    let lab = hostile_lab();
    lab.write("out/keep", "");
    for format in ["csv", "json", "edf", "fhir", "bids"] {
        lab.run(&format!("export 1 --format {format} --out out/{format} --anonymous"));
    }
    lab.run("export --table --anonymous --out out/table");
    let session = lab.json("show 1");
    let today = chrono::Local::now();
    let dates =
        ["%Y-%m-%d", "%d.%m.%y", "%d-%b-%Y"].map(|format| today.format(format).to_string().to_lowercase());
    let secrets = [
        "qx7",
        "script",
        "1970-06",
        "jun-1970",
        "=1+1",
        "short",
        session["uuid"].as_str().unwrap(),
        session["operator"].as_str().unwrap(),
    ];
    for path in files_under(&lab.path("out")) {
        let text = format!("{} {}", path.strip_prefix(lab.folder()).unwrap().display(), bytes_as_text(&path))
            .to_lowercase()
            .replace("description", "")
            .replace("shortfall", "");
        // Three given letters turn up by chance in binary samples, so only the headers count for the shortest.
        let header: String = text.chars().take(2000).collect();
        let leak = secrets
            .iter()
            .copied()
            .chain(dates.iter().map(String::as_str))
            .find(|secret| if secret.len() < 5 { &header } else { &text }.contains(secret));
        assert_eq!(leak, None, "{}", path.display());
    }
}

#[test]
fn erasing_asks_first_and_leaves_no_trace_even_with_the_database_open_elsewhere() {
    let lab = hostile_lab();
    lab.run("db backup before.db");
    let bystander = rusqlite::Connection::open(lab.path("lab.db")).unwrap();
    bystander.execute_batch("SELECT * FROM patients").unwrap();
    lab.run(&format!("patient edit {HOSTILE_CODE} --notes Unmistakable"));
    let uuid = lab.json("show 1")["uuid"].clone();
    let traces = || bytes_as_text(lab.path("lab.db")) + &bytes_as_text(lab.path("lab.db-wal"));
    lab.refuses(&format!("patient erase {HOSTILE_CODE}"), 1, "nothing was erased");
    assert!(lab.run(&format!("patient erase {HOSTILE_CODE} --yes")).contains("before.db"));
    let remains = traces().to_lowercase();
    assert_eq!(
        ["qx7", "unmistakable", "<script>", "1970-06-15", uuid.as_str().unwrap()]
            .into_iter()
            .find(|trace| remains.contains(trace)),
        None
    );
    assert!(
        lab.run("audit").contains("erased the patient and 1 session") && lab.json("db check")["samples"] == 0
    );
}

#[test]
fn a_backup_taken_during_a_recording_restores_and_a_damaged_one_does_not() {
    let lab = Lab::new();
    let _board = lab.board("--speed 5");
    let recorder = Running(
        lab.command("record --patient P1 --protocol free --port port --headless")
            .stdout(std::process::Stdio::null())
            .spawn()
            .unwrap(),
    );
    eventually(|| "samples".into(), || (number(&lab.json("db check")["samples"]) > 40_000.0).then_some(()));
    lab.run("db backup copy.db");
    lab.refuses("db backup copy.db", 1, "already exists");
    lab.refuses("db restore copy.db", 1, "is being recorded");
    drop(recorder);
    lab.run("patient add LATER");

    std::fs::copy(lab.path("copy.db"), lab.path("bad.db")).unwrap();
    rusqlite::Connection::open(lab.path("bad.db"))
        .unwrap()
        .execute("UPDATE chunks SET crc32 = 1", [])
        .unwrap();
    lab.refuses("db restore bad.db", 1, "is damaged, so nothing was changed");
    let kept = lab.json("db restore copy.db")["replaced_kept_as"].as_str().unwrap().to_owned();
    assert_eq!(
        [list(&lab.json("patient list")).len(), list(&lab.json(&format!("patient list --db {kept}"))).len()],
        [1, 2]
    );
    assert!(number(&lab.json("show 1")["trials"][0]["samples"]) >= 10_000.0);
}

#[test]
fn merging_is_repeatable_and_stops_on_one_code_for_two_people() {
    let ours = Lab::new();
    let theirs = Lab::new();
    theirs.run(&format!("import {} --patient P1", fixture("simulated_hold.csv.gz")));
    let merge = format!("db merge {}", theirs.path("lab.db").display());
    ours.refuses(&merge, 1, "its own patient with the code P1");
    theirs.run("patient edit P1 --new-code T1");
    assert_eq!([&ours.json(&merge)["sessions_added"], &ours.json(&merge)["sessions_added"]], [1, 0]);
    theirs.run("session note 1 later");
    theirs.run("session label 1 1 fresh --from 1 --to 2");
    ours.run(&merge);
    ours.run(&merge);
    assert_eq!(
        (ours.json("show 1"), ours.run("export 1"), ours.run("report 1")),
        (theirs.json("show 1"), theirs.run("export 1"), theirs.run("report 1"))
    );
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn the_measures_run_on_real_force_curves() {
    let lab = Lab::new();
    for (id, file) in (1..).zip(["unam", "grip_force", "leg_force"].into_iter().flat_map(recordings)) {
        lab.run(&format!("import {file} --patient P1"));
        let session = lab.json(&format!("show {id}"));
        assert!(
            !list(&session["measures"]).is_empty()
                && list(&session["measures"]).iter().all(|figure| figure["value"].is_number()),
            "{file}"
        );
        assert!(
            !file.contains("grip_force")
                || number(measure(&session, "rate_of_force_development", None)) > 100.0,
            "{file}"
        );
    }
    // On this curve the smoothed peak is 45 N, and force is last above half of that after about 55 s.
    let left_hand = lab.json(&format!("analyze {}", data("unam/s01_t01.csv.gz")));
    assert!(
        (50.0..62.0).contains(&number(&left_hand["force"]["measures"]["fatigue_resistance_s"])),
        "{left_hand}"
    );
}

#[test]
fn the_simulated_persons_affected_hand_is_weaker_and_loses_more() {
    let lab = Lab::new();
    let _board = lab.board("--speed 500 --affected left");
    let figures = |hand: &str| {
        let session = lab.record(&format!("--protocol grip-30s --hand {hand}"));
        ["peak_force", "force_lost", "time_to_fatigue"]
            .map(|name| number(measure(&session, name, Some(hand))))
    };
    let ([right_n, right_pct, right_s], [left_n, left_pct, _]) = (figures("right"), figures("left"));
    assert!(left_n < 0.7 * right_n && left_pct > right_pct + 5.0 && (1.5..6.0).contains(&right_s));
}

#[test]
fn a_light_hold_runs_as_long_as_a_typical_one_and_says_how_long_that_is() {
    let lab = Lab::new();
    let _board = lab.board("--speed 1000");
    let session = lab.record("--protocol grip-submaximal --target 25");
    assert!(number(measure(&session, "time_to_fatigue", Some("right"))) > 260.0);
    assert!(lab.run("report 1 --format note").contains("typically lasts about 313 s"));
}
