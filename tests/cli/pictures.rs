//! `--html` in a browser, and `--vcd` in a reader that others wrote.

use serde_json::{Value, json};
use vcd::{Command, ScopeItem};

use crate::Folder;

const HOSTILE: &str = "</script><img src=x onerror=document.title=1>\"'&lt; $end [0]%";

/// A system with 100 long names and one run of 1,000 steps, in which the first name is `HOSTILE` and holds only at step 700.
fn large(folder: &Folder) {
    let names = String::from_iter(
        (1..100).map(|n| format!(" \"plant.cell_{n}.conveyor_controller.motor_is_running_forwards\"")),
    );
    let literal = |step: usize, n: usize| {
        format!("{}{n}", if (n == 0 && step == 699) || (n > 0 && step / n % 2 == 1) { "" } else { "!" })
    };
    let states = (0..1000).map(|step| {
        let label = Vec::from_iter((0..100).map(|n| literal(step, n))).join("&");
        format!("State: {step} \"<s{step}>\" [{label}] {}\n", if step < 999 { step + 1 } else { 500 })
    });
    let name = HOSTILE.replace('"', "\\\"");
    folder.write(
        "large.hoa",
        format!(
            "HOA: v1 Start: 0 AP: 100 \"{name}\"{names} Acceptance: 0 t --BODY-- {} --END--",
            String::from_iter(states)
        ),
    );
    folder.write("never.ltl", format!("\"{name}\": G !\"{name}\"\n"));
}

/// What `script` returns in Chromium, in a frame of this `width` that shows `page`.
fn in_browser(folder: &Folder, page: &str, width: usize, script: &str) -> Value {
    let prelude = "const one = it => document.querySelector(it), box = it => one(it).getBoundingClientRect();\
        const press = key => (document.dispatchEvent(new KeyboardEvent('keydown', { key })), one('output').textContent);";
    let inner = format!(
        "{}<script>{prelude} parent.document.title = encodeURIComponent(JSON.stringify((() => {{ {script} }})()))</script>",
        folder.read(page)
    );
    let inner = inner.replace('&', "&amp;").replace('"', "&quot;");
    folder.write(
        "frame.html",
        format!("<meta charset=utf-8><title></title><iframe width={width} height=700 srcdoc=\"{inner}\"></iframe>"),
    );
    let flags =
        "--headless --no-sandbox --disable-gpu --disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND'";
    let ran = folder
        .shell(&format!("timeout 200 chromium {flags} --user-data-dir=profile --dump-dom \"file://$PWD/frame.html\""));
    let title =
        ran.stdout.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>")).expect(&ran.stderr).0;
    serde_json::from_str(&unescaped(title)).unwrap()
}

/// `text` with a byte for each `%` and its two digits.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap());
    for (digits, rest) in pieces.map(|piece| piece.split_at(2)) {
        bytes.extend([u8::from_str_radix(digits, 16).unwrap()].into_iter().chain(rest.bytes()));
    }
    String::from_utf8(bytes).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn arrow_keys_step_through_both_runs() {
    let folder = Folder::new();
    assert_eq!(folder.run("-q --html page unfair-arbiter.hoa response.hoa").status, 1);
    let script = "return ['Home', 'ArrowRight', 'ArrowRight', 'ArrowRight', 'ArrowLeft'].map(press)";
    let [first, second, third] = [
        "Step 1 of 3 · A is in idle · B can be in {served}",
        "Step 2 of 3, in the loop · A is in waiting · B can be in {pending}",
        "Step 3 of 3, in the loop · A is in overdue · B can be in {pending}",
    ];
    assert_eq!(in_browser(&folder, "page", 900, script), json!([first, second, third, second, first]));
}

#[test]
#[ignore = "needs Chromium"]
fn a_large_report_fits_a_narrow_window_and_its_names_stay_text() {
    let folder = Folder::new();
    large(&folder);
    assert_eq!(folder.run("requirements -q --html page --model large.hoa never.ltl").status, 1);
    let script = "const name = box('.wave .name'), bad = box('.violation'), names = [...document.querySelectorAll('.name span')];
        return {
            output: one('output').textContent,
            name: one('.wave .name span').textContent,
            value: one('.wave .name b').textContent,
            title: document.title,
            images: document.images.length,
            waves: document.querySelectorAll('.wave').length,
            fits: document.documentElement.scrollWidth <= innerWidth,
            isInSight: name.left >= 0 && name.right <= bad.left && bad.right <= innerWidth,
            areWhole: names.every(it => it.offsetWidth <= name.width),
        }";
    let expected = json!({
        "output": "Step 700 of 1000, in the loop, too late · The model is in <s699>",
        "name": HOSTILE, "value": "1", "title": "Requirements", "images": 0, "waves": 102,
        "fits": true, "isInSight": true, "areWhole": true,
    });
    assert_eq!(in_browser(&folder, "page", 360, script), expected);
}

