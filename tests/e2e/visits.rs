//! Visits: both hands in one sitting, typed readings, the report, and getting it out.

use std::os::unix::fs::PermissionsExt;

use crate::harness::{Lab, assert_says, eventually, list, number, page_count, succeeded};
use crate::terminal::{ENTER, Terminal, command};

const KGF: f64 = 9.80665;

fn protocol(name: &str, steps: &str) -> String {
    format!(
        "name = '{name}'\ntitle = '{name}'\nsafety = ['recent-surgery']\nratings = true\nsteps = [{{ kind = 'signal-check' }}, {steps}]"
    )
}

/// With a rig, two short tests, and a patient whose right hand is affected.
fn clinic() -> Lab {
    let lab = Lab::new();
    lab.run("patient edit P1 --affected right --hand right");
    lab.write("rigs/bench.toml", "port = 'port'");
    let grips = "{ kind = 'mvc', repeat = 2, both_hands = true, hold_s = 3, rest_s = 5, say = 'Squeeze.' }";
    let hold = "{ kind = 'hold', repeat = 1, until = 'drop', max_s = 30, rest_s = 0, say = 'Hold.' }";
    lab.write("protocols/strength.toml", protocol("strength", grips));
    lab.write("protocols/fatigue.toml", protocol("fatigue", hold));
    lab
}

const VISIT: &str = "record --patient P1 --protocol strength,fatigue --hand both";

fn tests_and_hands(lab: &Lab) -> Vec<String> {
    let describe = |session: &serde_json::Value| {
        format!("{} {} {}", session["protocol"], session["hand"], session["status"])
    };
    list(&lab.json("sessions")).iter().map(|session| describe(session).replace('"', "")).collect()
}

const ONE_VISIT: [&str; 4] =
    ["strength left complete", "strength right complete", "fatigue left complete", "fatigue right complete"];

#[test]
fn a_visit_without_turns_starts_with_the_unaffected_hand_checks_each_arm_once_and_keeps_its_rests() {
    let lab = clinic();
    let _board = lab.board("--speed 40");
    let cues = lab.run(&format!(
        "{VISIT} --headless --no-turns --handle 3 --electrodes ed=6.5 --cleared recent-surgery"
    ));
    assert_eq!(tests_and_hands(&lab), [0, 2, 1, 3].map(|position| ONE_VISIT[position]));
    assert_eq!(cues.lines().filter(|line| line.starts_with("Signal check,")).count(), 2);
    let rests: Vec<&str> = cues.lines().filter_map(|line| line.strip_prefix("  REST for ")).collect();
    assert_eq!(rests, ["10 s", "10 s", "60 s", "30 s", "10 s", "10 s", "60 s"]);

    let report = lab.run("report --patient P1 --visit").replace('\n', " ");
    for expected in [
        "in the affected right hand",
        "Both arms: handle 3; electrodes ED 6.5",
        "The surgeon or doctor cleared",
        "Best grip (N)",
    ] {
        assert!(
            report.split_whitespace().collect::<Vec<_>>().join(" ").contains(expected),
            "{expected}: {report}"
        );
    }
    assert!(!report.contains("FInsm5") && lab.run("report --patient P1 --visit --full").contains("FInsm5"));
}

#[test]
fn a_two_hand_visit_is_repeated_and_saved_as_a_pdf_in_ten_keys() {
    let lab = clinic();
    let _board = lab.board("--speed 40");
    lab.run(&format!("{VISIT} --headless --handle 3"));
    lab.run("visit date --patient P1 --to 2024-03-01");
    let mut terminal = Terminal::open(&lab, "");
    let mut keys = 0;
    let mut press = |terminal: &mut Terminal, seen: &str, key: &str| {
        terminal.expect(seen).press(key);
        keys += 1;
    };
    press(&mut terminal, "Search", ENTER);
    press(&mut terminal, "v repeat visit", "v");
    press(&mut terminal, "The hands take turns, left first: strength, fatigue", ENTER);
    for hand in ["left", "right"] {
        terminal.expect(&format!("{} ARM", hand.to_uppercase())).expect("As last time: handle 3");
        press(&mut terminal, "Enter start", ENTER);
        press(&mut terminal, &format!("Next: Signal check, {hand} hand"), ENTER);
        // The rest start an effort, or close the question of how much a test hurt.
        terminal.expect("The signal is good").press(ENTER);
        if hand == "left" {
            for (rated, next) in [("Left", "Maximal grip 2 of 2, right"), ("Right", "fatigue, left")] {
                terminal.expect(&format!("{rated} hand. Ask")).expect(next).press(ENTER);
            }
            terminal.expect("Next: Hold, left hand").press(ENTER);
            terminal.expect("Next: fatigue, right hand").press(ENTER);
        }
    }
    press(&mut terminal, "see the results", ENTER);
    press(&mut terminal, "p save PDF", "p");
    terminal.expect("Saved as").expect("scp ");
    assert!(keys <= 10);

    assert_eq!(tests_and_hands(&lab), [ONE_VISIT, ONE_VISIT].concat());
    let pdf = lab
        .folder()
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .find(|path| path.to_string_lossy().ends_with("visit.pdf"));
    assert_eq!(page_count(&std::fs::read(pdf.unwrap()).unwrap()), 1);
}

