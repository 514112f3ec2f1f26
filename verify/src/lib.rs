//! Checks a certificate of `incl` against the automata that it speaks of, and believes nothing else.
//!
//! It shares no code with `incl`. `docs/certificates.md` and `docs/certificates-2.md` in that project have the format, the
//! rules and their proofs.
//!
//! ```
//! let certificate = b"incl-certificate 1\nclaim disjoint\nend\n";
//! let automata: [(&str, &[u8]); 2] = [("A.ba", b"a,0->0"), ("B.ba", b"b,0->0")];
//! let claim = incl_verify::verify(certificate, &automata, || false).unwrap();
//! assert_eq!(claim.to_string(), "disjoint");
//! ```
#![forbid(unsafe_code)]

mod alternating;
mod automaton;
mod ba;
mod certificate;
mod claim;
#[doc(hidden)]
pub mod command;
mod cycles;
mod diagram;
mod error;
mod files;
mod formula;
mod goal;
mod hoa;
mod labels;
mod lasso;
mod link;
mod ltl;
mod meter;
mod nested;
mod product;
mod proof;
mod reading;
mod sat;
mod scanner;
mod table;
mod tableau;
mod temporal;
#[cfg(test)]
mod tests;
mod text;

pub use claim::{Claim, Question, Verified};
pub use error::{Error, Flaw};
pub use reading::Reading;
pub use text::LARGEST_FILE;

/// The claim of `certificate`, if that proves it for `automata`.
///
/// Each automaton is the name of a file and its bytes, in the order A, B1, B2, …. Any of the files may be gzipped.
/// `stop` is called often, and the check ends with [`Error::Stopped`] once it returns `true`.
pub fn verify(certificate: &[u8], automata: &[(&str, &[u8])], stop: impl FnMut() -> bool) -> Result<Claim, Error> {
    verify_with(certificate, automata, &Reading::default(), stop).map(|verified| verified.claim)
}

/// Like [`verify`], for a question with options. A formula such as `ltl:G a` is a name without bytes.
pub fn verify_with(
    certificate: &[u8],
    operands: &[(&str, &[u8])],
    reading: &Reading,
    stop: impl FnMut() -> bool,
) -> Result<Verified, Error> {
    let watch = meter::watch(stop, 8 << 10);
    let meter = meter::Meter(Some(&watch));
    let bytes = text::unpack(certificate, meter).map_err(|error| error.at("certificate"))?;
    let Ok(text) = str::from_utf8(&bytes) else { return error::bad("certificate: this is not text in UTF-8") };
    certificate::check(text.trim_start_matches('\u{feff}'), operands, reading, meter)
}
