//! The text of certificates: the manual's example, damage, limits, and stopping.

use super::model::joined;
use super::{TABLES, certificate, gzip, judge, outcome, short, verify};
use crate::Error;

const LINK: &str = "goal A in B1; link A in B1; slot 0 run 0; slot 1 breakpoint 0; set 0 0; set 1; \
    config 0 0 1=0/1/0 0=0; start 0; node 0 0 0; step 0 1 0 0=1";

fn whole() -> String {
    certificate("included", &format!("{TABLES}; automaton X0 Inf(0) | t; initial 0; edge 0 0 0 0; {LINK}"))
}

fn on_twins(text: impl AsRef<[u8]>) -> Result<crate::Claim, Error> {
    super::export::verify(text.as_ref(), &[("A", b"a,0->0"), ("B", b"a,0->0")])
}

#[test]
fn the_examples_of_the_manual_verify() {
    let manual = include_str!("../../../docs/certificates.md");
    let blocks = Vec::from_iter(manual.split("```text\n").skip(1).map(|rest| rest.split_once("```").unwrap().0));
    let [a, b, included, not_included] = blocks[..] else { panic!("{blocks:?}") };
    assert_eq!(verify(included, &[a, b]).unwrap().to_string(), "included");
    assert_eq!(verify(not_included, &[b, a]).unwrap().to_string(), "not included");
    assert!(verify(included, &[b, a]).is_err() && verify(not_included, &[a, b]).is_err());
}

#[test]
fn comments_blanks_and_gzip_make_no_difference() {
    let spaced = format!("\u{feff}# end\n\n{}", whole().replace('\n', " \r\n \t# end\n\n\t").replace(' ', "  "));
    for text in [whole().into_bytes(), whole().trim_end().into(), spaced.into_bytes(), gzip(whole().as_bytes())] {
        assert_eq!(outcome(on_twins(text)), "verified");
    }
}

#[test]
fn every_truncation_is_bad_input() {
    for bytes in [whole().trim_end().into(), gzip(whole().as_bytes())] {
        (0..bytes.len()).for_each(|end| assert_eq!(outcome(on_twins(&bytes[..end])), "bad input", "{end}"));
    }
    // Also if what is left is invalid.
    let cut = whole().replace("step 0 1 0 0=1\nend", "goal B1 in A");
    assert!(on_twins(cut).unwrap_err().to_string().contains("cut short"));
}

