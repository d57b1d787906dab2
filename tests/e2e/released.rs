//! A database that a release wrote opens whole.

use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use rusqlite::Connection;
use rusqlite::types::Value;

use crate::harness::{Lab, fixture, list, number, succeeded};
use crate::record_care::run_unprivileged;

/// The lab's database is the released one, and `untouched.db` is a copy that the program never opens.
fn released_lab(format: u32) -> Lab {
    let mut bytes = Vec::new();
    flate2::read::GzDecoder::new(std::fs::File::open(fixture(&format!("format_{format}.db.gz"))).unwrap())
        .read_to_end(&mut bytes)
        .unwrap();
    let lab = Lab::empty();
    lab.write("lab.db", &bytes);
    lab.write("untouched.db", &bytes);
    lab
}

fn rows(database: &Path, query: &str) -> Vec<Vec<Value>> {
    let connection = Connection::open(database).unwrap();
    let mut statement = connection.prepare(query).unwrap();
    let width = statement.column_count();
    let rows = statement.query_map([], |row| (0..width).map(|column| row.get(column)).collect()).unwrap();
    rows.map(Result::unwrap).collect()
}

fn names(database: &Path, query: &str) -> Vec<String> {
    let name = |row: &Vec<Value>| match &row[0] {
        Value::Text(name) => name.clone(),
        other => panic!("{other:?} is no name"),
    };
    rows(database, query).iter().map(name).collect()
}

/// A table's rows as the release held them. Typed readings, which have left these tables, are compared on their own.
fn as_released(table: &str, columns: &[String]) -> [String; 2] {
    let readings = "(SELECT id FROM trials WHERE task ->> 'kind' = 'reading')";
    let others = match table {
        "trials" => format!("WHERE id NOT IN {readings}"),
        "results" | "changes" => format!("WHERE trial_id IS NULL OR trial_id NOT IN {readings}"),
        _ => String::new(),
    };
    let query = format!("SELECT \"{}\" FROM {table} {others}", columns.join("\", \""));
    [query.clone(), query.replace("\"excluded\"", EXCLUSION_IN_WORDS)]
}

const EXCLUSION_IN_WORDS: &str =
    "iif(excluded ->> 'scope' = 'session', 'with its session: ', '') || (excluded ->> 'reason')";

#[test]
fn migration_keeps_every_value_of_every_row() {
    for (format, expected_rows) in [(3, 108), (4, 1103)] {
        let lab = released_lab(format);
        lab.run("patient add NEW");
        let before = lab.path("untouched.db");
        let after = lab.path("lab.db");
        assert_eq!(rows(&before, "PRAGMA user_version"), [[Value::Integer(format.into())]]);
        assert_ne!(rows(&after, "PRAGMA user_version"), [[Value::Integer(format.into())]]);
        let mut compared = 0;
        for table in
            names(&before, "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'")
        {
            let columns = names(&before, &format!("SELECT name FROM pragma_table_info('{table}')"));
            let [then, now] = as_released(&table, &columns);
            let kept = rows(&after, &now);
            for row in rows(&before, &then) {
                assert!(kept.contains(&row), "{table} lost {row:?}");
                compared += 1;
            }
        }
        assert_eq!(compared, expected_rows);
        assert_eq!(lab.json("db check")["ok"], true);
    }
}

#[test]
fn typed_readings_become_observations_with_their_corrections() {
    let lab = released_lab(4);
    assert_eq!(lab.json("show 2")["excluded"], "wrong dial");
    let then = |query| rows(&lab.path("untouched.db"), query);
    let now = |query: &str| rows(&lab.path("lab.db"), query);
    let readings = then(
        "SELECT session_id, number, hand, task ->> 'force_n', excluded, pain, effort FROM trials WHERE task ->> 'kind' = 'reading'",
    );
    assert_eq!(readings.len(), 17);
    assert_eq!(
        now(&format!(
            "SELECT session_id, number, hand, value, {EXCLUSION_IN_WORDS}, pain, effort FROM observations"
        )),
        readings
    );
    assert_eq!(
        now(
            "SELECT o.session_id, number, field, at FROM changes JOIN observations o ON o.id = observation_id"
        ),
        then(
            "SELECT t.session_id, number, field, at FROM changes JOIN trials t ON t.id = trial_id WHERE task ->> 'kind' = 'reading'"
        )
    );
    assert_eq!(
        names(&lab.path("lab.db"), "SELECT DISTINCT measure FROM observations ORDER BY id"),
        ["peak_force", "key_pinch", "pain_free_grip", "tip_pinch"]
    );
    let days = names(&lab.path("lab.db"), "SELECT day FROM visits WHERE patient_id = 1 ORDER BY day");
    assert_eq!(days, ["2026-09-01", "2026-10-01", "2026-11-02", "2026-12-24"]);
    lab.run("session include 2");
    assert_eq!(number(&lab.json("show 2")["measures"][0]["value"]).round(), 276.0);
}

