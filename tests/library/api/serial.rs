//! The `serde` feature.

use incl::{Automaton, Budget, Options, Shortcut, Verdict, Word};
use serde_json::{from_value, json, to_value};

#[test]
fn a_counterexample_comes_back_as_it_was_written() {
    for (a, b) in [("unfair-arbiter.hoa", "response.hoa"), ("locking.ba", "worker.ba")] {
        let [a, b] = [a, b].map(|name| Automaton::from_path(format!("fixtures/{name}")).unwrap());
        let report = incl::check_with(&a, &[&b], &Options::default(), &Budget::new()).unwrap();
        let text = serde_json::to_string(&report.verdict).unwrap();
        let (Verdict::NotIncluded(found), Ok(Verdict::NotIncluded(read))) =
            (&report.verdict, serde_json::from_str(&text))
        else {
            panic!("{text}")
        };
        assert_eq!(*found, read);
        let explanation = incl::explain(&b, &read, &Budget::new()).unwrap();
        assert_eq!(explanation, from_value(to_value(&explanation).unwrap()).unwrap());
        assert!(to_value(&report).unwrap()["stats"]["decided_by"].is_string());
    }
}

#[test]
fn words_and_options_are_checked_as_they_are_read() {
    let word: Word = from_value(json!({"prefix": [{"p": true}], "cycle": [{"p": false}]})).unwrap();
    assert_eq!(word.to_string(), "p; cycle{!p}");
    let finite: Word = from_value(json!({"prefix": ["a"], "cycle": []})).unwrap();
    assert_eq!(finite.to_string(), "a");
    assert!(from_value::<Word>(json!({"prefix": ["a"], "cycle": [{}]})).is_err());
    let options: Options = from_value(json!({"disabled": ["probe"]})).unwrap();
    assert!(options.disabled == [Shortcut::Probe] && options.reuse);
    assert!(from_value::<Options>(json!({"thread": 1})).is_err());
}
