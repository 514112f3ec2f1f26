//! The protocol of `incl serve`.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout};

use serde_json::{Value, json};

use crate::habits::interrupt;
use crate::{Folder, NO_HELP, Ran, feed, keys};

/// A server that gets its next request only after it has replied, so that a missing flush hangs the test.
pub struct Server {
    child: Child,
    replies: BufReader<ChildStdout>,
}

impl Server {
    pub fn start(folder: &Folder, options: &str) -> Self {
        let mut child = folder.command(&format!("serve {options}")).spawn().unwrap();
        Server { replies: BufReader::new(child.stdout.take().unwrap()), child }
    }

    fn send(&mut self, request: impl std::fmt::Display) {
        self.child.stdin.as_mut().unwrap().write_all(format!("{request}\n").as_bytes()).unwrap();
    }

    fn reply(&mut self) -> Value {
        let mut line = String::new();
        self.replies.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }

    pub fn ask(&mut self, request: impl std::fmt::Display) -> Value {
        self.send(request);
        self.reply()
    }

    pub fn give(&mut self, op: &str, path: &str) {
        assert_eq!(self.ask(json!({"op": op, "path": path}))["ok"], true);
    }

    pub fn check(&mut self) -> Value {
        self.ask(json!({"op": "check"}))
    }

    fn end(self) -> Ran {
        self.child.wait_with_output().unwrap().into()
    }
}