#[test]
fn a_connection_that_drops_between_the_arms_resumes_at_the_second() {
    let lab = clinic();
    let _board = lab.board("--speed 40");
    let mut terminal = Terminal::open(&lab, "record --patient P1 --protocol fatigue --hand both");
    terminal
        .expect("Check before you start")
        .press("c")
        .expect("CLEARED")
        .press(ENTER)
        .expect("Enter start")
        .press(ENTER);
    terminal
        .expect("Next: Signal check")
        .press(ENTER)
        .expect("The signal is good")
        .press(ENTER)
        .expect("Next: fatigue, right hand")
        .press(ENTER)
        .expect("RIGHT ARM");
    terminal.child.kill().unwrap();
    eventually(|| "the program to end".into(), || terminal.child.try_wait().unwrap());

    let mut terminal = Terminal::open(&lab, "");
    terminal
        .expect("Carry on at fatigue, right hand")
        .press(ENTER)
        .expect("Right hand: fatigue")
        .expect("CLEARED");
    drop(terminal);
    lab.run("session hand 1 right");
    lab.run("record --resume 1 --headless");
    assert_eq!(tests_and_hands(&lab), ["fatigue right complete", "fatigue left complete"]);
    lab.refuses("record --resume 1 --headless", 1, "no step left");
}

fn two_typed_visits() -> Lab {
    let lab = Lab::new();
    lab.run("patient edit P1 --affected left");
    for (date, hand, values) in [
        ("2024-03-01", "left", "10,12,11"),
        ("2024-03-01", "right", "30,29,28"),
        ("2024-04-01", "left", "19,20,18.5"),
        ("2024-04-01", "right", "31,32,30"),
    ] {
        lab.run(&format!(
            "measure add --patient P1 --test grip --hand {hand} --values {values} --date {date}"
        ));
    }
    lab
}

fn row<'a>(report: &'a str, start: &str) -> Vec<&'a str> {
    let line = report.lines().find(|line| line.starts_with(start)).unwrap_or_else(|| panic!("{report}"));
    line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).skip(1).collect()
}

#[test]
fn two_typed_visits_give_one_page_with_both_hands_their_ratio_and_the_change() {
    let lab = two_typed_visits();
    assert_eq!(lab.json("sessions")[0]["origin"], "typed");
    assert!((number(&lab.json("show 1")["measures"][0]["value"]) - 12.0 * KGF).abs() < 1e-9);
    let report = lab.run("report --patient P1 --visit --units kgf");
    assert_says(
        &report,
        &[
            "Grip strength is 20.0 kgf in the affected left hand, 62 % of the right (32.0 kgf).",
            "Since 1 March 2024 the left is up 8.0 kgf (67 %), an important change; the right is up 2.0 kgf (7 %), under",
        ],
    );
    assert_eq!(
        row(&report, "Grip strength  "),
        ["20.0†", "32.0†", "62 %", "12.0†", "30.0†", "40 %", "+8.0*", "+2.0"]
    );
    assert!(lab.run("report --patient P1 --visit 2024-03-01 --units kgf").contains("no earlier figure"));
    lab.refuses("report --patient P1 --visit 2024-03-02", 1, "2024-04-01, 2024-03-01");
    for paper in ["a4", "letter"] {
        lab.run(&format!("report --patient P1 --visit --paper {paper} --out {paper}.pdf"));
        assert_eq!(page_count(&std::fs::read(lab.path(&format!("{paper}.pdf"))).unwrap()), 1);
    }
    assert_says(
        &lab.run("report --patient P1 --units kgf"),
        &["has gone from 12.0 kgf on 1 March 2024 to 20.0 kgf"],
    );
    assert_says(
        &lab.run("report --patient P1 --units kgf --format note"),
        &["left (affected): 20.0 kgf on 2024-04-01, from 12.0", "right: 32.0 kgf"],
    );
}

