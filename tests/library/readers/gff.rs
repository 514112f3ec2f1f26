use incl::Automaton;

use super::{accepts, as_hoa, assert_refused};

const FILE: &str = r#"<?xml version="1.0"?><!-- children in an odd order -->
<Structure label-on="Transition" type="FiniteStateAutomaton">
  <Acc type="Buchi"><StateID> 9 </StateID></Acc>
  <TransitionSet>
    <Transition tid="0"><Label>p ~ x&lt;&#49;</Label><To>9</To><From>4</From><X>1</X></Transition>
    <Transition tid="1"><From>9</From><To>9</To><Label><![CDATA[True]]></Label></Transition>
  </TransitionSet>
  <InitialStateSet><StateID>4</StateID></InitialStateSet>
  <StateSet><State sid="9"><Label>p</Label><Properties><Entry name="a">b</Entry></Properties></State><State sid="4"/></StateSet>
  <Alphabet type="Propositional"><Proposition>x&lt;1</Proposition><prop>p</prop></Alphabet>
  <Name>odd</Name>
</Structure>
"#;

#[test]
fn children_come_in_any_order() {
    let body = "Acceptance: 1 Inf(0); State: 0 {0}; [t] 0; State: 1; [1&!0] 0";
    assert_eq!(as_hoa(FILE), format!("name: \"odd\"; Start: 1; AP: 2 \"x<1\" \"p\"; {body}"));
}

#[test]
fn an_empty_acceptance_set_accepts_nothing() {
    let word = "cycle{p & !\"x<1\"}";
    assert!(accepts(FILE, word));
    assert!(!accepts(&FILE.replace("<StateID> 9 </StateID>", ""), word));
}

#[test]
fn deep_captions_need_no_stack() {
    let deep = format!("<X>{}{}</X>", "<a>".repeat(300_000), "</a>".repeat(300_000));
    assert_eq!(FILE.replace("<X>1</X>", &deep).parse::<Automaton>().unwrap().edge_count(), 2);
}

#[test]
fn what_no_known_file_has_is_refused() {
    assert_refused(
        FILE,
        &[
            ("label-on=\"Transition\"", "label-on=\"State\"", "only labels on transitions"),
            ("FiniteStateAutomaton", "AlternatingAutomaton", "\"alternatingautomaton\" is not read"),
            ("\"Buchi\"", "\"Generalized co-Buchi\"", "is not read"),
            ("\"Buchi\"><StateID> 9 </StateID>", "\"Generalized Buchi\">", "without any <AccSet>"),
            ("\"Buchi\"", "\"Buchi\" TYPE=\"Rabin\"", "given twice"),
            ("<![CDATA[True]]>", " ", "label is empty"),
            ("<![CDATA[True]]>", "q", "proposition \"q\" is not declared"),
            ("<![CDATA[True]]>", "~True", "not declared"),
            ("<![CDATA[True]]>", "p ~", "ends in `~`"),
            ("<![CDATA[True]]>", "&p;", "entity &p; is unknown"),
            ("<To>9</To>", "<To>8</To>", "state 8 is not defined"),
            ("<To>9</To>", "<To>9</To><To>4</To>", "given twice"),
            ("<To>9</To>", "", "has no <To>"),
            ("<To>9</To>", "<To>9</From>", "malformed"),
            ("sid=\"4\"", "sid=\"9\"", "defined twice"),
            ("sid=\"4\"", "sid=\"s\"", "the number of a state"),
            ("<Name>odd</Name>", "<Other/>", "<Other> is unknown"),
            ("<Name>odd</Name>", "odd", "found text"),
            ("</Structure>", "</Structure><Structure/>", "another element"),
            ("</Structure>", "</Structure></Structure>", "malformed"),
            ("<prop>p</prop>", "<Symbol>p</Symbol>", "<Symbol> is unknown"),
        ],
    );
}
