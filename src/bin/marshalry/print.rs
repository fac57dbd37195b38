//! What the commands that print files have in common.

use crate::Context;
use crate::args::Common;
use crate::content::with_warnings;
use crate::failure::{InFile, Result, Status};
use crate::parallel::Purpose;
use crate::paths::{Named, Source};
use crate::report::Report;
use crate::walk::{Entry, Walk};
use marshalry::{ErrorKind, File};
use std::path::Path;

/// Does a job on a file, or on each piece of a stream as it arrives.
pub fn print(
    entry: Entry,
    common: &Common,
    report: &mut Report<'_>,
    mut job: impl FnMut(&File<'_>, &mut Report<'_>) -> marshalry::Result<()>,
) -> Result<()> {
    let Entry { path, source } = entry;
    let mut job = |file: &File<'_>, report: &mut Report<'_>| match job(file, report) {
        // The output has kept the cause.
        Err(error) if error.kind() == ErrorKind::Io => Ok(()),
        outcome => outcome,
    };
    match source {
        Source::Stream(mut pipe) => {
            while report.is_wanted()
                && let Some(piece) = pipe.next_piece()?
            {
                with_warnings(piece, &path, report, &mut job)?;
                report.flush();
            }
            Ok(())
        }
        source => {
            let content = source.load(&path, common)?;
            content.run(&path, &content.options(common), report, job)
        }
    }
}

impl Context<'_> {
    /// For a command that takes one file.
    pub fn print_file(
        &mut self,
        path: &Path,
        job: impl FnMut(&File<'_>, &mut Report<'_>) -> marshalry::Result<()>,
    ) -> Result<Status> {
        self.output.spare([path])?;
        let source = Named::by(path, self.common).into_file(path).in_file(path)?;
        self.print_entry(Entry { path: path.into(), source }, job)
    }

    pub fn print_entry(
        &mut self,
        entry: Entry,
        job: impl FnMut(&File<'_>, &mut Report<'_>) -> marshalry::Result<()>,
    ) -> Result<Status> {
        let (path, common) = (entry.path.clone(), self.common);
        self.alone(|report| print(entry, common, report, job)).in_file(&path)?;
        Ok(Status::Fine)
    }

    /// Prints each file of a walk. One that fails does not stop the others.
    pub fn print_each(&mut self, walk: Walk<'_>, job: impl Fn(Entry, &mut Report<'_>) -> Result<()> + Sync) -> Status {
        let mut status = Status::Fine;
        let work = |entry: Entry, report: &mut Report<'_>| {
            let path = entry.path.clone();
            let outcome = job(entry, report);
            report.status(&path, outcome)
        };
        self.each(walk, Purpose::Listing, work, |of_file| status = status.max(of_file));
        status
    }
}
