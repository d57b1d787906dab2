//! Bringing files and patient lists in.

use crate::harness::{Lab, data, list, number};

fn table(seed: usize) -> String {
    let rows: String = (0..2000).map(|row| format!("{row},{}\n", (row * (37 + seed)) % 101)).collect();
    format!("Time (ms),EMG [uV]\n{rows}")
}

#[test]
fn a_folder_imports_what_it_can_once_and_lists_what_failed() {
    let lab = Lab::new();
    lab.write("old/a.csv", table(0));
    lab.write("old/b.csv", "A0\n1\n2\n");
    lab.write("old/more/c.csv", table(1));
    lab.write("old/more/copy of a.txt", table(0).replace(',', ";"));
    let partly_fails = |line: &str, expected: &str| {
        let output = lab.command(line).output().unwrap();
        assert!(
            output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains(expected),
            "{output:?}"
        );
    };
    partly_fails("import old --patient P1 --dry-run", "1 of 4 files failed");
    assert_eq!(list(&lab.json("sessions")).len(), 0);
    partly_fails("import old --patient P1 --date 2021-05-06", "b.csv: it does not say which channels");
    assert_eq!(list(&lab.json("sessions")).len(), 2);
    assert!(lab.json("show 1")["started_at"].as_str().unwrap().starts_with("2021-05-06"));
    assert_eq!(lab.json("import old/a.csv --patient P1")[0]["outcome"], "duplicate");
    lab.run("patient add P2");
    lab.refuses("import old/a.csv --patient P2", 1, "already session 1 of P1");
    assert_eq!(lab.json("import old/a.csv --patient P2 --again")[0]["id"], 3);
}

#[test]
fn a_recording_is_known_again_whatever_the_sign_of_its_zeros() {
    let lab = Lab::new();
    lab.write("signed.csv", table(0).replace(",0\n", ",-0\n"));
    lab.write("unsigned.csv", table(0));
    assert_eq!(lab.json("import signed.csv --patient P1")[0]["outcome"], "imported");
    assert_eq!(lab.json("import unsigned.csv --patient P1")[0]["outcome"], "duplicate");
}

#[test]
fn a_patient_list_imports_whole_or_not_at_all_and_never_guesses_a_date() {
    let lab = Lab::new();
    lab.write("list.csv", b"Ward list\r\nID;Surname;First name;Date of birth;Gender;Notes\r\nA1;M\xFCller;Zo\xEB;09.04.1960;F;\"two;\r\nlines\"\r\n;;;;;\r\n====\r\nA2;Ito;;03/04/1960;m;\r\n");
    lab.refuses("patient import list.csv", 1, "could be 9 April or 4 September");
    lab.run("patient import list.csv --date-order dmy --dry-run");
    assert_eq!(list(&lab.json("patient list")).len(), 1);
    lab.run("patient import list.csv --date-order dmy");
    let [first, second] = ["A1", "A2"].map(|code| lab.json(&format!("patient show {code}")));
    assert_eq!(
        [&first["name"], &first["sex"], &first["notes"], &second["born"]],
        ["Zoë Müller", "female", "two;  lines", "1960-04-03"]
    );
    assert_eq!(lab.json("patient import list.csv --date-order dmy")["already_there"], 2);
    lab.refuses("patient import list.csv --date-order mdy", 1, "another name or birth date");
}

#[test]
fn our_edf_export_reads_back_with_its_gaps() {
    let lab = Lab::new();
    lab.write("a.csv", table(0).replace("\n500,17\n", "\n"));
    lab.run("import a.csv --patient P1");
    lab.run("export 1 --format edf --out a.edf");
    let [original, copy] =
        ["a.csv", "a.edf"].map(|file| lab.json(&format!("inspect {file}"))["channels"][0].clone());
    assert_eq!([&original["samples"], &copy["samples"]], [1999, 1999]);
    let to_uv = if copy["unit"] == "mV" { 1000.0 } else { 1.0 };
    assert!((to_uv * number(&copy["rms"]) - number(&original["rms"])).abs() < 1e-2, "{copy}");
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn every_vendor_file_matches_its_independent_reading() {
    let lab = Lab::new();
    let mut checked = 0;
    for row in
        csv::Reader::from_path(data("vendor_files/expected.csv")).unwrap().records().map(Result::unwrap)
    {
        let file = &row[0];
        let expected = |column: usize| row[column].parse::<f64>().ok();
        let found = lab.json(&format!("inspect {}", data(&format!("vendor_files/{file}"))));
        let emg: Vec<_> =
            list(&found["channels"]).iter().filter(|channel| channel["kind"] == "emg").collect();
        let first = emg.first().copied().unwrap_or(&found["channels"][0]);
        let rms = expected(7).or_else(|| row[15].split("removed) ").nth(1)?.split(' ').next()?.parse().ok());
        assert_eq!(Some(emg.len() as f64), expected(4), "{file}");
        for (field, expected) in [("sample_rate_hz", expected(2)), ("samples", expected(3)), ("rms", rms)] {
            let is_close = |(found, expected): (f64, f64)| (found - expected).abs() <= 1e-5 * expected;
            assert!(
                first[field].as_f64().zip(expected).map_or(first[field].as_f64() == expected, is_close),
                "{file}: {field} of {first} is not {expected:?}"
            );
        }
        assert!(emg.is_empty() || first["unit"].as_str().unwrap_or("(none)") == &row[6], "{file}: {first}");
        checked += 1;
    }
    assert!(checked >= 35);
}

#[test]
fn a_question_ends_with_the_command_to_run_and_a_guessed_encoding_is_told() {
    let lab = Lab::new();
    lab.write("it's.csv", "emg\n1\n3\n2\n");
    lab.refuses("analyze it's.csv", 1, "\n  ergograph analyze 'it'\\''s.csv' --rate HZ --emg-unit UNIT\n");
    lab.refuses("import it's.csv --patient P1", 1, "--patient P1 --emg-unit UNIT --rate HZ\n");
    lab.write("ergograph.toml", b"clinic = 'H\xF4pital'");
    let notes = lab.command("sessions").output().unwrap().stderr;
    assert!(String::from_utf8_lossy(&notes).contains("ergograph.toml is not UTF-8"));
}

#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn owners_files_need_only_the_flags_for_what_they_do_not_say() {
    let lab = Lab::new();
    for row in csv::Reader::from_path(data("field_files/expected.csv")).unwrap().records() {
        let row = row.unwrap();
        let arguments = format!("{} {}", data(&format!("field_files/{}", &row[0])), &row[1]);
        let found = lab.json(&format!("inspect {arguments}"));
        let channel = list(&found["channels"]).iter().find(|channel| channel["kind"] == row[2]).unwrap();
        for (field, column, tolerance) in
            [("sample_rate_hz", 3, 0.01), ("samples", 4, 0.0), ("rms", 5, 0.001)]
        {
            let expected: f64 = row[column].parse().unwrap();
            assert!((number(&channel[field]) / expected - 1.0).abs() <= tolerance, "{}: {channel}", &row[0]);
        }
        assert_eq!(channel["lost_samples"], 0, "{}", &row[0]);
        lab.run(&format!("analyze {arguments}"));
    }
}
