//! Standard output and named files that cannot be written, or not as they stand.

use crate::Folder;

#[test]
fn a_closed_or_read_only_standard_output_is_an_error() {
    let folder = Folder::new();
    folder.write("list", "worker.ba\tlocking.ba\n");
    for redirection in [">&-", "<&- >&-", "1< list"] {
        for line in ["complement response.hoa", "convert worker.ba", "inspect worker.ba", "batch list", "--help", "man"]
        {
            folder.shell(&format!("$INCL {line} {redirection}")).is_refused_with("standard output: cannot write");
        }
        folder.shell(&format!("$INCL --json worker.ba locking.ba {redirection}")).is_refused_with("cannot write");
        folder.shell(&format!("$INCL -q locking.ba worker.ba {redirection}")).is(1, "", "");
        folder.shell(&format!("$INCL complement -o out response.hoa {redirection}")).is(0, "", "");
    }
    folder.shell("$INCL complement response.hoa 1<> /dev/null").is(0, "", "");
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let folder = Folder::new();
    folder.write("kept", "precious");
    folder.shell("chmod 444 kept; ln -s kept link").is(0, "", "");
    for line in ["complement -o kept response.hoa", "convert -o link worker.ba", "--dot kept locking.ba worker.ba"] {
        folder.run(line).is_refused_with("cannot write: the file is read-only");
    }
    assert_eq!(folder.read("kept"), "precious");
}

#[test]
fn links_are_followed_even_to_nothing() {
    let folder = Folder::new();
    folder.shell("mkdir sub; ln -s sub/second first; ln -s new sub/second; ln -s loop loop").is(0, "", "");
    folder.run("convert -o first worker.ba").is(0, "", "");
    assert_eq!(folder.read("sub/new"), folder.run("convert worker.ba").stdout);
    folder.run("convert -o loop worker.ba").is_refused_with("symbolic links");
    folder.shell("test -L first && test -L sub/second && test -L loop").is(0, "", "");
}
