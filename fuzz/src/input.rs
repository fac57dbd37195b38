//! The first bytes of an input choose how the rest is read, so that each run does one job.

use crate::invariants::limits;
use marshalry::python::Release;
use marshalry::{FileOptions, Format, ocaml, python, ruby};

const FORMATS: [Format; 4] = [Format::Python, Format::Pyc, Format::Ruby, Format::Ocaml];

#[derive(Clone, Copy)]
pub struct Input<'i> {
    pub format: Format,
    /// Which Python release, counted in `Release::all`.
    pub release: u8,
    /// Which of its jobs a target does, if it has several.
    pub job: u8,
    pub bytes: &'i [u8],
}

impl<'i> Input<'i> {
    pub fn split(input: &'i [u8]) -> Self {
        let ([format, release, job], bytes) = input.split_first_chunk().unwrap_or((&[0; 3], &[]));
        Self { format: FORMATS[usize::from(*format) % FORMATS.len()], release: *release, job: *job, bytes }
    }

    pub fn joined(self) -> Vec<u8> {
        let format = FORMATS.iter().position(|format| *format == self.format).expect("every format is listed");
        [&[format as u8, self.release, self.job], self.bytes].concat()
    }

    pub fn release(self) -> Release {
        Release::all().nth(self.release.into()).unwrap_or_default()
    }

    pub fn python_options(self) -> python::ReadOptions {
        let options = python::ReadOptions::new().limits(limits());
        // A .pyc names its own release.
        if self.format == Format::Pyc { options } else { options.release(self.release()) }
    }

    pub fn ruby_options(self) -> ruby::ReadOptions {
        ruby::ReadOptions::new().limits(limits())
    }

    pub fn ocaml_options(self) -> ocaml::ReadOptions {
        ocaml::ReadOptions::new().limits(limits())
    }

    pub fn file_options(self) -> FileOptions {
        let options = FileOptions::new().format(self.format).limits(limits());
        if self.format == Format::Python { options.python(self.release()) } else { options }
    }
}
