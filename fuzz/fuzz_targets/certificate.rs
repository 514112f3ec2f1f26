//! Gives the checker any bytes as a certificate about fixed automata. A claim that it verifies must be true.
#![no_main]

use incl_fuzz::checker::verify;

/// The word abab…, and the words with infinitely many a: over symbols, and over one proposition.
const PAIRS: [[&str; 2]; 2] = [
    ["a,p->q\nb,q->p", "a,wait->seen\nb,wait->wait\na,seen->seen\nb,seen->wait\nseen"],
    [
        "HOA: v1 Start: 0 AP: 1 \"a\" Acceptance: 1 Inf(0) --BODY-- State: [0] 0 {0} 1 State: [!0] 1 {0} 0 --END--",
        "HOA: v1 Start: 0 AP: 1 \"a\" Acceptance: 1 Inf(0) --BODY-- State: 0 0 1 State: 1 {0} 0 1 --END--",
    ],
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for [small, large] in PAIRS.map(|pair| pair.map(|text| ("file", text.as_bytes()))) {
        let truths = [
            (&[small, large][..], "included"),
            (&[large, small], "not included"),
            (&[large, small, small], "not included"),
        ];
        for (automata, inclusion) in truths {
            if let Ok(claim) = verify(bytes, automata).map(|claim| claim.to_string()) {
                assert!(
                    [inclusion, "not equivalent", "not disjoint", "not universal"].contains(&&claim[..]),
                    "{claim}"
                );
            }
        }
        assert!(!verify(bytes, &[large]).is_ok_and(|claim| claim.holds && claim.to_string() != "disjoint"));
    }
});
