//! `scripts/autfilt-shim`, held to what callers of `autfilt --included-in` rely on.

use std::fs;

use crate::{BINARY, Folder, NO_HELP, Ran};

/// A folder where `shim/autfilt` is the shim, and `spot/autfilt` prints its arguments.
fn installed() -> Folder {
    let folder = Folder::new();
    folder.write("shim.sh", fs::read("scripts/autfilt-shim").unwrap());
    folder.write("spot.sh", "#!/bin/sh\necho \"Spot: $*\"\n");
    let install = "mkdir shim spot && cp shim.sh shim/autfilt && cp spot.sh spot/autfilt && chmod +x */autfilt";
    folder.shell(install).is(0, "", "");
    folder
}

fn call(folder: &Folder, line: &str) -> Ran {
    folder.shell(&format!("unset AUTFILT; PATH=$PWD/shim:$PWD/spot:$PATH; {line}"))
}

#[test]
fn included_prints_a_and_not_included_prints_nothing() {
    let folder = installed();
    let arbiter = folder.read("arbiter.hoa");
    folder.write("my response", folder.read("response.hoa"));
    for line in [
        "autfilt --included-in=response.hoa arbiter.hoa",
        "RUST_LOG=info autfilt arbiter.hoa --included-in 'my response'",
        "cat arbiter.hoa | autfilt --included-in=response.hoa",
        "cat arbiter.hoa | autfilt --included-in=response.hoa -",
    ] {
        call(&folder, line).is(0, &arbiter, "");
    }
    call(&folder, "autfilt --included-in=response.hoa unfair-arbiter.hoa").is(1, "", "");
    call(&folder, "autfilt -q --included-in=response.hoa arbiter.hoa").is(0, "", "");
}

#[test]
fn unknown_is_a_failure_and_never_not_included() {
    let line = format!("INCL_OPTIONS='--timeout 0.05 {NO_HELP}' autfilt --included-in=hard.ba hard.ba");
    call(&installed(), &line).is(2, "", "incl: out of time\n");
}

#[test]
fn other_calls_go_to_spot() {
    let folder = installed();
    folder.write("two", folder.read("arbiter.hoa").repeat(2));
    for arguments in [
        "--complement --small arbiter.hoa",
        "--is-empty arbiter.hoa",
        "-v --included-in=response.hoa arbiter.hoa",
        "--included-in=response.hoa arbiter.hoa unfair-arbiter.hoa",
        "--included-in=response.hoa --included-in=unfair-arbiter.hoa unfair-arbiter.hoa",
        "--included-in=response.hoa two",
    ] {
        call(&folder, &format!("autfilt {arguments}")).is(0, &format!("Spot: {arguments}\n"), "");
    }
    call(&folder, "AUTFILT=echo autfilt --is-empty").is(0, "--is-empty\n", "");
}

#[test]
fn shims_and_wrappers_do_not_call_each_other_for_ever() {
    let folder = installed();
    folder.write("older/autfilt", folder.read("shim.sh") + "# another version\n");
    folder.write("wrapper/autfilt", "#!/bin/sh\nexec \"${0%/*}/../shim/autfilt\" \"$@\"\n");
    // A circle would end at the limit on processor time.
    let call = |line: &str| call(&folder, &format!("chmod +x */autfilt; ulimit -t 5; {line} --is-empty"));
    for line in
        ["PATH=$PWD/older:$PATH autfilt", "PATH=$PWD/wrapper:$PWD/older:$PATH autfilt", "AUTFILT=autfilt autfilt"]
    {
        call(line).is(0, "Spot: --is-empty\n", "");
    }
    call("mkdir tools; ln -s $(command -v cmp) tools; PATH=$PWD/older:$PWD/shim:$PWD/tools autfilt")
        .is_refused_with("needs Spot's autfilt");
}

#[test]
fn a_shim_that_is_ended_ends_its_check() {
    let folder = installed();
    // `incl` holds the pipe `alive` open, so `cat` ends when it does, and shows what it said.
    folder.write("incl.sh", format!("#!/bin/sh\nexec '{BINARY}' \"$@\" 2> alive\n"));
    folder.shell("mkdir tmp; mkfifo alive; chmod +x incl.sh").is(0, "", "");
    for signal in ["TERM", "KILL"] {
        let start = format!("TMPDIR=tmp INCL=./incl.sh INCL_OPTIONS='-v --timeout 20 {NO_HELP}' shim/autfilt");
        let end = format!("{{ read -r started; kill -{signal} $!; cat; }} < alive");
        let ran = folder.shell(&format!("{start} --included-in=hard.ba hard.ba & {end}"));
        assert!(ran.stdout.ends_with("incl: interrupted\n"), "{ran:?}");
    }
}

#[test]
fn no_temporary_file_is_left() {
    let folder = installed();
    folder.write("two", folder.read("arbiter.hoa").repeat(2));
    let calls = "autfilt -q --included-in=response.hoa < arbiter.hoa; autfilt --included-in=response.hoa two";
    call(&folder, &format!("mkdir tmp; export TMPDIR=$PWD/tmp; {calls}; ls tmp")).is(
        0,
        "Spot: --included-in=response.hoa two\n",
        "",
    );
}
