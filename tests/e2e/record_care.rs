//! The record: its files, merges, backups, restores, and exports that keep people and channels apart.

use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Stdio;

use serde_json::Value;

use crate::harness::{Lab, PROGRAM, fixture, list, succeeded};

fn import(lab: &Lab, code: &str) {
    lab.run(&format!("import {} --patient {code} --hand left --again", fixture("simulated_hold.csv.gz")));
}

/// Two labs that have both had patient `A`, with one session, and patient `B`.
fn merged_labs() -> (Lab, Lab) {
    let [ours, theirs] = [Lab::new(), Lab::new()];
    theirs.run("patient edit P1 --new-code A");
    theirs.run("patient add B");
    import(&theirs, "A");
    merge(&ours, &theirs);
    (ours, theirs)
}

fn merge(into: &Lab, from: &Lab) -> Value {
    into.json(&format!("db merge {}", from.path("lab.db").display()))
}

fn mode(path: impl AsRef<Path>) -> u32 {
    path.as_ref().metadata().unwrap().permissions().mode() & 0o777
}

fn set_mode(path: impl AsRef<Path>, mode: u32) {
    std::fs::set_permissions(path, std::fs::Permissions::from_mode(mode)).unwrap();
}

/// The name and contents of every file in a folder.
fn contents(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        entries.map(|path| (path.display().to_string(), std::fs::read(path).unwrap_or_default())).collect();
    files.sort();
    files
}

pub(crate) fn run_unprivileged(lab: &Lab, line: &str) -> std::process::Output {
    let (_program, mut command) = unprivileged(lab, line);
    command.output().unwrap()
}

/// It runs as someone whom permissions bind, which root is not, from a copy of the program in the folder that comes with it.
pub(crate) fn unprivileged(lab: &Lab, line: &str) -> (tempfile::TempDir, std::process::Command) {
    let outside = tempfile::tempdir().unwrap();
    set_mode(outside.path(), 0o755);
    let program = outside.path().join("ergograph");
    succeeded(std::process::Command::new("cp").arg(PROGRAM).arg(&program).output().unwrap());
    let mut command = std::process::Command::new(program);
    command.args(line.split_whitespace()).current_dir(lab.folder()).env("ERGOGRAPH_DB", lab.path("lab.db"));
    if rustix::process::getuid().is_root() {
        command.uid(65_534).gid(65_534);
    }
    (outside, command)
}

#[test]
fn nothing_opens_the_databases_files_under_any_name() {
    let lab = Lab::new();
    let bystander = rusqlite::Connection::open(lab.path("lab.db")).unwrap();
    bystander.execute_batch("SELECT * FROM patients").unwrap();
    std::fs::hard_link(lab.path("lab.db-wal"), lab.path("hard.csv")).unwrap();
    std::os::unix::fs::symlink("lab.db-shm", lab.path("soft.csv")).unwrap();
    std::fs::copy(fixture("simulated_hold.csv.gz"), lab.path("grip.csv.gz")).unwrap();
    assert_eq!(list(&lab.json("import . --patient P1")).len(), 1);
    for name in ["lab.db", "hard.csv", "soft.csv"] {
        for (line, message) in [
            ("import NAME --patient P1", "part of the database"),
            ("patient import NAME", "part of the database"),
            ("analyze NAME", "part of the database"),
            ("record --patient P1 --protocol free --headless --port NAME", "part of the database"),
            ("export 1 --format json --overwrite --out NAME", "is a database"),
            ("db merge NAME", "this database itself"),
        ] {
            lab.refuses(&line.replace("NAME", name), 1, message);
        }
    }
    assert_eq!(lab.json("db check")["sessions"], 1);
}

#[test]
fn a_repeated_merge_carries_every_later_correction_and_undoes_none_of_ours() {
    let (ours, theirs) = merged_labs();
    for line in [
        "session move 1 --patient B",
        "session rate 1 1 --pain 8",
        "session exclude 1 1 --reason slipped",
        "patient edit A --goals piano --new-code A2",
    ] {
        theirs.run(line);
    }
    ours.run("session rate 1 1 --effort 5");
    ours.run("patient edit A --name Ours");
    ours.run("session label 1 1 unusable --from 5 --to 12");
    let merged = merge(&ours, &theirs);
    assert!(merged["corrections_carried"] == 5 && list(&merged["conflicts"]).is_empty(), "{merged}");
    let session = ours.json("show 1");
    let trial = &session["trials"][0];
    assert!(
        session["patient"] == "B"
            && trial["pain"] == 8.0
            && trial["effort"] == 5.0
            && trial["excluded"] == "slipped"
    );
    assert_eq!(trial["fatigue"]["verdict"], "inconclusive", "their later result knows nothing of our label");
    let patient = &ours.json("patient list a2")[0];
    assert_eq!([&patient["name"], &patient["goals"]], ["Ours", "piano"]);

    theirs.run("session include 1 1");
    merge(&ours, &theirs);
    merge(&theirs, &ours);
    assert!(ours.json("show 1")["trials"][0]["excluded"].is_null());
    assert_eq!(ours.run("report 1 --format note"), theirs.run("report 1 --format note"));
    assert_eq!(merge(&ours, &theirs)["corrections_carried"], 0);
}

