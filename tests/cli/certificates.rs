//! `--certificate` and `--certify`, with each command that takes them.

use std::fs;

use serde_json::{Value, json};

use crate::serve::Server;
use crate::{Folder, NO_HELP, feed, keys};

impl Folder {
    /// What the checker says of the files that `line` names: a certificate, and its automata.
    fn verified(&self, line: &str) -> String {
        let files = Vec::from_iter(line.split(' ').map(|name| (name, fs::read(self.0.path().join(name)).unwrap())));
        let automata = Vec::from_iter(files[1..].iter().map(|(name, bytes)| (*name, &bytes[..])));
        incl_verify::verify(&files[0].1, &automata, || false)
            .map_or_else(|error| error.to_string(), |it| it.to_string())
    }

    fn with_modules() -> Self {
        let folder = Folder::new();
        folder.write("all.ba", "a,0->0\nb,0->0");
        folder.write("often-a.ba", "b,0->0\na,0->1\na,1->1\nb,1->0\n1");
        folder.write("at-last-b.ba", "a,0->0\nb,0->0\nb,0->1\nb,1->1\n1");
        folder
    }
}

#[test]
fn each_verdict_has_a_certificate_and_is_printed_as_without_one() {
    let folder = Folder::with_modules();
    for (command, files, verdict) in [
        ("check", "arbiter.hoa response.hoa", "included"),
        ("check", "locking.ba worker.ba", "not included"),
        ("check", "all.ba often-a.ba at-last-b.ba", "included"),
        ("check", "all.ba often-a.ba often-a.ba", "not included"),
        ("equiv", "response.hoa response.hoa", "equivalent"),
        ("equiv", "locking.ba worker.ba", "not equivalent"),
        ("equiv", "worker.ba locking.ba", "not equivalent"),
    ] {
        let plain = folder.run(&format!("{command} --threads 1 {files}"));
        assert_eq!(plain.stdout.lines().next(), Some(verdict));
        for option in ["--certify", "--certificate proof", "--certify --certificate proof.gz"] {
            assert_eq!(folder.run(&format!("{option} {command} --threads 1 {files}")), plain, "{option}");
        }
        assert!(folder.read("proof").starts_with("incl-certificate 1\n"));
        assert!(fs::read(folder.0.path().join("proof.gz")).unwrap().starts_with(b"\x1f\x8b"));
        assert_eq!(["proof", "proof.gz"].map(|name| folder.verified(&format!("{name} {files}"))), [verdict; 2]);
    }
}

#[test]
fn json_tells_what_was_written_and_verified() {
    let folder = Folder::new();
    let answer = folder.run("--json --certify --certificate proof worker.ba locking.ba").json();
    assert_eq!(keys(&answer), ["verdict", "counterexample", "certificate", "certified", "stats"]);
    assert_eq!((&answer["certificate"], &answer["certified"]), (&json!("proof"), &json!(true)));
    assert_eq!(answer["stats"]["stages"].as_array().unwrap().last().unwrap()["name"], "verify");
    assert_eq!(folder.run("--json --certificate proof worker.ba locking.ba").json().get("certified"), None);
    folder.run("-q --certificate - worker.ba locking.ba").is(0, &folder.read("proof"), "");
}

#[test]
fn the_checker_gets_the_bytes_that_were_read() {
    let folder = Folder::new();
    for line in ["--certify - locking.ba", "--certify /dev/stdin locking.ba"] {
        feed(&mut folder.command(line), folder.read("worker.ba").as_bytes()).is(0, "included\n", "");
    }
    folder.shell("gzip < response.hoa | $INCL equiv --certify response.hoa -").is(0, "equivalent\n", "");
    for unreadable in ["missing", ".", "worker.ba/inner", "response.hoa"] {
        let ran = folder.run(&format!("--certify worker.ba {unreadable}"));
        assert!(ran.status == 2 && ran == folder.run(&format!("worker.ba {unreadable}")), "{ran:?}");
    }
}

