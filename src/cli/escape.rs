//! Keeping text from users' files harmless where it is shown.

use std::fmt::{self, Display};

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