#[test]
fn what_both_sides_changed_is_said_once_and_neither_is_lost() {
    let (ours, theirs) = merged_labs();
    for (lab, [pain, label, goals]) in
        [(&ours, ["3", "fresh", "piano"]), (&theirs, ["8", "fatigued", "tennis"])]
    {
        lab.run(&format!("session rate 1 1 --pain {pain}"));
        lab.run(&format!("session label 1 1 {label} --from 5 --to 7"));
        lab.run(&format!("patient edit A --goals {goals}"));
    }
    assert_eq!(list(&merge(&ours, &theirs)["conflicts"]).len(), 3);
    assert!(list(&merge(&ours, &theirs)["conflicts"]).is_empty());
    assert_eq!(ours.json("show 1")["trials"][0]["pain"], 8.0);
    assert!(ours.run("show 1").contains("a merge set aside 3"));
    let patient = ours.json("patient show A");
    assert!(patient["goals"] == "tennis" && patient["conflicts"][0].as_str().unwrap().contains("piano"));
}

#[test]
fn an_erased_patient_is_gone_from_automatic_backups_and_no_merge_brings_them_back() {
    let (ours, theirs) = merged_labs();
    for lab in [&ours, &theirs] {
        lab.run("patient add TWIN --name Unmistakable --born 1950-01-02");
    }
    merge(&ours, &theirs);
    std::fs::remove_dir_all(ours.path("lab-backups")).unwrap();
    ours.run("session note 1 anything");
    let is_in_a_backup = || {
        contents(&ours.path("lab-backups"))
            .iter()
            .any(|file| String::from_utf8_lossy(&file.1).contains("Unmistakable"))
    };
    assert!(is_in_a_backup());
    for code in ["A", "TWIN"] {
        ours.run(&format!("patient erase {code} --yes"));
        import(&theirs, code);
    }
    assert_eq!(merge(&ours, &theirs)["erased_patients_left_out"], 2);
    assert!(
        list(&ours.json("sessions")).is_empty()
            && list(&ours.json("patient list")).len() == 2
            && !is_in_a_backup()
    );
}

#[test]
fn readers_and_checks_change_nothing_and_a_read_only_folder_can_be_merged() {
    let (ours, theirs) = merged_labs();
    import(&theirs, "B");
    rusqlite::Connection::open(theirs.path("lab.db"))
        .unwrap()
        .execute("UPDATE sessions SET status = 'recording' WHERE id = 1", [])
        .unwrap();
    let before = contents(theirs.folder());
    theirs.run("db check");
    set_mode(theirs.path("lab.db"), 0o444);
    for folder_mode in [0o777, 0o555] {
        set_mode(theirs.folder(), folder_mode);
        for line in ["sessions", "db check", "report 2", "export 2 --format json"] {
            succeeded(run_unprivileged(&theirs, line));
        }
        assert!(
            String::from_utf8_lossy(&run_unprivileged(&theirs, "patient add C").stderr)
                .contains("cannot be written to")
        );
    }
    set_mode(ours.folder(), 0o777);
    set_mode(ours.path("lab.db"), 0o666);
    succeeded(run_unprivileged(&ours, &format!("db merge {}", theirs.path("lab.db").display())));
    assert!(list(&ours.json("sessions")).len() == 2 && contents(theirs.folder()) == before);
    set_mode(theirs.folder(), 0o700);
}

#[test]
fn a_backup_restores_over_a_wreck_with_its_settings_and_the_labs_access() {
    let lab = Lab::new();
    set_mode(lab.path("lab.db"), 0o660);
    import(&lab, "P1");
    lab.write("ergograph.toml", "clinic = 'Before'");
    lab.write("rigs/bench.toml", "port = 'a'");
    lab.run("db backup copy.db");
    lab.write("ergograph.toml", "not even TOML");
    std::fs::remove_dir_all(lab.path("rigs")).unwrap();
    for wrecked in [0..4096, 100..4096, 4096..60_000] {
        let mut wreck = std::fs::read(lab.path("lab.db")).unwrap();
        wreck[wrecked].fill(0);
        lab.write("lab.db", &wreck);
        let restored = lab.json("db restore copy.db");
        assert!(std::fs::read(restored["replaced_kept_as"].as_str().unwrap()).unwrap() == wreck);
        assert_eq!((list(&lab.json("sessions")).len(), mode(lab.path("lab.db"))), (1, 0o660));
    }
    assert_eq!(
        [lab.read("ergograph.toml"), lab.read("rigs/bench.toml")],
        ["clinic = 'Before'", "port = 'a'"]
    );
    assert!(contents(lab.folder()).iter().any(|file| file.1 == b"not even TOML"));
    let automatic = &contents(&lab.path("lab-backups"))[0].0;
    assert_eq!(
        [mode(lab.path("copy.db")), mode(automatic), mode(lab.path("lab-backups"))],
        [0o660, 0o660, 0o770]
    );
}

