//! The certificates of a batch: a file for each pair, named after its line.

use std::fs;
use std::path::PathBuf;

use super::list::Entry;
use crate::cli::evidence::Evidence;
use crate::cli::files;
use crate::cli::outcome::Failure;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Evidence")]
pub struct Certificates {
    /// Write the evidence for each verdict to DIR/LINE.cert, which incl-verify checks
    #[arg(long = "certificates", alias = "certificate", value_name = "DIR")]
    folder: Option<PathBuf>,
    /// Gzip these files, as DIR/LINE.cert.gz
    #[arg(long, requires = "folder")]
    gzip: bool,
    /// Give a verdict only once the independent checker has accepted its evidence
    #[arg(long)]
    certify: bool,
}

impl Certificates {
    /// Makes the folder. Fails if a certificate would replace a file of `entries`, or one of the `other` inputs.
    pub fn prepare<'a>(&self, entries: &'a [Entry], other: impl Iterator<Item = &'a PathBuf>) -> Result<(), Failure> {
        let Some(folder) = &self.folder else { return Ok(()) };
        let outputs = entries.iter().filter_map(|entry| self.evidence(entry).certificate);
        files::spare_inputs_from_all(outputs, entries.iter().flat_map(Entry::paths).flatten().chain(other))?;
        fs::create_dir_all(folder).map_err(|error| Failure::of_file(folder, "create", &error))
    }

    pub fn evidence(&self, entry: &Entry) -> Evidence {
        let path = |folder: &PathBuf| folder.join(format!("{}.cert{}", entry.line, if self.gzip { ".gz" } else { "" }));
        Evidence { certificate: self.folder.as_ref().map(path), certify: self.certify }
    }
}