#[test]
fn a_pinch_has_no_grip_norm_and_an_impossible_reading_is_refused() {
    let lab = Lab::new();
    let pinch =
        lab.json("measure add --patient P1 --test key-pinch --hand left --values 14,15,16 --units lbf");
    let [figure] = list(&pinch["measures"]) else { panic!("{pinch}") };
    assert!(figure["measure"] == "key_pinch" && (number(&figure["value"]) - 66.723).abs() < 1e-3);
    assert!(!lab.run("export 1 --format fhir").contains("loinc"));
    lab.run("session recompute 1");
    assert_eq!(lab.json("show 1")["measures"], pinch["measures"]);
    for (flags, cause) in [
        ("grip --values 310", "not a possible"),
        ("tip-pinch --values 45", "not a possible"),
        ("grip --values -3", "not a possible"),
        ("grip --values 30 --date 2999-01-01", "future"),
    ] {
        lab.refuses(&format!("measure add --patient P1 --hand left --test {flags}"), 1, cause);
    }
    assert!(
        lab.run("measure add --patient P1 --hand left --test grip --values 31,32,5")
            .contains("readings differ widely")
    );
}

#[test]
fn a_guided_pinch_and_pain_free_grip_use_force_alone() {
    let lab = Lab::new();
    let _board = lab.board("--speed 40 --fault mains");
    let sessions = lab.json("record --patient P1 --port port --headless --protocol pain-free-grip,tip-pinch");
    // The simulated person gives 60 % and 25 % of 320 N.
    for (session, measure, force_n) in
        [(&sessions[0], "pain_free_grip", 192.0), (&sessions[1], "tip_pinch", 80.0)]
    {
        let [figure] = list(&session["measures"]) else { panic!("{}", session["measures"]) };
        assert!(
            figure["measure"] == measure && (number(&figure["value"]) / force_n - 1.0).abs() < 0.05,
            "{figure}"
        );
        assert!(list(&session["trials"][0]["quality"]).is_empty());
    }
}

#[test]
fn a_list_of_readings_in_any_usual_layout_gives_the_same_visits() {
    let expected = two_typed_visits().run("report --patient P1 --visit --format note");
    let layouts = [
        "date,hand,trial 1,trial 2,trial 3\n2024-03-01,left,10,12,11\n2024-03-01,right,30,29,28\n2024-04-01,L,19,20,18.5\n,R,31,32,30\n",
        "Grip log\n\nDate;L1;L2;L3;R1;R2;R3;Mean\n1 Mar 2024;10;12;11;30;29;28;99\n1 Apr 2024;19;20;18,5;31;32;30;99\n",
        "date\thand\ttrials\n2024-03-01\tleft\t10 12 11\n2024-03-01\tright\t30,29,28\n2024-04-01\tleft\t19/20/18.5\n2024-04-01\tright\t31; 32; 30\n",
        "date,hand,1,2\n,,(kg),(kg)\n2024-03-01,L.,１２,\n,R.,30,\n2024-04-01,left,20,\n,right,32,\nMean,,23,\n",
        "date,side,trial,kg\n2024-03-01,left,1,10\n2024-03-01,right,1,30\n2024-03-01,left,2,12\n2024-04-01,left,1,20\n2024-04-01,right,1,32\n",
    ];
    for layout in layouts {
        let lab = Lab::new();
        lab.run("patient edit P1 --affected left");
        lab.write("list.csv", layout);
        assert_eq!(lab.json("measure import list.csv --patient P1 --units kgf")["added"], 4);
        assert_eq!(lab.json("import list.csv --patient P1 --force-unit kg")[0]["outcome"], "duplicate");
        assert_eq!(lab.run("report --patient P1 --visit --format note"), expected, "{layout}");
    }
    let lab = Lab::new();
    lab.write("list.csv", layouts[0].replace("31,", "310,"));
    lab.refuses("measure import list.csv --patient P1", 1, "--force-unit UNIT");
    lab.refuses("measure import list.csv --patient P1 --units kg", 1, "line 5: 310.0 kgf is not a possible");
    assert!(list(&lab.json("sessions")).is_empty());
}

#[test]
fn a_list_is_read_as_its_author_meant_or_refused() {
    let import = "measure import list.csv --patient P1 --units kgf";
    for (list, expected) in [
        (
            "date,test,hand,1\n2024-03-01,grip,l,22\n,,r,32\n,key pinch,l,5\n,,r,8\n",
            "left 22.0 kgf; right 32.0",
        ),
        ("date,hand,unit,1\n2024-03-01,l,lb,44\n,r,,66\n", "right 29.9"),
        ("date,hand,position,1\n2024-03-01,l,2,26\n,l,5,13\n", "handle 5: left 13.0"),
        ("date,hand,grip\n2024-03-01,L,25\n,Left,22\n,left,20\n", "left 25.0"),
        ("date,hand,grip,grip pain (0-10),grip %\n2024-03-01,l,25,3,67\n", "Grip strength: left 25.0 kgf."),
        ("date,hand,trial 1 (lb),trial 2\n2024-03-01,l,50,52\n", "left 23.6"),
        ("Key pinch (lbs)\ndate,hand,1\n2024-03-01,l,15\n", "Key pinch: left 6.8"),
    ] {
        let lab = Lab::new();
        lab.write("list.csv", list);
        lab.run(import);
        let note = lab.run("report --patient P1 --visit --format note --units kgf");
        assert!(note.contains(expected), "{list}{note}");
    }
    let lab = Lab::new();
    for (list, cause) in [
        ("date,hand,test,1\n2024-03-01,l,grip endurance (s),45\n", "is not grip"),
        ("date,Left,,Right,\n2024-03-01,20,25,30,35\n", "under no heading"),
        ("name,date,hand,1\nA,2024-03-01,l,20\nB,2024-04-01,l,40\n", "several people"),
    ] {
        lab.write("list.csv", list);
        lab.refuses(import, 1, cause);
    }
}

