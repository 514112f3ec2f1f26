//! No output destroys an input or another output, however the file is reached.

use crate::Folder;

/// Other ways to the file `f`.
const SPELLINGS: [&str; 6] = ["f", "./f", "sub/../f", "$PWD/f", "link", "here/f"];

fn folder() -> Folder {
    let folder = Folder::new();
    folder.shell("mkdir sub; ln -s f link; ln -s . here").is(0, "", "");
    folder
}

#[test]
fn two_outputs_do_not_share_a_file() {
    let folder = folder();
    for options in [["--dot", "--lasso-hoa"], ["--dot", "--certificate"], ["--lasso-hoa", "--certificate"]] {
        for other in SPELLINGS {
            let line = format!("$INCL {} f {} {other} locking.ba worker.ba", options[0], options[1]);
            folder.shell(&line).is_refused_with("is also the output f");
        }
    }
    assert!(!folder.names().contains(&"f".to_owned()));
    folder.run("--dot - --lasso-hoa /dev/stdout locking.ba worker.ba").is_refused_with("is also the output");
    folder.shell("$INCL --dot f locking.ba worker.ba > link").is_refused_with("is standard output already");
    folder
        .shell("ln -s worker.hoa sub/locking.hoa; $INCL convert --out-dir sub worker.ba locking.ba")
        .is_refused_with("is also");
    folder.run("-q --dot /dev/null --lasso-hoa /dev/null locking.ba worker.ba").is(1, "", "");
}

#[test]
fn no_output_replaces_an_input() {
    let folder = folder();
    let content = folder.read("response.hoa");
    folder.write("f", &content);
    folder.shell("ln f hard").is(0, "", "");
    let questions = ["empty --dot", "universal --lasso-hoa", "empty --certificate", "empty ltl:1 --dot f --assume"];
    for command in ["reduce -o", "complement -o", "convert -o"].into_iter().chain(questions) {
        let output = if command.ends_with("--assume") { "" } else { "f" };
        for input in SPELLINGS.into_iter().chain(["hard", "'f#1'", "- < f", "/dev/stdin < link"]) {
            folder.shell(&format!("$INCL {command} {output} {input}")).is_refused_with("f: is an input");
        }
    }
    folder.run("convert --to ba --out-dir new/.. worker.ba").is_refused_with("is an input");
    folder.write("1.cert", "worker.ba\tlocking.ba");
    folder.shell("$INCL batch --certificates . - < 1.cert").is_refused_with("is an input");
    folder.write("requests", "{\"op\":\"load\",\"path\":\"f\"}\n{\"op\":\"export\",\"path\":\"requests\"}\n");
    assert!(folder.shell("$INCL serve < requests").stdout.contains("requests: is an input"));
    assert_eq!(folder.read("f"), content);
}

#[test]
fn nothing_is_printed_into_an_input() {
    let folder = folder();
    let content = folder.read("response.hoa");
    folder.write("f", &content);
    for line in ["reduce f", "convert - < f", "inspect f", "empty link", "empty --each f", "batch f"] {
        folder.shell(&format!("$INCL {line} >> f")).is_refused_with("is an input");
    }
    assert_eq!(folder.read("f"), content);
}