#[test]
fn automatic_backups_are_dated_and_bounded() {
    let lab = Lab::new();
    lab.write("ergograph.toml", "backups_kept = 3");
    for name in ["lab-2020-01-01.db", "lab-2020-01-02.db", "lab-2020-01-03.db", "mine.db"] {
        lab.write(&format!("lab-backups/{name}"), "");
    }
    import(&lab, "P1");
    let today = format!("lab-{}.db", chrono::Local::now().date_naive());
    let names: Vec<String> = contents(&lab.path("lab-backups"))
        .iter()
        .map(|file| file.0.rsplit('/').next().unwrap().into())
        .collect();
    assert_eq!(names, ["lab-2020-01-02.db", "lab-2020-01-03.db", &today, "mine.db"]);
    assert_eq!(lab.json(&format!("db check --db lab-backups/{today}"))["sessions"], 1);
}

#[test]
fn a_rescue_file_that_outlived_its_recovery_goes() {
    let lab = Lab::new();
    import(&lab, "P1");
    let name = format!("lab.db-rescue-{}", lab.json("show 1")["uuid"].as_str().unwrap().replace('-', ""));
    lab.write(&name, "{\"entries\":[]}");
    lab.run("db check");
    assert!(lab.path(&name).exists());
    lab.run("sessions");
    assert!(!lab.path(&name).exists());
}

#[test]
fn bids_keeps_people_apart_and_a_pseudonym_stays_with_its_patient() {
    let lab = Lab::new();
    for (id, code) in (1..).zip(["1-23", "12-3", "1-23"]) {
        let _ = lab.command(&format!("patient add {code}")).output();
        import(&lab, code);
        lab.run(&format!("export {id} --format bids --out named"));
        lab.run(&format!("export {id} --format bids --out anonymous --anonymous"));
    }
    assert!(
        lab.path("named/sub-123/ses-1").exists()
            && lab.path("named/sub-123/ses-3").exists()
            && !lab.path("named/sub-123/ses-2").exists()
    );
    let [first, other, again] =
        [1, 2, 3].map(|id| lab.json(&format!("export {id} --format json --anonymous")));
    assert!(first["patient"] == again["patient"] && first["patient"] != other["patient"]);
    assert!(again["id"].is_null() && again["visit"] == 2);
    let pseudonym = first["patient"].as_str().unwrap();
    assert!(lab.path(&format!("anonymous/sub-{pseudonym}/ses-visit2")).exists());
    assert_eq!(lab.run("export --table --anonymous").matches(pseudonym).count(), 2);
}

#[test]
fn every_export_names_the_hand_and_a_closed_pipe_is_quiet() {
    let lab = Lab::new();
    import(&lab, "P1");
    for flags in ["1 --format csv", "1 --format json", "1 --format edf", "1 --format fhir", "--table"] {
        let bytes = lab.command(&format!("export {flags} --anonymous")).output().unwrap().stdout;
        let text = String::from_utf8_lossy(&bytes);
        assert!(
            [",left\n", ",left,", "\"left\"", "left hand"].iter().any(|hand| text.contains(hand)),
            "{flags}"
        );
    }
    lab.run("export 1 --format bids --out bids");
    assert!(lab.read("bids/sub-P1/ses-1/emg/sub-P1_ses-1_task-import_run-1_emg.json").contains("\"left\""));
    for line in [
        "export 1",
        "export 1 --format edf",
        &format!("features {} --set classic --window-ms 50", fixture("simulated_hold.csv.gz")),
    ] {
        let mut child = lab.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {output:?}");
    }
}

#[test]
fn erasing_one_patient_costs_no_other_their_sessions() {
    let (ours, theirs) = merged_labs();
    theirs.run("patient add C");
    theirs.run("session move 1 --patient C");
    theirs.run(&format!("import {} --patient C", fixture("simulated_rotation.csv.gz")));
    ours.run("db backup before.db");
    ours.run("patient erase A --yes");
    let merged = merge(&ours, &theirs);
    let counts = ["erased_patients_left_out", "erased_sessions_left_out", "sessions_added"];
    assert_eq!(counts.map(|key| merged[key].as_u64()), [Some(1); 3], "{merged}");
    assert_eq!(ours.json("db restore before.db --yes")["erased_patients_back"][0], "A");
}

#[test]
fn an_automatic_backup_keeps_a_moved_session_and_outlives_an_emptied_database() {
    let lab = Lab::new();
    lab.run("patient add B");
    import(&lab, "P1");
    lab.run("session move 1 --patient B");
    lab.run("patient erase P1 --yes");
    let backups = || lab.path("lab-backups").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let long_ago = std::time::SystemTime::now() - std::time::Duration::from_secs(5 * 3600);
    std::fs::File::open(backups().next().unwrap()).unwrap().set_modified(long_ago).unwrap();
    std::fs::write(lab.path("lab.db"), "").unwrap();
    lab.run("patient add C");
    import(&lab, "C");
    let kept = backups().find(|path| path.to_string_lossy().contains("kept")).unwrap();
    lab.run(&format!("db restore {} --yes", kept.display()));
    assert_eq!(lab.json("sessions")[0]["patient"], "B");
}
