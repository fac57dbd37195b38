//! `dis`.

use crate::args::Dis;
use crate::failure::{Failure, Result, Status};
use crate::messages::Level;
use crate::print::print;
use crate::report::Report;
use crate::walk::{Entry, Walk};
use crate::{Context, escape};
use marshalry::{DisOptions, File, Format, ShowOptions};
use std::fmt::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

pub fn run(arguments: &Dis, style: &ShowOptions, context: &mut Context) -> Result<Status> {
    let common = context.common;
    let options =
        arguments.name.iter().fold(DisOptions::new(), DisOptions::name).show(style.clone().full(arguments.full));
    let mut walk = Walk::new(&arguments.paths, arguments.selection, common, context)?;
    let (is_one_file, has_listed) = (walk.is_one_file, AtomicBool::new(false));
    let list = |path: &Path, file: &File<'_>, report: &mut Report<'_>| {
        if !matches!(file.format(), Format::Python | Format::Pyc) {
            return Ok(());
        }
        let mut out = Headed { heading: None, report };
        let count = if arguments.json {
            file.dis(&options.clone().json(escape::lossless(path)), &mut out)
        } else {
            out.heading = (!is_one_file).then(|| format!("==> {} <==\n", escape::name(path)));
            file.dis(&options, &mut out)
        };
        // An error may come after some of the listing.
        has_listed.fetch_or(count.as_ref().map_or(true, |&count| count > 0), Ordering::Relaxed);
        if !is_one_file && !arguments.json && out.heading.is_none() {
            report.put("\n");
        }
        count.map(drop)
    };
    let nothing = match arguments.name.as_slice() {
        [] => "no Python code was found".into(),
        names => format!("no code object is named {}", names.join(" or ")),
    };
    if let Some(entry) = is_one_file.then(|| walk.next()).flatten() {
        let path = entry.path.clone();
        context.print_entry(entry, |file, report| list(&path, file, report))?;
        return if has_listed.into_inner() { Ok(Status::Fine) } else { Err(Failure::bad(nothing).in_file(&path)) };
    }
    let status = context.print_each(walk, |entry: Entry, report| {
        let path = entry.path.clone();
        print(entry, common, report, |file, report| list(&path, file, report))
    });
    if !has_listed.into_inner() && status == Status::Fine {
        context.messages.print(Level::Warning, &nothing);
    }
    Ok(status)
}

/// Puts a heading before the first text, so that a file without code gets none.
struct Headed<'a, 'r> {
    heading: Option<String>,
    report: &'a mut Report<'r>,
}

impl Write for Headed<'_, '_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if let Some(heading) = self.heading.take_if(|_| !text.is_empty()) {
            self.report.put(&heading);
        }
        self.report.write_str(text)
    }
}
