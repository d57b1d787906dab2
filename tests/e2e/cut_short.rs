//! Each command that takes several steps is killed at every one of its writes, and meets a full disk at every one.

use std::path::PathBuf;
use std::process::{Command, Output};

use crate::harness::{Lab, assert_says, files_under, fixture, list, succeeded};
use crate::peers::in_project;

const NAME: &str = "Unmistakable";

/// Runs `line` in a fresh copy of the lab for each write, and has `check` look at what is left.
fn at_every_write(prepared: &Lab, line: &str, check: impl Fn(&Lab)) {
    let folder = tempfile::tempdir().unwrap();
    let library = folder.path().join("stop_at_write.so");
    let mut compile = Command::new("cc");
    compile.args(["-shared", "-fPIC", &in_project("tests/e2e/stop_at_write.c"), "-ldl", "-o"]).arg(&library);
    succeeded(compile.output().unwrap());
    let stopped_at = |write: usize, variables: &[(&str, &str)]| -> (Lab, Output) {
        let lab = prepared.copy();
        let mut command = lab.command(line);
        command.env("LD_PRELOAD", &library).env("STOP_AT_WRITE", write.to_string());
        let output = command.envs(variables.iter().copied()).output().unwrap();
        (lab, output)
    };
    for write in 1.. {
        println!("write {write}");
        let (lab, killed) = stopped_at(write, &[]);
        check(&lab);
        if killed.status.success() {
            assert!(write > 10, "the writes were not seen");
            return;
        }
        assert_eq!(killed.status.code(), None, "{killed:?}");
        let (_, refused) = stopped_at(write, &[("DISK_FULL", "1")]);
        if !refused.status.success() {
            assert_says(&String::from_utf8_lossy(&refused.stderr), &["full"]);
        }
    }
}

/// The patient has a name, a session and a place in an automatic backup.
fn named_lab() -> Lab {
    let lab = Lab::empty();
    lab.run(&format!("patient add P1 --name {NAME}"));
    lab.run("measure add --patient P1 --test grip --hand left --values 20");
    assert_eq!(files_with_the_name(&lab).len(), 2);
    lab
}

/// The same, with a database elsewhere that has one more session.
fn lab_and_a_later_copy() -> (Lab, Lab) {
    let lab = named_lab();
    let later = lab.copy();
    later.run("measure add --patient P1 --test grip --hand right --values 30");
    (lab, later)
}

fn files_with_the_name(lab: &Lab) -> Vec<PathBuf> {
    let mut files = files_under(lab.folder());
    files.retain(|file| {
        std::fs::read(file).unwrap().windows(NAME.len()).any(|bytes| bytes == NAME.as_bytes())
    });
    files
}

/// Whatever still holds the name afterwards must be a backup that erasing has told of.
fn assert_erasing_knows_every_copy(lab: &Lab, sessions: &[u64]) {
    let erasure = lab.json("patient erase P1 --yes");
    assert!(sessions.contains(&erasure["sessions"].as_u64().unwrap()), "{erasure}");
    for file in files_with_the_name(lab) {
        let name = file.canonicalize().unwrap().display().to_string();
        assert!(
            !name.contains("draft") && list(&erasure["backups_not_touched"]).contains(&name.as_str().into()),
            "{name}: {erasure}"
        );
    }
}

#[test]
fn a_label_and_its_verdict_go_together() {
    let prepared = Lab::new();
    prepared.run(&format!("import {} --patient P1 --hand left", fixture("simulated_hold.csv.gz")));
    at_every_write(&prepared, "session label 1 1 unusable --from 5 --to 12", |lab| {
        let trial = &lab.json("show 1")["trials"][0];
        let is_labelled = list(&trial["labels"]).iter().any(|label| label["origin"] == "clinician");
        assert_eq!(trial["fatigue"]["verdict"], if is_labelled { "inconclusive" } else { "fatigued" });
    });
}

#[test]
fn an_erasure_is_finished_at_the_next_start_or_can_be_asked_for_again() {
    at_every_write(&named_lab(), "patient erase P1 --yes", |lab| {
        if !list(&lab.json("patient list")).is_empty() {
            lab.run("patient erase P1 --yes");
        }
        assert_eq!(files_with_the_name(lab), Vec::<PathBuf>::new());
    });
}

#[test]
fn a_backup_leaves_no_copy_that_erasing_does_not_know() {
    let prepared = named_lab();
    prepared.write("stick/other.txt", "");
    at_every_write(&prepared, "db backup stick/copy.db", |lab| assert_erasing_knows_every_copy(lab, &[1]));
}

#[test]
fn a_merge_leaves_no_copy_that_erasing_does_not_know() {
    let (prepared, later) = lab_and_a_later_copy();
    let merge = format!("db merge {}", later.path("lab.db").display());
    at_every_write(&prepared, &merge, |lab| assert_erasing_knows_every_copy(lab, &[1, 2]));
}

#[test]
fn a_restore_leaves_no_copy_that_erasing_does_not_know() {
    let (prepared, later) = lab_and_a_later_copy();
    let restore = format!("db restore {} --yes", later.path("lab.db").display());
    at_every_write(&prepared, &restore, |lab| assert_erasing_knows_every_copy(lab, &[1, 2]));
}

#[test]
fn a_restore_over_a_wreck_names_the_erased_and_can_erase_them_again() {
    let erased = named_lab();
    erased.write("ergograph.toml", "backups_kept = 0");
    erased.run("db backup copy.db");
    erased.run("patient erase P1 --yes");
    std::fs::remove_dir_all(erased.path("lab-backups")).unwrap();
    erased.write("lab.db", [7; 8192]);

    assert_says(
        &erased.copy().run("db restore copy.db"),
        &["brings back P1 Unmistakable", "ergograph patient erase P1"],
    );
    let asked = erased.copy();
    let mut terminal = crate::terminal::Terminal::open(&asked, "db restore copy.db");
    terminal.expect("[y/N]").press("y\r").expect("Erase them again?").press("y\r").expect("erased again");
    assert_eq!(erased.json("db restore copy.db --erase-again")["erased_again"][0], "P1");
    assert!([asked, erased].iter().all(|lab| list(&lab.json("patient list")).is_empty()));
}
