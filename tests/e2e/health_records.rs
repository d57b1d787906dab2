//! What FHIR and BIDS say of a session is what was really measured.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::harness::{Lab, assert_says, fixture, list};

fn entries(lab: &Lab, session: usize) -> Vec<Value> {
    let bundle = lab.json(&format!("export {session} --format fhir-transaction"));
    assert_eq!(bundle["type"], "transaction");
    list(&bundle["entry"]).into()
}

/// What a server would look for before it stores each.
fn conditions(entries: &[Value]) -> BTreeSet<String> {
    let condition = |entry: &Value| {
        let identifier = &entry["resource"]["identifier"][0];
        let [system, value] = ["system", "value"].map(|field| identifier[field].as_str().unwrap());
        let query = format!("identifier={system}%7C{value}");
        let request = &entry["request"];
        let is_conditional = match request["method"].as_str().unwrap() {
            "PUT" => request["url"] == format!("Observation?{query}"),
            _ => request["ifNoneExist"] == query,
        };
        assert!(is_conditional, "{request}");
        query
    };
    entries.iter().map(condition).collect()
}

#[test]
fn a_transaction_names_each_resource_once_and_the_same_after_a_correction() {
    let lab = Lab::new();
    let _board = lab.board("--speed 100");
    lab.record("--protocol forearm-rotation --lever-arm-cm 10 --channels emg_pronator_teres_mV,emg_biceps_mV,emg_supinator_mV,force_N");
    let sent = entries(&lab, 1);
    assert_eq!(conditions(&sent).len(), sent.len());
    let codes: Vec<&str> =
        sent.iter().filter_map(|entry| entry["resource"]["code"]["coding"][0]["code"].as_str()).collect();
    assert_eq!(BTreeSet::from_iter(&codes).len(), codes.len());
    assert!(
        ["activation.supination.biceps", "peak_torque.pronation"].iter().all(|code| codes.contains(code)),
        "{codes:?}"
    );

    lab.run("session hand 1 left");
    lab.run("patient edit P1 --new-code P2");
    assert_eq!(conditions(&entries(&lab, 1)), conditions(&sent));
}

#[test]
fn a_dial_has_no_time_of_day_and_no_smoothing() {
    let lab = Lab::new();
    lab.run("measure add --patient P1 --test grip --hand left --values 20,21 --date 2024-03-01");
    for format in ["fhir", "fhir-transaction"] {
        let bundle = lab.json(&format!("export 1 --format {format}"));
        let grip = &bundle["entry"][2]["resource"];
        assert_eq!(
            [&grip["effectiveDateTime"], &grip["method"]["text"]],
            ["2024-03-01", "Read from a dial and typed in: the best of 2."]
        );
    }
}

#[test]
fn bids_names_the_arm_that_wore_the_electrodes_and_only_its_muscles() {
    let lab = Lab::new();
    let _board = lab.board("--speed 100");
    lab.record("--protocol grip-strength --hand left --channels emg_ed_mV,emg_fcr_mV,emg_3_mV,force_N");
    lab.run(&format!("import {} --patient P1", fixture("simulated_hold.csv.gz")));
    let sidecar = |session: usize, trial: usize| -> Value {
        lab.run(&format!("export {session} --format bids --out bids{session}-{trial}"));
        let files = crate::harness::files_under(&lab.path(&format!("bids{session}-{trial}")));
        let file =
            files.iter().find(|file| file.to_string_lossy().ends_with(&format!("run-{trial}_emg.json")));
        serde_json::from_slice(&std::fs::read(file.unwrap()).unwrap()).unwrap()
    };
    let of_the_other_hand = sidecar(1, 3);
    let placement = of_the_other_hand["EMGPlacementSchemeDescription"].as_str().unwrap();
    assert_says(
        placement,
        &[
            "On the left arm. That arm was at rest, while the right hand made the effort.",
            "FCR: its site was not recorded",
        ],
    );
    assert!(
        of_the_other_hand["ElectrodeArm"] == "left" && !placement.to_lowercase().contains("ulnaris"),
        "{placement}"
    );
    assert_eq!(sidecar(2, 1)["ElectrodeArm"], "n/a");
}