#[test]
fn no_certificate_is_written_without_a_verdict_or_over_an_input() {
    let folder = Folder::new();
    folder.write("old", "precious");
    folder.shell("ln -s worker.ba link").is(0, "", "");
    let (names, worker) = (folder.names(), folder.read("worker.ba"));
    for command in ["check", "equiv"] {
        for target in ["old", "new", "new.gz"] {
            let line = format!("{command} --certify --certificate {target} --timeout 0.05 {NO_HELP} hard.ba hard.ba");
            folder.run(&line).is(3, "unknown\n", "incl: out of time\n");
        }
        let run = |target: &str| folder.run(&format!("{command} --certificate {target} worker.ba locking.ba"));
        run("link").is_refused_with("link: is an input");
        run("./locking.ba").is_refused_with("is an input");
        run("nowhere/proof").is_refused_with("nowhere/proof: cannot write");
        run("/dev/full").is_refused_with("cannot write");
    }
    assert_eq!((folder.names(), folder.read("worker.ba"), &*folder.read("old")), (names, worker, "precious"));
}

#[test]
fn a_batch_fills_a_directory() {
    let folder = Folder::new();
    folder.write("list", "# pairs\nworker.ba\tlocking.ba\nlocking.ba\tworker.ba\nmissing\tworker.ba\nno pair\n");
    for (options, ending) in [("--certify", "cert"), ("--gzip", "cert.gz")] {
        let ran = folder.run(&format!("batch --threads 1 --certificates new/proofs {options} list"));
        let lines: Vec<Value> = ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert_eq!((ran.status, lines.len()), (2, 4));
        for (line, verdict) in lines.iter().zip(["included", "not included"]) {
            let [path, a, b] = ["certificate", "a", "b"].map(|key| line[key].as_str().unwrap());
            assert_eq!(path, format!("new/proofs/{}.{ending}", line["line"]));
            assert_eq!(folder.verified(&format!("{path} {a} {b}")), verdict);
            assert_eq!(line["certified"] == true, options == "--certify");
        }
        folder.write("results", ran.stdout);
        folder.run("batch --resume results list").is(2, "", crate::batch::HAS_ERRORS);
    }
    assert_eq!(fs::read_dir(folder.0.path().join("new/proofs")).unwrap().count(), 4);

    folder.write("1.cert", folder.read("worker.ba"));
    folder.write("list", "worker.ba\tlocking.ba\n1.cert\tlocking.ba\n");
    folder.run("batch --certificates . list").is_refused_with("1.cert: is an input");
    folder.run("batch --certificates list list").is_refused_with("list: cannot create");
    folder.run("batch --gzip list").is_refused_with("--certificates");
}

#[test]
fn a_session_is_certified_against_what_it_was_given() {
    let folder = Folder::with_modules();
    let mut server = Server::start(&folder, "--certify --certificate last");
    server.give("load", "worker.ba");
    server.give("load", "all.ba");
    assert_eq!(server.check()["certified"], true);
    assert_eq!(folder.verified("last all.ba"), "not included");

    folder.write("module.ba", folder.read("often-a.ba"));
    server.give("subtract", "module.ba");
    folder.write("module.ba", "the next module goes here");
    assert!(server.ask(json!({"op": "subtract", "path": "response.hoa"}))["error"].is_string());
    let unchecked = server.ask(json!({"op": "check", "certify": false}));
    assert_eq!(keys(&unchecked), ["verdict", "counterexample", "certificate", "stats"]);

    assert_eq!(server.ask(json!({"op": "subtract", "text": folder.read("at-last-b.ba")}))["modules"], 2);
    let reply = server.ask(json!({"op": "check", "certificate": "proof.gz"}));
    assert_eq!((&reply["certificate"], &reply["certified"]), (&json!("proof.gz"), &json!(true)));
    assert_eq!(folder.verified("proof.gz all.ba often-a.ba at-last-b.ba"), "included");
    assert_eq!(folder.verified("last all.ba often-a.ba"), "not included");
}

