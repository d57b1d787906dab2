//! A database that a release wrote opens whole.

use std::io::Read;
use std::path::Path;

use rusqlite::Connection;
use rusqlite::types::Value;

use crate::harness::{Lab, fixture, list, number};

/// The lab's database is the released one, and `untouched.db` is a copy that the program never opens.
fn released_lab() -> Lab {
    let mut bytes = Vec::new();
    flate2::read::GzDecoder::new(std::fs::File::open(fixture("format_3.db.gz")).unwrap())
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

#[test]
fn migration_keeps_every_value_of_every_row() {
    let lab = released_lab();
    lab.run("patient add NEW");
    let before = lab.path("untouched.db");
    let after = lab.path("lab.db");
    assert_eq!(rows(&before, "PRAGMA user_version"), [[Value::Integer(3)]]);
    assert_ne!(rows(&after, "PRAGMA user_version"), [[Value::Integer(3)]]);
    let mut compared = 0;
    for table in
        names(&before, "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'")
    {
        let columns = names(&before, &format!("SELECT name FROM pragma_table_info('{table}')"));
        let query = format!("SELECT \"{}\" FROM {table}", columns.join("\", \""));
        let kept = rows(&after, &query);
        for row in rows(&before, &query) {
            assert!(kept.contains(&row), "{table} lost {row:?}");
            compared += 1;
        }
    }
    assert_eq!(compared, 108);
    assert_eq!(lab.json("db check")["ok"], true);
}

#[test]
fn its_records_and_samples_read_as_they_did() {
    let lab = released_lab();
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