#[test]
fn damage_is_bad_input_with_its_cause() {
    let changes = [
        ("incl-certificate 1", "incl-certificate 3", "only known version"),
        ("incl-certificate 1", "incl-certificate 1 1", "only known version"),
        ("claim included", "claim not not included", "2: expected `claim`"),
        ("claim included", "claims included", "2: expected `claim`"),
        ("claim included", "claim empty", "not one about 2 automata"),
        ("claim included", "claim disjoint", "takes no `automaton`"),
        ("claim included", "claim not included", "takes no `automaton`"),
        ("claim included", "claim universal", "an automaton that is given"),
        ("name 1 ", "name 2 ", "4: expected the next number, 1"),
        ("name 1 ", "name 0 ", "4: expected the next number, 1"),
        ("\"c\"", "c", "a string"),
        ("\"c\"", "\"c", "a string"),
        ("\"c\"", "\"c\" \"d\"", "the end of the line"),
        ("\"c\"", r#""\n""#, "a string"),
        ("\"c\"", r#""\u{d800}""#, "a string"),
        ("\"c\"", r#""\u{+41}""#, "a string"),
        ("name 2\n", "name 3\n", "earlier item"),
        ("name 2\n", "name 2 0\n", "number of operands"),
        ("or 0 1", "or 0 3", "earlier item"),
        ("or 0 1", "not 0 1", "number of operands"),
        ("or 0 1", "if 0 1", "number of operands"),
        ("or 0 1", "xor 0 1", "number of operands"),
        ("colours 1 0", "colours 1 !0", "a colour"),
        ("colours 1 0", "colours 1 1073741824", "a colour"),
        ("colours 1 0", "colours 1 +0", "a colour"),
        ("colours 0", "letter 0 0\ncolours 0", "can stand here"),
        ("X0", "X1", "`X0`"),
        ("| t", "| t t", "the end of the line"),
        ("| t", "| !t", "`Inf`, `Fin`"),
        ("edge 0 0 0 0", "edge 0 0 0 0 0", "the end of the line"),
        ("goal A in B1", "goal A of B1", "`in`"),
        ("goal A in B1", "goal A in B2", "an automaton that is given"),
        ("goal A in B1", "goal A in B0", "an automaton that is given"),
        ("goal A in B1", "goal X1 in B1", "an automaton that is given"),
        ("link A in B1", "", "can stand here"),
        ("run 0", "run 1", "earlier item"),
        ("run 0", "run 0 0", "the end of the line"),
        ("run 0", "walk 0", "`run` or `breakpoint`"),
        ("set 0 0", "set 0 1:0", "earlier item"),
        ("set 0 0", "set 0 4294967296", "a state"),
        ("set 1", "set 4294967295", "the next number, 1"),
        ("1=0/1/0", "1=0/2/0", "earlier item"),
        ("1=0/1/0", "1=0", "`/`"),
        ("1=0/1/0", "0=0", "named twice"),
        ("1=0/1/0", "2=0", "earlier item"),
        ("start 0", "start 0 1", "names node 1"),
        ("start 0", "cycle 0", "can stand in a link"),
        ("node 0 0 0", "", "needs a node"),
        ("node 0 0 0", "node 0 0 1", "earlier item"),
        ("step 0 1 0", "step 0 1 4294967295", "names node 4294967295"),
        ("0=1\n", "0=1 0=0\n", "named twice"),
        ("0=1\n", "1=1\n", "only for run slots"),
        ("\nend", "\nend\nend", "more after `end`"),
    ];
    for (old, new, cause) in changes {
        match on_twins(whole().replacen(old, new, 1)) {
            Err(Error::BadInput(message)) => {
                assert!(message.starts_with("certificate:") && message.contains(cause), "{message}")
            }
            other => panic!("{new}: {other:?}"),
        }
    }
    assert_eq!(outcome(on_twins([whole().as_bytes(), b"# \xff"].concat())), "bad input");
    assert_eq!(judge("equivalent", &["0a0"; 3], ""), "bad input");
    assert_eq!(judge("included", &[], ""), "bad input");
}

#[test]
fn names_are_matched_after_their_escapes() {
    let lines = r#"name 0 " \"\\\u{a}\u{e9}# "; letter 0 0; cycle 0"#;
    let file = "HOA: v1 Start: 0 AP: 1 \" \\\"\\\\\né# \" Acceptance: 0 t --BODY-- State: 0 [!0] 0 --END--";
    assert_eq!(outcome(verify(&certificate("not universal", lines), &[file])), "verified");
    assert_eq!(outcome(verify(&certificate("not universal", &lines.replace('#', "")), &[file])), "claim");
}

#[test]
fn a_flaw_has_its_rule_and_place() {
    let lines =
        format!("{TABLES}; {LINK}; link A in B1; set 0; config 0 0; start 0; node 0 0 0; step 0 1 1; node 1 0 0");
    let error = verify(&certificate("included", &lines), &[short("0a*0"), short("0a*0")]).unwrap_err();
    let cause = "the steps miss a letter of the edge to state 0 with the colours [0]";
    assert_eq!(error.to_string(), format!("certificate:32: rule `cover`: {cause}"));
    let error = on_twins(whole().replace("start 0", "")).unwrap_err();
    assert_eq!(error.to_string(), "certificate:20: rule `start`: the initial state 0 has no start node");
}

#[test]
fn messages_are_short_and_cannot_steer_a_terminal() {
    let noise = format!("\x1b[2J\u{202e}{}", "é".repeat(500));
    let in_file = crate::verify(whole().as_bytes(), &[("\x1b[2J", noise.as_bytes())], || false);
    for result in [on_twins(whole().replace("\"c\"", &format!("\"{noise}\\n\""))), in_file] {
        let message = result.unwrap_err().to_string();
        assert!(
            message.len() < 300 && message.contains("\\u{1b}[2J") && !message.contains(['\x1b', '\u{202e}']),
            "{message}"
        );
    }
}

#[test]
fn input_beyond_a_limit_is_too_large() {
    let blanks = gzip(&[b' '; 1 << 20]);
    assert_eq!(outcome(on_twins([blanks.clone(), gzip(whole().as_bytes())].concat())), "verified");
    assert_eq!(outcome(on_twins(blanks.repeat(300))), "too large");
    assert_eq!(outcome(on_twins(vec![0; crate::LARGEST_FILE + 2])), "too large");
}

#[test]
fn a_check_ends_once_the_process_has_grown_too_much() {
    let (watch, mut held) = (crate::meter::watch(|| false, 64), Vec::new());
    let refusal = (0..3000).find_map(|_| {
        held.push(vec![1u8; 1 << 20]);
        crate::meter::Meter(Some(&watch)).tick(1 << 20).err()
    });
    assert!(matches!(refusal, Some(Error::TooLarge(_))) && held.len() > 64, "{refusal:?} after {} MiB", held.len());
}

#[test]
fn an_exploding_diagram_is_too_large_and_the_order_of_names_avoids_it() {
    let (file, names) = wide(40, [joined((0..40).map(|at| format!("{at} & {}", at + 40)), "|")].into_iter());
    let with = |names: &str| outcome(verify(&certificate("disjoint", names), &[&file, &file]));
    assert_eq!([&names, ""].map(with), ["too large", "claim"]);
}

#[test]
fn diagrams_share_their_parts() {
    let (file, names) = wide(40, ["t".to_owned()].into_iter());
    // The parity of the first 41 propositions: few nodes, and 2^41 paths.
    let xor = |at: usize| {
        let (old, new) = (if at == 1 { 0 } else { 77 + 2 * at }, 78 + 2 * at);
        format!("formula {new} not {old}; formula {} if {at} {new} {old};", new + 1)
    };
    let lines = format!(
        "{names} {} formula 160 not 159; colours 0; goal A in B1; link A in B1; slot 0 run 0; set 0 0; config 0 0 0=0; \
         start 0; node 0 0 0; step 159 0 0 0=0; step 160 0 0 0=0",
        joined((1..=40).map(xor), "")
    );
    let (text, mut polls) = (certificate("included", &lines), 0..100);
    let files = [("A", file.as_bytes()), ("B", file.as_bytes())];
    assert_eq!(outcome(super::export::verify_until(text.as_bytes(), &files, || polls.next().is_none())), "verified");
}

#[test]
fn the_caller_can_stop_at_any_poll() {
    let edges = joined((0..3000).map(|at| format!("a,{at}->{}", (at + 1) % 3000)), "\n");
    let with_polls = |count: u32| {
        let mut polls = 0..count;
        let stop = || polls.next().is_none();
        outcome(crate::verify(
            certificate("disjoint", "").as_bytes(),
            &[("A", edges.as_bytes()), ("B", b"a,0->0")],
            stop,
        ))
    };
    let needed = (0..).find(|&polls| with_polls(polls) != "stopped").unwrap();
    assert!(needed > 10 && with_polls(needed) == "claim", "{needed}");
}

/// Over p0 to p(2n - 1): one state with a loop for each label, and the lines that name the propositions in this order.
fn wide(n: usize, labels: impl Iterator<Item = String>) -> (String, String) {
    let (names, edges) =
        (joined((0..2 * n).map(|at| format!("\"p{at}\"")), " "), joined(labels.map(|it| format!("[{it}] 0")), " "));
    let file = format!("HOA: v1 Start: 0 AP: {} {names} Acceptance: 0 t --BODY-- State: 0 {edges} --END--", 2 * n);
    (file, joined((0..2 * n).map(|at| format!("name {at} \"p{at}\"; formula {at} name {at};")), ""))
}

#[test]
fn parallel_edges_stay_apart_where_one_suffices() {
    // The labels overlap, and in this order of the variables their union has 2^40 nodes.
    let (file, names) = wide(40, (0..40).map(|at| format!("!({at} | {})", at + 40)));
    let step = |at: usize| {
        let (either, neither) = (80 + 2 * at, 81 + 2 * at);
        format!("formula {either} or {at} {}; formula {neither} not {either}; step {neither} 0 0 0=0;", at + 40)
    };
    let link = "goal A in B1; link A in B1; slot 0 run 0; set 0 0; config 0 0 0=0; start 0; node 0 0 0";
    let lines = format!("{names} colours 0; {link}; {}", joined((0..40).map(step), ""));
    assert_eq!(outcome(verify(&certificate("included", &lines), &[&file, &file])), "verified");
}

#[test]
fn a_lasso_needs_no_diagrams() {
    let (file, names) = wide(40, [joined((0..40).map(|at| format!("{at} & {}", at + 40)), "|")].into_iter());
    let with = |letter| {
        outcome(verify(&certificate("not universal", &format!("{names} letter 0 {letter}; cycle 0")), &[&file]))
    };
    assert_eq!(["79 39", "0 39"].map(with), ["claim", "verified"]);
}

#[test]
fn thousands_of_letters_find_their_edges_without_trying_all() {
    let count = 3000;
    let each = |text: &dyn Fn(usize) -> String| joined((0..count).map(text), "\n");
    let (left, right) = (each(&|at| format!("{at},0->0")), each(&|at| format!("{at},0->0\n{at},0->{}", at + 1)));
    let lines = format!(
        "{}; colours 0 0; goal A in B1; link A in B1; slot 0 run 0; set 0 0; config 0 0 0=0; start 0; node 0 0 0; {}",
        each(&|at| format!("name {at} \"{at}\"; formula {at} name {at}")),
        each(&|at| format!("step {at} 0 0 0=0")),
    );
    let with = |left: &str, right: &str| {
        let (text, mut polls) = (certificate("included", &lines), 0..3000);
        outcome(super::export::verify_until(
            text.as_bytes(),
            &[("A", left.as_bytes()), ("B", right.as_bytes())],
            || polls.next().is_none(),
        ))
    };
    assert_eq!(with(&left, &right), "verified");
    assert_eq!(with(&left, &right.replace("\n1777,0->0", "")), "step");
    assert_eq!(with(&format!("{left}\nmore,0->0"), &right), "cover");
}