#[test]
fn a_server_keeps_its_inputs_and_its_replies_free_of_certificates() {
    let folder = Folder::new();
    folder.run("serve --certificate -").is_refused_with("carries the replies");
    let mut server = Server::start(&folder, "");
    server.give("load", "worker.ba");
    server.give("subtract", "locking.ba");
    for (field, value, cause) in [
        ("certificate", json!("worker.ba"), "is an input"),
        ("certificate", json!("locking.ba"), "is an input"),
        ("certificate", json!("/dev/stdout"), "carries the replies"),
        ("certificate", json!("nowhere/proof"), "cannot write"),
        ("certificate", json!(true), "must be a string"),
        ("certify", json!("yes"), "true or false"),
        ("certify", json!(true), "start the server with --certify"),
    ] {
        let reply = server.ask(json!({"op": "check", field: value}));
        assert!(reply["error"].as_str().is_some_and(|error| error.contains(cause)), "{reply}");
    }
    assert_eq!(server.ask(json!({"op": "check", "certificate": "proof", "certify": null}))["verdict"], "included");
    assert_eq!(folder.verified("proof worker.ba locking.ba"), "included");
}

#[test]
fn other_formats_are_certified_by_a_conversion_that_is_named() {
    let folder = Folder::new();
    folder.write("all.never", "never { accept_all: skip }");
    let note = "the checker reads all.never only as incl has converted it, so that conversion is trusted";
    for option in ["--certify", "--certificate proof"] {
        let ran = folder.run(&format!("check --json {option} arbiter.hoa all.never"));
        assert_eq!((ran.status, &ran.json()["notes"][0]), (0, &json!(note)));
    }
    assert!(folder.verified("proof arbiter.hoa all.never").contains("--trust-conversions"));
    folder.run("convert --to hoa --out-dir hoa arbiter.hoa all.never").is(0, "", "");
    folder.run("--certify hoa/arbiter.hoa hoa/all.hoa").is(0, "included\n", "");
    let bounded = folder.shell(
        "$INCL --json --certify --assume 'ltl:G(request -> F[0:2] grant)' arbiter.hoa 'ltl:G(request -> F grant)'",
    );
    assert!(bounded.status == 0 && bounded.stdout.matches("reads ltl:").count() == 1, "{bounded:?}");
    assert!(bounded.stdout.contains("reads ltl:G(request -> F[0:2] grant) only"), "{bounded:?}");
}

#[test]
fn the_checker_is_given_the_options_of_the_question() {
    let folder = Folder::with_modules();
    folder.write(
        "stops.hoa",
        "HOA: v1 Start: 0 AP: 1 \"p\" Acceptance: 0 t --BODY-- State: 0 [0] 1 [!0] 0 State: 1 --END--",
    );
    folder.write(
        "both.hoa",
        "HOA: v1 Start: 0&1 AP: 1 \"p\" Acceptance: 0 t --BODY-- State: 0 [t] 0 State: 1 [0] 1 --END--",
    );
    folder.write("one.ltl", "# A comment\nG(request -> F grant)\n");
    for (arguments, verdict) in [
        ("arbiter.hoa one.ltl", "included"),
        ("unfair-arbiter.hoa 'ltl:G(request -> F grant)'", "not included"),
        ("--assume 'ltl:GF grant' unfair-arbiter.hoa one.ltl", "included"),
        ("universal --hide p 'ltl:G(p <-> X q)'", "universal"),
        ("--dead-ends stutter stops.hoa 'ltl:G(p -> G p)'", "included"),
        ("--dead-ends stutter stops.hoa 'ltl:G !p'", "not included"),
        ("--dead-ends ignore stops.hoa 'ltl:G !p'", "included"),
        ("equiv both.hoa 'ltl:G p'", "equivalent"),
        ("--finite all.ba often-a.ba at-last-b.ba", "not included"),
        ("disjoint --finite often-a.ba at-last-b.ba", "disjoint"),
    ] {
        let ran = folder.shell(&format!("$INCL --certify {arguments}"));
        assert_eq!((ran.stdout.lines().next(), &*ran.stderr), (Some(verdict), ""), "{arguments}");
    }
}
