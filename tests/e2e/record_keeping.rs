//! What the record is keyed by: no wording, spelling or row number changes what a report says.

use crate::harness::{Lab, with_spaces_evened};

#[test]
fn rewording_a_protocol_keeps_one_trend_and_another_protocol_has_its_own() {
    let lab = Lab::new();
    let _board = lab.board("--speed 100");
    let record = |name: &str, title: &str, say: &str| {
        let step =
            format!("{{ kind = 'hold', repeat = 1, until = 'time', max_s = 16, rest_s = 0, say = '{say}' }}");
        lab.write("hold.toml", format!("name = '{name}'\ntitle = '{title}'\nsteps = [{step}]"));
        lab.record("--protocol hold.toml --hand right");
        lab.run("report --patient P1 --format note --out -").matches("Force lost in 15 s").count()
    };
    assert_eq!(record("hold", "Long squeeze", "Squeeze."), 1);
    assert_eq!(record("hold", "Sustained grip", "Grip hard."), 1);
    assert!(!lab.run("report 2 --out -").contains("Compare with care"));
    assert_eq!(record("other", "Sustained grip", "Grip hard."), 2);
}

#[test]
fn every_report_compares_the_handle_setting_alike() {
    for (handle, is_comparable) in [("II", true), (" 2", true), ("3", false)] {
        let lab = Lab::new();
        let add = "measure add --patient P1 --test grip --hand left";
        lab.run(&format!("{add} --values 10,11 --date 2026-01-05 --handle 2"));
        crate::harness::succeeded(
            lab.command(&format!("{add} --values 30,31 --date 2026-02-05"))
                .args(["--handle", handle])
                .output()
                .unwrap(),
        );
        for report in ["report 2", "report --patient P1 --visit", "report --patient P1"] {
            let text = with_spaces_evened(&lab.run(&format!("{report} --out -")));
            assert_eq!(text.contains("different handle settings"), !is_comparable, "{report}, {handle}");
            assert_eq!(text.contains("differ in handle setting"), !is_comparable && report == "report 2");
        }
    }
}

#[test]
fn two_labs_agree_on_which_of_a_days_readings_stands() {
    let lab = Lab::new();
    lab.run("db backup other.db");
    let add = "measure add --patient P1 --test grip --hand left --date 2026-01-05 --values";
    lab.run(&format!("--db other.db {add} 40"));
    lab.run(&format!("{add} 20"));
    lab.run("db merge other.db");
    lab.run("--db other.db db merge lab.db");
    for database in ["lab.db", "other.db"] {
        let note = lab.run(&format!("--db {database} report --patient P1 --visit --format note --out -"));
        assert!(note.contains("196") && !note.contains("392"), "{database}: {note}");
    }
    let visits = |database| {
        let connection = rusqlite::Connection::open(lab.path(database)).unwrap();
        connection
            .query_row("SELECT group_concat(uuid), count(*) FROM visits", [], |row| {
                <(String, i64)>::try_from(row)
            })
            .unwrap()
    };
    assert_eq!((visits("lab.db").0, 1), visits("other.db"));
}

#[test]
fn a_merge_carries_the_corrections_of_readings() {
    let lab = Lab::new();
    lab.run("patient add P2");
    lab.run("measure add --patient P1 --test grip --hand left --date 2026-01-05 --values 20,21,40");
    lab.run("db backup other.db");
    for correction in
        ["exclude 1 3 --reason misread", "rate 1 1 --pain 3", "hand 1 right", "move 1 --patient P2"]
    {
        lab.run(&format!("--db other.db session {correction}"));
    }
    lab.run("db merge other.db");
    assert_eq!(lab.json("show 1"), lab.json("--db other.db show 1"));
    assert!(lab.run("report --patient P2 --visit 2026-01-05 --out -").contains("misread"));
    lab.refuses("report --patient P1 --visit 2026-01-05", 1, "no session");
}

#[test]
fn a_result_is_stored_as_codes_and_shown_in_words() {
    let lab = Lab::new();
    lab.run(&format!("import {} --patient P1 --hand left", crate::harness::fixture("simulated_hold.csv.gz")));
    let connection = rusqlite::Connection::open(lab.path("lab.db")).unwrap();
    let stored: String = connection.query_row("SELECT result FROM results", [], |row| row.get(0)).unwrap();
    assert!(stored.contains("lasting_drop") && !stored.contains("Force fell"));
    assert!(
        lab.json("show 1")["trials"][0]["fatigue"]["reason"].as_str().unwrap().starts_with("Force fell 10 %")
    );
}