#[test]
fn importing_again_undoes_no_correction_but_typing_again_stands() {
    let lab = Lab::new();
    lab.write("list.csv", "date,hand,1 (kg)\n2024-03-01,l,30\n2024-04-01,l,20\n");
    lab.run("measure import list.csv --patient P1");
    lab.run("session exclude 1 --reason misread");
    lab.run("session hand 2 right");
    assert_eq!(lab.json("measure import list.csv --patient P1")["added"], 0);
    for flags in ["21 --handle 4", "27 --handle 4", "21 --handle 4"] {
        lab.run(&format!("measure add --patient P1 --test grip --hand left --values {flags}"));
    }
    assert!(lab.run("report --patient P1 --visit --format note --units kgf").contains("left 21.0 kgf"));
    lab.run("measure add --patient P1 --test grip --hand left --values 9 --handle II --date 2024-05-01");
    let note = lab.run("report 5 --against 6 --format note");
    assert!(
        note.contains("with no threshold to judge that by (caution: different handle settings)"),
        "{note}"
    );
}

#[test]
fn a_corrected_hand_and_an_excluded_session_reach_the_report_and_a_merge() {
    let lab = two_typed_visits();
    let other = Lab::new();
    other.run("patient erase P1 --yes");
    let merge = format!("db merge {}", lab.path("lab.db").display());
    other.run(&merge);
    lab.run("session hand 3 right");
    lab.run("session exclude 4 --reason misread");
    other.run(&merge);
    for lab in [&lab, &other] {
        let note = lab.run("report --patient P1 --visit --units kgf --format note");
        assert!(
            note.contains("Grip strength: right 20.0 kgf, down 10.0 kgf")
                && note.contains("(session 4): The whole session is left out (misread)")
                && !note.contains("32.0"),
            "{note}"
        );
        assert_eq!(lab.json("sessions")[2]["hand"], "right");
    }
    assert!(lab.json("session include 4")["excluded"].is_null());
}

#[test]
fn a_change_between_a_dial_and_a_rig_is_not_called_real() {
    let lab = clinic();
    lab.run("measure add --patient P1 --test grip --hand left --values 10 --date 2024-03-01");
    let _board = lab.board("--speed 40");
    lab.run("record --patient P1 --protocol strength --headless");
    let note = lab.run("report --patient P1 --visit --format note");
    assert!(
        note.contains("no threshold to be judged by. (!) Read with care: different dynamometers")
            && !note.contains("important"),
        "{note}"
    );
}

#[test]
fn a_report_gets_out_by_scp_the_clipboard_and_lp() {
    let lab = two_typed_visits();
    let output = lab
        .command("report --patient P1 --visit --out a.pdf")
        .env("SSH_CONNECTION", "192.0.2.9 5000 192.0.2.1 22")
        .output()
        .unwrap();
    let fetch = format!("@192.0.2.1:{} .\n", lab.path("a.pdf").canonicalize().unwrap().display());
    assert!(String::from_utf8_lossy(&output.stderr).ends_with(&fetch));

    lab.write("bin/lp", "#!/bin/sh\n/bin/cat > printed.pdf; echo request id is 7");
    std::fs::set_permissions(lab.path("bin/lp"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let print = || lab.command("report --patient P1 --visit --print");
    assert!(
        String::from_utf8_lossy(&print().env("PATH", lab.folder()).output().unwrap().stderr)
            .contains("cups-client")
    );
    assert!(succeeded(print().env("PATH", lab.path("bin")).output().unwrap()).contains("request id is 7"));
    assert_eq!(page_count(&std::fs::read(lab.path("printed.pdf")).unwrap()), 1);

    let mut terminal = Terminal::spawn(command(&lab, ""), 80, 24);
    terminal
        .expect("Search")
        .press(ENTER)
        .expect("o report")
        .press("o")
        .expect("copy note")
        .press("c")
        .expect("clipboard");
    // This is "Visit report" in base64.
    let has_copied = || {
        String::from_utf8_lossy(&terminal.seen.lock().unwrap().bytes).contains("\x1b]52;c;VmlzaXQgcmVwb3J0")
    };
    eventually(|| "the clipboard sequence".into(), || has_copied().then_some(()));
}