#[test]
fn a_page_has_each_subformula_and_unrolls_the_cycle_up_to_the_violation() {
    let folder = Folder::new();
    folder.write(
        "a",
        r#"HOA: v1 Start: 0 AP: 1 "</script>" Acceptance: 0 t --BODY-- State: 0 [0] 1 State: 1 [!0] 0 --END--"#,
    );
    let page = folder.run_with(&["-q", "--html", "-", "a", r#"ltl:X X X "</script>""#]).stdout;
    let values = Vec::from_iter(page.split("data-values=\"").skip(1).map(|rest| rest.split_once('"').unwrap().0));
    assert_eq!(values, ["1010", "0101", "1010", "0101"]);
    assert!(page.contains(r#"data-loop="2" data-start="3" data-meaning="too late""#), "{page}");
    assert!(page.matches("</script>").count() == 1 && !page.contains("://"), "{page}");
}

/// The value of each signal at each time, by its scope and name.
fn read_back(dump: &str) -> Vec<Value> {
    let mut parser = vcd::Parser::new(dump.as_bytes());
    let mut names = std::collections::HashMap::new();
    for item in parser.parse_header().unwrap().items {
        let ScopeItem::Scope(scope) = item else { panic!("{item:?}") };
        for item in scope.items {
            let ScopeItem::Var(var) = item else { panic!("{item:?}") };
            names.insert(var.code, format!("{}.{}", scope.identifier, unescaped(&var.reference)));
        }
    }
    let mut times = Vec::<Value>::new();
    for command in parser {
        match command.unwrap() {
            Command::Timestamp(time) => {
                assert_eq!(time as usize, times.len() + 1);
                times.push(times.last().cloned().unwrap_or_default());
            }
            Command::ChangeScalar(code, value) => {
                times.last_mut().unwrap()[&names[&code]] = json!(value == vcd::Value::V1)
            }
            Command::ChangeString(code, text) => times.last_mut().unwrap()[&names[&code]] = json!(unescaped(&text)),
            other => panic!("{other:?}"),
        }
    }
    // The last time only ends the last step.
    times.pop();
    times
}

#[test]
fn a_dump_is_read_back_as_the_lasso() {
    let folder = Folder::new();
    let name = HOSTILE.replace('"', "\\\"");
    let body = format!(r#"State: 0 "{name}" [0&!1] 1 State: 1 [0&1] 2 State: 2 [!0&1] 1"#);
    folder.write("a", format!(r#"HOA: v1 Start: 0 AP: 2 "loop" "{name}" Acceptance: 0 t --BODY-- {body} --END--"#));
    let step = |state, repeats, first, second| json!({"lasso.loop": repeats, "lasso.state": state, "propositions.loop": first, format!("propositions.{HOSTILE}"): second});
    let expected = [step(HOSTILE, false, true, false), step("1", true, true, true), step("2", true, false, true)];
    assert_eq!(read_back(&folder.run("empty -q --vcd - a").stdout), expected);

    folder.write("b", "s\ngo on,s->t\nt\n");
    let expected = json!({"lasso.loop": false, "lasso.state": "s", "lasso.symbol": "go on"});
    assert_eq!(read_back(&folder.run("empty --finite -q --vcd - b").stdout), [expected]);
}

#[test]
fn a_nested_word_has_a_page_and_a_dump_but_no_shortest() {
    let folder = Folder::new();
    folder.write("a.ats", std::fs::read("fixtures/calls/nested-call-never-returns/A.ats").unwrap());
    folder.write("b.ats", std::fs::read("fixtures/calls/nested-call-never-returns/B.ats").unwrap());
    let found = folder.run("--json --html page --vcd dump a.ats b.ats").json()["counterexample"].take();
    let steps = ["prefix", "cycle"].iter().flat_map(|part| found[part].as_array().unwrap());
    let letters = Vec::from_iter(steps.map(|step| step["letter"].clone()));
    assert_eq!(
        Vec::from_iter(read_back(&folder.read("dump")).iter().map(|step| step["lasso.symbol"].clone())),
        letters
    );
    assert!(folder.read("page").contains("&lt;</i>"));
    folder.run("--shortest a.ats b.ats").is_refused_with("does not take nested words");
}