#[test]
fn a_release_that_is_still_running_at_the_upgrade_loses_nothing_unseen() {
    let lab = released_lab(4);
    let release = Connection::open(lab.path("lab.db")).unwrap();
    lab.run("sessions");
    let columns =
        "patient_id, protocol, title, status, origin, started_at, utc_offset_s, operator, rig, setup";
    let stored = release.execute(
        &format!("INSERT INTO sessions (uuid, {columns}) SELECT 'new', {columns} FROM sessions LIMIT 1"),
        [],
    );
    assert!(stored.unwrap_err().to_string().contains("start it again"));
    release.execute("UPDATE trials SET excluded = 'cough' WHERE session_id = 9 AND number = 2", []).unwrap();
    assert_eq!(lab.json("show 9")["trials"][1]["excluded"], "cough");
}

#[test]
fn a_released_copy_of_the_same_database_adds_nothing_to_a_merge() {
    let lab = released_lab(4);
    let merged = lab.json("db merge untouched.db");
    assert_eq!([&merged["sessions_added"], &merged["corrections_carried"]], [0, 0]);
    assert_eq!(list(&merged["conflicts"]).len(), 0);
}

#[test]
fn someone_who_may_not_upgrade_it_still_reads_it() {
    for format in [3, 4] {
        let lab = released_lab(format);
        let upgraded = released_lab(format);
        std::fs::set_permissions(lab.path("lab.db"), PermissionsExt::from_mode(0o444)).unwrap();
        std::fs::set_permissions(lab.folder(), PermissionsExt::from_mode(0o755)).unwrap();
        for command in ["sessions", "show 1", "show 2 --json", "export 1 --format json --out -"] {
            assert_eq!(succeeded(run_unprivileged(&lab, command)), upgraded.run(command), "{command}");
        }
        lab.write("list.csv", "date,hand,grip kg\n2026-01-05,left,20\n");
        let code = upgraded.json("patient list")[0]["code"].as_str().unwrap().to_owned();
        succeeded(run_unprivileged(&lab, &format!("measure import list.csv --patient {code} --dry-run")));
        assert_eq!(
            std::fs::read(lab.path("lab.db")).unwrap(),
            std::fs::read(lab.path("untouched.db")).unwrap()
        );
    }
}

#[test]
fn its_records_and_samples_read_as_they_did() {
    let lab = released_lab(3);
    assert_eq!(lab.json("patient list")[0]["name"], "Fictional Zoë 试");
    let grips = lab.json("show 1");
    let trials = list(&grips["trials"]);
    assert_eq!(number(&trials[0]["force"]["peak_n"]).round(), 324.0);
    assert_eq!(number(&trials[0]["pain"]), 3.0);
    assert_eq!(trials[1]["excluded"], "Hand slipped");
    assert!(lab.run("report 1 --format html").contains("Wore a splint"));
    assert_eq!(lab.json("show 2")["trials"][0]["lost_samples"], 5);

    // Each channel's sum of magnitudes, in the release's own export.
    let expected = [949.832723, 959.217338, 997.255189, 975211.526252];
    let exported = lab.run("export 1 --trial 1");
    assert_eq!(exported.lines().skip(1).count(), 8000);
    for (column, expected_sum) in (1..).zip(expected) {
        let magnitude = |line: &str| line.split(',').nth(column).unwrap().parse::<f64>().unwrap().abs();
        let sum: f64 = exported.lines().skip(1).map(magnitude).sum();
        assert!((sum - expected_sum).abs() < 1e-5, "column {column} sums to {sum}");
    }
}
