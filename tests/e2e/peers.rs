//! Tests against other people's software, which `.ci/run` installs.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use portable_pty::CommandBuilder;
use serde_json::Value;

use crate::harness::{Lab, PROGRAM, Running, eventually, list, number, succeeded};
use crate::terminal::{ENTER, Terminal};

pub(crate) fn in_project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// Runs a script of `tests/peers` in the lab's folder, and reads the last line it prints as JSON.
#[track_caller]
pub(crate) fn python(lab: &Lab, script: &str, arguments: &[&str]) -> Value {
    let output = Command::new("python3")
        .arg(in_project(&format!("tests/peers/{script}")))
        .args(arguments)
        .current_dir(lab.folder())
        .output();
    serde_json::from_str(succeeded(output.unwrap()).lines().last().unwrap()).unwrap()
}

#[test]
#[ignore = "needs the tools that .ci/run installs"]
fn the_vendors_clients_read_our_emulators() {
    let lab = Lab::new();
    for (kind, rate_hz) in [("bitalino", 1000.0), ("chords", 500.0)] {
        let rows: String =
            (0..30_000).map(|row| format!("{},{}\n", f64::from(row) / rate_hz, 1 + row % 500)).collect();
        lab.write("ramp.csv", format!("time_s,emg_1_counts\n{rows}"));
        let _board = lab.board(&format!("--device {kind} --replay ramp.csv"));
        let codes = python(
            &lab,
            "vendor_clients.py",
            &[kind, lab.path("port").read_link().unwrap().to_str().unwrap()],
        );
        assert_eq!(list(&codes).len(), 1000);
        assert!(
            list(&codes).windows(2).all(|pair| number(&pair[1]) == number(&pair[0]) % 500.0 + 1.0),
            "{kind}: {codes}"
        );
    }
}

