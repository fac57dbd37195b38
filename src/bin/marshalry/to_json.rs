//! `to-json`.

use crate::args::{Common, ToJson};
use crate::failure::{Failure, InFile, Result, Status};
use crate::paths::{PYC_EXTENSIONS, Source, has_extension};
use crate::report::Report;
use crate::walk::{Entry, Walk};
use crate::{Context, escape};
use marshalry::{Format, JsonOptions};
use std::fmt::{self, Write};

pub fn run(arguments: &ToJson, context: &mut Context) -> Result<Status> {
    let (common, options) = (context.common, JsonOptions::new().refs(arguments.refs).blocks(arguments.blocks));
    let mut walk = Walk::new(&arguments.paths, arguments.selection, common, context)?;
    if !walk.is_one_file {
        if arguments.exact {
            return Err(Failure::trouble("--exact takes one file, and no folder or archive"));
        }
        return Ok(context.print_each(walk, |entry, report| line_of_file(entry, &options, common, report)));
    }
    let Some(Entry { path, source }) = walk.next() else { return Ok(Status::Fine) };
    if matches!(source, Source::Stream(_)) && !arguments.exact {
        return context.print_entry(Entry { path, source }, |file, out| file.to_json_with(&options, out));
    }
    let content = source.load(&path, common).in_file(&path)?;
    // `p4 -G` prints nothing when nothing matches. An empty .pyc is always a fault.
    let is_pyc = common.format == Some(Format::Pyc) || has_extension(&path, PYC_EXTENSIONS);
    if content.packed().is_empty() && !is_pyc && !arguments.exact {
        return Ok(Status::Fine);
    }
    context.print_entry(Entry { path, source: Source::Loaded(Box::new(content)) }, |file, out| {
        if arguments.exact { file.to_exact_json(out) } else { file.to_json_with(&options, out) }
    })
}

/// A file that fails must leave no broken JSON among the others. So a short line is held back until it is whole, and a
/// long one is written only after a trial run.
fn line_of_file(entry: Entry, options: &JsonOptions, common: &Common, report: &mut Report<'_>) -> Result<()> {
    let Entry { path, source } = entry;
    let content = source.load(&path, common)?;
    let options = options.clone().path(escape::lossless(&path));
    content.run(&path, &content.options(common), report, |file, report| {
        let mut trial = Trial(Some(String::new()));
        file.to_json_with(&options, &mut trial)?;
        match trial.0 {
            Some(line) => report.put(&line),
            // After the trial only the output can fail, and that has kept the cause.
            None => drop(file.to_json_with(&options, report)),
        }
        Ok(())
    })
}

/// Keeps the text unless it grows long.
struct Trial(Option<String>);

impl Write for Trial {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        const LONG: usize = 1 << 19;
        self.0.take_if(|kept| kept.len() + text.len() > LONG);
        self.0.iter_mut().for_each(|kept| kept.push_str(text));
        Ok(())
    }
}
