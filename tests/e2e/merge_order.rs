//! Three labs work on one record. In whatever order they are merged, the reports are the same.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::harness::{Lab, list};

const DAYS: [&str; 2] = ["2024-03-01", "2024-04-01"];
const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

/// A command line. `SESSION` and `OTHER` are filled in from the lab that runs it.
fn work() -> impl Strategy<Value = String> {
    let patient = || prop::sample::select(&["P1", "P2"]);
    let hand = || prop::sample::select(&["left", "right"]);
    let day = || prop::sample::select(&DAYS);
    prop_oneof![
        3 => (patient(), hand(), day(), 20..26).prop_map(|(patient, hand, day, kgf)| format!(
            "measure add --patient {patient} --test grip --hand {hand} --date {day} --values {kgf}"
        )),
        1 => patient().prop_map(|patient| format!("measure import list.csv --patient {patient}")),
        1 => prop::sample::select(&["27", "28,29", "24,25,26"]).prop_map(|values| format!("measure edit SESSION --values {values}")),
        1 => hand().prop_map(|hand| format!("session hand SESSION {hand}")),
        1 => day().prop_map(|day| format!("session date SESSION {day}")),
        1 => patient().prop_map(|patient| format!("session move SESSION --patient {patient}")),
        1 => (0..9).prop_map(|pain| format!("session rate SESSION --pain {pain}")),
        1 => Just("session exclude SESSION --reason misread".into()),
        1 => Just("session include SESSION".into()),
        1 => (0..9).prop_map(|number| format!("session note SESSION remark{number}")),
        1 => hand().prop_map(|hand| format!("patient edit P1 --affected {hand}")),
        1 => prop::sample::select(&["", "piano", "tennis"]).prop_map(|goals| format!("patient edit P1 --goals={goals}")),
        1 => (prop::sample::select(&["peak_force", "key_pinch"]), 1..5).prop_map(|(measure, kgf)| format!("patient threshold P1 --measure {measure} --size {kgf}")),
        1 => prop::sample::select(&["diagnosis=sprain", "diagnosis=fracture", "onset=2024-01-05", "precautions=splint"]).prop_map(|flag| format!("patient edit P1 --{flag}")),
        1 => (hand(), 20..22).prop_map(|(hand, kgf)| format!("goal add --patient P1 --test grip --hand {hand} --target {kgf}")),
        1 => (patient(), day(), 0..9).prop_map(|(patient, day, number)| format!("visit note --patient {patient} --date {day} --plan plan{number}")),
        2 => Just("db merge OTHER".into()),
    ]
}

/// Each lab numbers its sessions in its own way.
fn without_session_numbers(report: &str) -> String {
    let parts: Vec<&str> =
        report.split("session ").map(|part| part.trim_start_matches(char::is_numeric)).collect();
    parts.join("session ")
}

fn reports(lab: &Lab) -> String {
    let mut all = String::new();
    for patient in ["P1", "P2"] {
        for subject in [
            String::new(),
            "--discharge".into(),
            format!("--visit {}", DAYS[0]),
            format!("--visit {}", DAYS[1]),
        ] {
            // A day without a visit prints nothing.
            let report =
                lab.command(&format!("report --patient {patient} --format note {subject}")).output().unwrap();
            all += &without_session_numbers(&String::from_utf8_lossy(&report.stdout));
        }
    }
    all
}

proptest! {
    #![proptest_config(Config { cases: 8, rng_seed: RngSeed::Fixed(7), failure_persistence: None, max_shrink_iters: 60, ..Config::default() })]

    #[test]
    fn merges_in_any_order_give_the_same_reports(steps in prop::collection::vec((0..3usize, 0..6usize, work()), 1..30)) {
        let shared = Lab::new();
        shared.write("ergograph.toml", "backups_kept = 0");
        shared.write("list.csv", format!("date,hand,1 (kg)\n{},l,30\n{},r,31\n", DAYS[0], DAYS[1]));
        shared.run("patient add P2");
        shared.run(&format!("measure add --patient P1 --test grip --hand left --date {} --values 10,11", DAYS[0]));
        let labs = [shared.copy(), shared.copy(), shared.copy()];
        let database_of = |lab: usize| labs[lab].path("lab.db").display().to_string();
        for (lab, choice, line) in steps {
            let session = 1 + choice % list(&labs[lab].json("sessions")).len();
            let other = database_of((lab + 1 + choice % 2) % 3);
            labs[lab].run(&line.replace("SESSION", &session.to_string()).replace("OTHER", &other));
        }
        let merged = ORDERS.map(|[first, second, third]| {
            let lab = labs[first].copy();
            lab.run(&format!("db merge {}", database_of(second)));
            lab.run(&format!("db merge {}", database_of(third)));
            reports(&lab)
        });
        prop_assert!(merged[0].contains("Visit report"));
        for (other, order) in merged.iter().zip(ORDERS) {
            prop_assert!(*other == merged[0], "{order:?}\n{other}\n{}", merged[0]);
        }
    }
}
