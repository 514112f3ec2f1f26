use super::{as_hoa, assert_refused};

const RABIN: &str = "// made up\nDRA v2 explicit\nComment: \"no /* end\nStates: 2\nAcceptance-Pairs: 2\nStart: 1\nAP: 2 \"p\" \"q\"\n---\n\
    State: 1 \"first\"\nAcc-Sig: +0 -1\n0 1 0 0\nState: 0\nAcc-Sig: +1 -1\n0 0 1 0\n";

#[test]
fn the_signs_of_rabin_and_streett_mean_opposite_things() {
    let hoa = |condition: &str, marks: &str| {
        format!(
            "Start: 0; AP: 2 \"p\" \"q\"; Acceptance: 4 {condition}; State: 0 \"first\" {marks}; \
             [!0&!1] 1; [0&!1] 0; [!0&1] 1; [0&1] 1; State: 1 {{2 3}}; [!0&!1] 1; [0&!1] 1; [!0&1] 0; [0&1] 1"
        )
    };
    assert_eq!(as_hoa(RABIN), hoa("(Fin(0) & Inf(1)) | (Fin(2) & Inf(3))", "{1 2}"));
    assert_eq!(as_hoa(&RABIN.replace("DRA", "DSA")), hoa("(Fin(0) | Inf(1)) & (Fin(2) | Inf(3))", "{0 3}"));
}

#[test]
fn malformed_files_are_refused() {
    assert_refused(
        RABIN,
        &[
            ("v2", "v3", "`v2 explicit`"),
            ("States: 2", "States: 4000000000", "announces more states"),
            ("States: 2", "", "\"States:\" header is missing"),
            ("Start: 1", "Start: 1 Start: 0", "given twice"),
            ("Start: 1", "Start: 2", "state 2 is not defined"),
            ("Pairs: 2", "Pairs: 50001", "above the limit"),
            ("\"q\"", "\"p\"", "declared twice"),
            ("+0", "+2", "pair 2 is not declared"),
            ("State: 0", "State: 1", "defined twice"),
            ("State: 0", "State: 2", "out of range"),
            ("0 1 0 0", "0 1 0 0 0", "5 successors, but needs 4"),
            ("0 1 0 0", "0 1 0 2", "state 2 is not defined"),
            ("0 0 1 0", "0 0 1 0 1", "more text after the end"),
        ],
    );
}