#[test]
fn a_session_loads_subtracts_and_checks() {
    let folder = Folder::new();
    for options in ["", "--no-reuse"] {
        let mut server = Server::start(&folder, options);
        let loaded = server.ask(json!({"op": "load", "text": "a,p->p\nb,p->q\nc,q->q", "id": 1}));
        assert_eq!(loaded.to_string(), r#"{"id":1,"ok":true,"states":2,"edges":3,"modules":0}"#);
        folder.write("module.ba", "a,0->0");
        let subtracted = server.ask(json!({"op": "subtract", "path": "module.ba", "text": null}));
        assert_eq!(subtracted.to_string(), r#"{"ok":true,"states":1,"edges":1,"modules":1}"#);

        let refuted = server.ask(json!({"op": "check", "timeout": 60, "id": {"round": ["x", null]}}));
        assert_eq!(keys(&refuted), ["id", "verdict", "counterexample", "stats"]);
        assert_eq!((&refuted["id"], &refuted["verdict"]), (&json!({"round": ["x", null]}), &json!("not included")));
        let step =
            |letter, state, edge| json!([{"letter": letter, "state": state, "name": state, "edge": edge, "marks": []}]);
        let lasso = json!({"word": "b; cycle{c}", "prefix": step("b", "p", 1), "cycle": step("c", "q", 0)});
        assert_eq!(refuted["counterexample"].to_string().replace("[0]", "[]"), lasso.to_string());
        assert_eq!(refuted["stats"]["stages"][0]["name"] == "subtract", options.is_empty());

        assert_eq!(server.ask(json!({"op": "subtract", "text": "a,0->0\nb,0->1\nc,1->1\n1"}))["modules"], 2);
        assert_eq!(server.check()["verdict"], "included");
        server.give("load", "arbiter.hoa");
        assert_eq!(server.check()["verdict"], "not included");
        server.end().is(0, "", "");
    }
}

#[test]
fn a_bad_request_gets_an_error_and_changes_nothing() {
    let folder = Folder::new();
    let mut server = Server::start(&folder, "--memory 40M");
    let refused = |server: &mut Server, request: &str, cause: &str| {
        let reply = server.ask(request);
        assert!(keys(&reply) == ["error"] && reply["error"].as_str().unwrap().contains(cause), "{cause}: {reply}");
    };
    refused(&mut server, r#"{"op":"check"}"#, "no automaton is loaded");
    refused(&mut server, r#"{"op":"subtract","path":"response.hoa"}"#, "no automaton is loaded");
    server.give("load", "arbiter.hoa");
    server.give("subtract", "response.hoa");
    let bad = [
        ("check", "not one line of JSON"),
        (r#"{"op":"check"} {"op":"check"}"#, "not one line of JSON"),
        (&"[".repeat(1_000_000), "not one line of JSON"),
        (&"x".repeat(11 << 20), "longer than the limit"),
        ("[]", "a JSON object"),
        ("{}", r#""op" must be"#),
        (r#"{"op":"quit"}"#, r#""op" must be"#),
        (r#"{"op":7}"#, "must be a string"),
        (r#"{"op":"check","timout":1}"#, r#""check" takes no "timout""#),
        (r#"{"op":"check","timeout":-1}"#, "number of seconds"),
        (r#"{"op":"check","timeout":"1"}"#, "number of seconds"),
        (r#"{"op":"load"}"#, r#"either "path" or "text""#),
        (r#"{"op":"load","path":"worker.ba","text":"[0]"}"#, r#"either "path" or "text""#),
        (r#"{"op":"load","path":"-"}"#, "standard input carries the requests"),
        (r#"{"op":"load","path":"absent"}"#, "no such file"),
        (r#"{"op":"load","path":"a\u0000b"}"#, "cannot be read"),
        (r#"{"op":"load","text":"HOA: v1"}"#, "<text>:1:"),
        (r#"{"op":"subtract","path":"worker.ba"}"#, "incl convert"),
    ];
    bad.iter().for_each(|(request, cause)| refused(&mut server, request, cause));
    assert_eq!(keys(&server.ask(r#"{"op":"quit","id":null}"#)), ["id", "error"]);
    assert_eq!(server.check()["verdict"], "included");
    assert_eq!(server.ask(json!({"op": "subtract", "path": "response.hoa"}))["modules"], 2);
    server.end().is(0, "", "");
}

#[test]
fn a_saved_session_may_have_a_bom_crlf_and_blank_lines() {
    let requests = b"\xef\xbb\xbf{\"op\":\"load\",\"path\":\"worker.ba\"}\r\n \r\n\n\"\xff\"\n{\"op\":\"check\"}";
    let ran = feed(&mut Folder::new().command("serve"), requests);
    let first_keys: Vec<&str> = ran.stdout.lines().map(|line| line.split('"').nth(1).unwrap()).collect();
    assert_eq!((ran.status, &first_keys[..]), (0, &["ok", "error", "verdict"][..]));
}

#[test]
fn limits_end_one_request_and_the_session_goes_on() {
    let folder = Folder::new();
    let mut limits =
        vec![("--timeout 0.5", json!(null), "out of time"), ("--timeout 1000", json!(0.05), "out of time")];
    limits.extend(cfg!(target_os = "linux").then_some(("--memory 40M", json!(null), "out of memory")));
    for (limit, timeout, reason) in limits {
        let mut server = Server::start(&folder, &format!("{NO_HELP} {limit}"));
        server.give("load", "hard.ba");
        server.give("subtract", "hard.ba");
        let reply = server.ask(json!({"op": "check", "timeout": timeout}));
        assert_eq!((&reply["verdict"], &reply["reason"]), (&json!("unknown"), &json!(reason)));
        folder.write("all.ba", "a,0->0\nb,0->0");
        server.give("subtract", "all.ba");
        assert_eq!(server.ask(json!({"op": "check", "timeout": 60}))["verdict"], "included");
        server.end().is(0, "", "");
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn the_memory_of_a_check_is_bounded_and_given_back() {
    let folder = Folder::new();
    let mut server = Server::start(&folder, &format!("{NO_HELP} --memory 64M"));
    server.give("load", "hard.ba");
    server.give("subtract", "hard.ba");
    assert_eq!(server.check()["reason"], "out of memory");
    // The memory goes back after the reply, so the next one is waited for.
    server.give("subtract", "worker.ba");
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.child.id())).unwrap();
    let megabytes = |key| {
        let value = status.lines().find_map(|line| line.strip_prefix(key)).unwrap();
        value.split_whitespace().next().unwrap().parse::<u64>().unwrap() >> 10
    };
    assert!(megabytes("VmHWM:") <= 80 && megabytes("VmRSS:") <= 20, "{status}");
    server.end().is(0, "", "");
}

#[test]
fn ctrl_c_ends_the_server_while_it_waits_and_while_it_checks() {
    let folder = Folder::new();
    for is_checking in [false, true] {
        let mut server = Server::start(&folder, &format!("-v {NO_HELP}"));
        server.give("load", "hard.ba");
        server.give("subtract", "hard.ba");
        if is_checking {
            server.send(json!({"op": "check"}));
            server.child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        }
        interrupt(&server.child);
        if is_checking {
            assert_eq!(server.reply()["reason"], "interrupted");
        }
        let _open = server.child.stdin.take();
        let ran = server.end();
        assert!(ran.status == 3 && ran.stderr.ends_with("incl: interrupted\n"), "{ran:?}");
    }
}

#[test]
fn modules_are_taken_back_and_what_is_uncovered_is_exported() {
    let folder = Folder::new();
    let mut server = Server::start(&folder, "--certify");
    let many_a = "0\nb,0->0\na,0->1\nb,1->0\na,1->1\n1";
    assert!(server.ask(json!({"op": "push"}))["error"].is_string());
    server.ask(json!({"op": "load", "text": "a,0->0\nb,0->0"}));
    server.ask(json!({"op": "subtract", "text": many_a}));
    assert_eq!(server.ask(json!({"op": "push"})), json!({"ok": true, "modules": 1}));
    let rest = server.ask(json!({"op": "export"}))["text"].clone();
    server.ask(json!({"op": "subtract", "text": rest}));
    assert_eq!(server.check()["verdict"], "included");
    assert_eq!(server.ask(json!({"op": "pop"})), json!({"ok": true, "modules": 1}));
    assert_eq!(server.check()["verdict"], "not included");
    assert_eq!(server.ask(json!({"op": "pop"}))["error"], "there is no push for this pop");
    assert!(server.ask(json!({"op": "export", "path": "-"}))["error"].is_string());
    server.give("export", "rest.ba");
    server.give("load", "rest.ba");
    assert!(server.ask(json!({"op": "export", "path": "rest.ba"}))["error"].is_string());
    server.ask(json!({"op": "subtract", "text": "0\na,0->0\nb,0->0\nb,0->1\nb,1->1\n1"}));
    assert_eq!(server.check()["verdict"], "included");
}
