//! Writing to standard output, standard error and files.

use std::fmt::{self, Display};
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use incl::Budget;

use super::outcome::Failure;
use super::progress;
use super::text::{Text, write_within};

const BUFFER_SIZE: usize = 1 << 16;

/// `text` with its control characters escaped, so that it can neither steer a terminal nor start a line.
pub fn printable(text: &str) -> String {
    Escaped(text, |c: char| c.is_control().then(|| c.escape_default())).to_string()
}

/// Shows a value with those characters replaced for which the function has a replacement.
pub struct Escaped<T, F>(pub T, pub F);

impl<T: Display, E: Display, F: Fn(char) -> Option<E>> Display for Escaped<T, F> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::write(&mut Escaper(out, &self.1), format_args!("{}", self.0))
    }
}

struct Escaper<'a, W, F>(&'a mut W, &'a F);

impl<W: fmt::Write, E: Display, F: Fn(char) -> Option<E>> fmt::Write for Escaper<'_, W, F> {
    fn write_str(&mut self, mut text: &str) -> fmt::Result {
        while let Some((at, c, escape)) = text.char_indices().find_map(|(at, c)| Some((at, c, self.1(c)?))) {
            write!(self.0, "{}{escape}", &text[..at])?;
            text = &text[at + c.len_utf8()..];
        }
        self.0.write_str(text)
    }
}

/// A path as it may be shown.
pub fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// Whether `stream` is a terminal that understands escape sequences.
pub fn is_screen(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub fn takes_colour(stream: &impl IsTerminal) -> bool {
    is_screen(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// The terminal's code for each colour.
#[derive(Debug, Clone, Copy)]
pub enum Colour {
    Red = 31,
    Green = 32,
    Yellow = 33,
}

/// `text` in bold and in `colour`, if `stream` takes colours.
pub fn painted(text: &str, colour: Colour, stream: &impl IsTerminal) -> String {
    if takes_colour(stream) { format!("\x1b[1;{}m{text}\x1b[0m", colour as u8) } else { text.to_owned() }
}

/// Writes `text` to standard output and flushes it.
pub fn print(text: &str) -> Result<(), Failure> {
    print_with(|out| out.write_all(text.as_bytes()))
}

/// Lets `write` write to standard output, which is buffered and then flushed.
pub fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    progress::aside(|| buffered(io::stdout().lock(), write)).map_err(Failure::of_standard_output)
}

/// Writes `text` to standard error. If that fails, there is nobody left to tell.
pub fn remark(text: &str) {
    let _ = progress::aside(|| io::stderr().write_all(text.as_bytes()));
}

/// Says on standard error what went wrong.
pub fn complain(message: impl Display) {
    remark(&format!("{} {message}\n", painted("incl:", Colour::Red, &io::stderr())));
}

/// Lets `write` fill the file at `path`, or standard output for `-`. A file appears whole or not at all.
pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    if is_standard_output(path) {
        return print_with(write);
    }
    let written = match fs::metadata(path) {
        Ok(_) if is_stream(path) => File::options().append(true).open(path).and_then(|file| buffered(file, write)),
        Ok(found) => fs::canonicalize(path).and_then(|real| replace(&real, Some(found.permissions()), write)),
        Err(_) => replace(path, None, write),
    };
    written.map_err(|error| Failure::of_write(error, |error| Failure::of_file(path, "write", &error)))
}

/// Like `write_file`, but nothing is written if `budget` runs out first.
pub fn write_file_within(
    path: &Path,
    budget: &Budget,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    if is_standard_output(path) || is_stream(path) {
        let text = Text::gather(budget, write)?;
        return write_file(path, |out| text.write_to(out));
    }
    write_file(path, |out| write_within(budget, out, write))
}

fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// A device or a pipe cannot be replaced, and neither can the file behind a descriptor.
fn is_stream(path: &Path) -> bool {
    let is_descriptor = path.starts_with("/dev/fd") || path.parent() == Some(Path::new("/dev"));
    fs::metadata(path).is_ok_and(|found| !found.is_file() || is_descriptor)
}

fn replace(
    path: &Path,
    permissions: Option<fs::Permissions>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let draft = tempfile::Builder::new().prefix(".incl-").make_in(folder, |draft| File::create_new(draft))?;
    buffered(draft.as_file(), write)?;
    permissions.map_or(Ok(()), |permissions| draft.as_file().set_permissions(permissions))?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}

fn buffered(sink: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(BUFFER_SIZE, sink);
    write(&mut sink)?;
    sink.flush()
}

/// Fails if writing to `output` would destroy one of `inputs`.
pub fn spare_inputs(output: &Path, inputs: &[PathBuf]) -> Result<(), Failure> {
    let real = fs::canonicalize(output).ok().filter(|real| real.is_file());
    if real.is_some() && inputs.iter().any(|input| fs::canonicalize(input).ok() == real) {
        return Err(Failure::usage(format_args!("{}: is an input, so it is not overwritten", output.display())));
    }
    Ok(())
}
