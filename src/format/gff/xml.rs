//! XML as elements that a reader asks for one at a time, with names in lower case and texts trimmed.

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::base::budget::Meter;
use crate::format::fault::{Fault, shortened};

pub struct Xml<'a, 'b> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    /// The elements that are open.
    depth: usize,
    pub meter: &'a mut Meter<'b>,
}

/// An element whose start has been read.
pub struct Element<'a> {
    /// In lower case.
    pub name: String,
    pub offset: usize,
    start: BytesStart<'a>,
}

impl Element<'_> {
    /// The value of an attribute, trimmed and in lower case.
    pub fn attribute(&self, name: &str) -> Result<Option<String>, Fault> {
        let malformed = |cause: &dyn std::fmt::Display| malformed(self.offset, cause);
        let mut found = None;
        // The crate's own search for repeated attributes would look at each pair of them.
        for attribute in self.start.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| malformed(&error))?;
            if attribute.key.0.eq_ignore_ascii_case(name) {
                let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| malformed(&error))?;
                if found.replace(value.trim().to_ascii_lowercase()).is_some() {
                    return Err(malformed(&format_args!("the attribute {name} is given twice")));
                }
            }
        }
        Ok(found)
    }

    /// The fault of an element that does not belong where it stands.
    pub fn misplaced(&self, parent: &str) -> Fault {
        let name = shortened(self.start.name().0);
        Fault::at(self.offset, format!("the element <{name}> is unknown in <{parent}>, or given twice"))
    }
}

fn malformed(offset: usize, cause: &dyn std::fmt::Display) -> Fault {
    Fault::at(offset, format!("the XML is malformed: {}", shortened(&cause.to_string())))
}

impl<'a, 'b> Xml<'a, 'b> {
    pub fn new(text: &'a str, meter: &'a mut Meter<'b>) -> Self {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        Xml { text, reader, depth: 0, meter }
    }

    /// The next child of the open element, which the caller must read to its end. `None` closes the open element.
    pub fn child(&mut self) -> Result<Option<Element<'a>>, Fault> {
        loop {
            match self.event()? {
                (offset, Event::Start(start)) => {
                    return Ok(Some(Element { name: start.name().0.to_ascii_lowercase(), offset, start }));
                }
                (_, Event::End(_) | Event::Eof) => return Ok(None),
                (_, Event::Text(text)) if text.trim().is_empty() => {}
                (offset, Event::Text(_) | Event::CData(_) | Event::GeneralRef(_)) => {
                    let blank = self.text[offset..].len() - self.text[offset..].trim_start().len();
                    return Err(Fault::at(offset + blank, "expected an element, but found text"));
                }
                _ => {}
            }
        }
    }

    /// The text of the open element, which this closes.
    pub fn text(&mut self) -> Result<String, Fault> {
        let mut text = String::new();
        loop {
            match self.event()? {
                (_, Event::Text(piece)) => text.push_str(&piece),
                (_, Event::CData(piece)) => text.push_str(&piece),
                (offset, Event::GeneralRef(name)) => {
                    match (name.resolve_char_ref(), resolve_predefined_entity(&name)) {
                        (Ok(Some(c)), _) => text.push(c),
                        (_, Some(piece)) => text.push_str(piece),
                        _ => return Err(Fault::at(offset, format!("the entity &{}; is unknown", shortened(&name)))),
                    }
                }
                (offset, Event::Start(_)) => return Err(Fault::at(offset, "expected text, but found an element")),
                (_, Event::End(_) | Event::Eof) => return Ok(text.trim().to_owned()),
                _ => {}
            }
        }
    }

    /// Closes the open element, whatever it holds.
    pub fn skip(&mut self) -> Result<(), Fault> {
        let depth = self.depth;
        while self.depth >= depth {
            self.event()?;
        }
        Ok(())
    }

    /// The next event with its offset. The end of the text is one only where no element is open.
    fn event(&mut self) -> Result<(usize, Event<'a>), Fault> {
        let offset = self.boundary(self.reader.buffer_position());
        let event = self.reader.read_event();
        let event = event.map_err(|error| malformed(self.boundary(self.reader.error_position()), &error))?;
        self.meter.tick(20 + event.len() / 8)?;
        match event {
            Event::Start(_) => self.depth += 1,
            Event::End(_) => self.depth -= 1,
            Event::Eof if self.depth > 0 => {
                return Err(Fault::at(offset, "an element is not closed: the file is truncated"));
            }
            _ => {}
        }
        Ok((offset, event))
    }

    fn boundary(&self, position: u64) -> usize {
        (0..=(position as usize).min(self.text.len())).rfind(|&at| self.text.is_char_boundary(at)).unwrap_or(0)
    }
}