/// Builds the sketches, and runs one in simavr at `port`.
fn simulated_uno(lab: &Lab, sketch: &str) -> Running {
    succeeded(Command::new(in_project("firmware/build.sh")).arg(lab.folder()).output().unwrap());
    let compile = Command::new("cc")
        .args([&in_project("tests/peers/simulated_uno.c"), "-O2", "-lsimavr", "-lelf", "-lm", "-o"])
        .arg(lab.path("uno"))
        .output();
    succeeded(compile.unwrap());
    let mut uno = Running(
        Command::new(lab.path("uno"))
            .arg(lab.path(&format!("{sketch}.elf")))
            .stdout(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    let mut port = String::new();
    BufReader::new(uno.0.stdout.as_mut().unwrap()).read_line(&mut port).unwrap();
    std::os::unix::fs::symlink(port.trim(), lab.path("port")).unwrap();
    uno
}

#[test]
#[ignore = "needs the tools that .ci/run installs"]
fn the_hx711_sketch_runs_in_simavr_as_a_force_port() {
    let lab = Lab::new();
    let _uno = simulated_uno(&lab, "ergograph_hx711");
    lab.run("record --patient P1 --protocol free --headless --duration 8 --force-port port --force-rate 80");
    let table = lab.run("export 1");
    let counts: Vec<i64> = table.lines().filter_map(|row| row.split(',').nth(1)?.parse().ok()).collect();
    assert!(counts[0] < 0 && counts[counts.len() - 1] > 0, "{counts:?}");
    assert!(counts.windows(2).all(|pair| pair[1] - pair[0] == 1000), "{counts:?}");
}

#[test]
#[ignore = "needs the tools that .ci/run installs"]
fn the_uno_firmware_runs_in_simavr_and_our_driver_reads_it() {
    let lab = Lab::new();
    let _uno = simulated_uno(&lab, "ergograph_uno");
    let trial = &lab.record("--protocol free --duration 4")["trials"][0];
    assert_eq!([&trial["samples"], &trial["lost_samples"]], [4000, 0]);
    // The tones come out at their own frequencies only if the timer really runs at 1 kHz.
    lab.run("export 1 --format csv --out tones.csv");
    let second = &lab.json("features tones.csv --set spectral")[2];
    for (channel, tone_hz) in list(&trial["channels"]).iter().zip([60.0, 120.0, 180.0]) {
        assert!(
            (number(&second[format!("{}.mnf", channel["name"].as_str().unwrap())]) - tone_hz).abs() < 0.1,
            "{second}"
        );
    }
    assert!(
        lab.run("export 1 --format csv").lines().skip(1).all(|row| row.ends_with(",255,right")),
        "1.25 V is a quarter of the range"
    );
}

/// An OpenSSH server on loopback that admits one key, and the `ssh` options that reach it.
fn ssh_server(lab: &Lab) -> (Running, Vec<String>) {
    let path = |name: &str| lab.path(name).display().to_string();
    for key in ["host_key", "client_key"] {
        succeeded(
            Command::new("ssh-keygen")
                .args(["-q", "-t", "ed25519", "-N", "", "-f", &path(key)])
                .output()
                .unwrap(),
        );
    }
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let host_key = path("host_key");
    let client_key = path("client_key");
    let settings =
        format!("ListenAddress 127.0.0.1:{port}\nHostKey {host_key}\nAuthorizedKeysFile {client_key}.pub\n");
    lab.write("sshd_config", settings + "PasswordAuthentication no\nKbdInteractiveAuthentication no\nStrictModes no\nPidFile none\nUsePAM yes\n");
    lab.write("known_hosts", format!("[127.0.0.1]:{port} {}", lab.read("host_key.pub")));
    let server =
        Running(Command::new("/usr/sbin/sshd").args(["-D", "-f", &path("sshd_config")]).spawn().unwrap());
    eventually(|| "sshd to listen".into(), || std::net::TcpStream::connect(("127.0.0.1", port)).ok());
    let options = format!(
        "-F none -tt -p {port} -i {client_key} -o IdentitiesOnly=yes -o UserKnownHostsFile={} 127.0.0.1",
        path("known_hosts")
    );
    (server, options.split(' ').map(String::from).collect())
}

#[test]
#[ignore = "needs the tools that .ci/run installs"]
fn a_session_over_ssh_survives_its_client_being_killed_mid_hold() {
    let lab = Lab::new();
    let (_server, options) = ssh_server(&lab);
    let _board = lab.board("--speed 4");
    let connect = |line: &str| {
        let mut ssh = CommandBuilder::new("ssh");
        ssh.args(&options);
        ssh.arg(format!("{PROGRAM} --db {} {line}", lab.path("lab.db").display()));
        ssh.env("TERM", "xterm");
        Terminal::spawn(ssh, 80, 24)
    };
    lab.write("protocols/short.toml", crate::harness::SHORT_PROTOCOL);
    let mut first =
        connect(&format!("record --patient P1 --protocol short --port {}", lab.path("port").display()));
    first
        .expect("Check before")
        .press(ENTER)
        .expect("Enter start")
        .press(ENTER)
        .expect("Next: Maximal grip")
        .press(ENTER)
        .expect("below the line");
    crate::recorder::signal(first.child.process_id().unwrap(), rustix::process::Signal::KILL);

    let session = eventually(
        || "the session to close".into(),
        || Some(lab.json("show 1")).filter(|session| session["status"] != "recording"),
    );
    let hold = &session["trials"][1];
    assert_eq!(
        [&session["status"], &hold["status"], &hold["reason"]],
        ["interrupted", "interrupted", "the terminal closed or the program was told to stop"]
    );
    assert!(number(&hold["samples"]) > 3000.0 && hold["lost_samples"] == 0, "{hold}");

    let mut second = connect("");
    second
        .expect("Carry on at Hold")
        .press(ENTER)
        .expect("Check before")
        .press(ENTER)
        .expect("Enter start")
        .press(ENTER);
    second.expect("Next: Hold").press(ENTER).expect("see the results").press(ENTER).expect("review trial");
    let session = lab.json("show 1");
    assert_eq!([&session["status"], &session["trials"][2]["fatigue"]["verdict"]], ["complete", "fatigued"]);
    assert!(
        session["trials"][2]["force"]["peak_pct_of_mvc"].is_number(),
        "the MVC from before the drop still counts"
    );
}

#[test]
#[ignore = "needs the tools that .ci/run installs"]
fn independent_readers_accept_the_exports() {
    let lab = crate::clinic::hostile_lab();
    let code = lab.json("show 1")["patient"].as_str().unwrap().to_owned();
    for line in [
        "patient edit --diagnosis Fracture --onset 2024-01-05 --precautions Gently --referrer Surgery --",
        "goal add --test grip --hand right --target 20 --patient",
        "visit note --assessment Stiff --plan Stretch --patient",
    ] {
        succeeded(lab.command(line).arg(&code).output().unwrap());
    }
    lab.run("export 1 --format csv --out s.csv");
    for (flag, name) in [("", "named"), ("--anonymous", "anonymous")] {
        lab.run(&format!("export 1 --format edf {flag} --out {name}.edf"));
        let edf = python(&lab, "check_exports.py", &["edf", &format!("{name}.edf"), "s.csv"]);
        assert!(number(&edf["worst_steps"]) < 0.51 && edf["rate_hz"] == 1000.0, "{edf}");
        for format in ["fhir", "fhir-transaction"] {
            let file = format!("{name}-{format}.json");
            lab.run(&format!("export 1 --format {format} {flag} --out {file}"));
            assert!(list(&python(&lab, "check_exports.py", &["fhir", &file])).len() >= 2);
        }
        lab.run(&format!("export 1 --format bids {flag} --out {name}"));
        let validator =
            Command::new("bids-validator-deno").arg(lab.path(name)).arg("--ignoreWarnings").output().unwrap();
        assert!(validator.status.success(), "{}", String::from_utf8_lossy(&validator.stdout));
    }
    lab.run("patient add P9 --name Zoë-Ελένη-Жанна");
    lab.run("session move 1 --patient P9");
    lab.run("report 1 --paper letter --out s.pdf");
    let text = succeeded(Command::new("pdftotext").arg(lab.path("s.pdf")).arg("-").output().unwrap());
    assert!(
        ["Zoë-Ελένη-Жанна", "Peak force", "SIMULATED", "Signed"].iter().all(|wanted| text.contains(wanted)),
        "{text}"
    );
}
