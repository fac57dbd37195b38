//! `check`.

use crate::args::{Check, Common};
use crate::content::{Content, with_warnings, wrapper_list};
use crate::failure::{Failure, Result, Status};
use crate::parallel::Purpose;
use crate::paths::{PYC_EXTENSIONS, Source, has_extension};
use crate::report::Report;
use crate::walk::{self, Entry, Walk};
use crate::{Context, escape, source};
use marshalry::python::Document;
use marshalry::{File, Format};
use std::path::Path;

/// What a file was read as, whether or not it passes.
#[derive(Default)]
struct Reading {
    format: Option<Format>,
    release: Option<String>,
    candidates: Vec<&'static str>,
}

impl Reading {
    fn of(file: &File<'_>) -> Self {
        Self { format: Some(file.format()), release: file.release(), candidates: file.candidates() }
    }
}

pub fn run(arguments: &Check, context: &mut Context) -> Result<Status> {
    let common = context.common;
    let mut walk = Walk::new(&arguments.paths, arguments.selection, common, context)?;
    let mut first_two = Vec::new();
    match &arguments.source {
        Some(Some(named)) => {
            context.output.spare([named])?;
            first_two.extend(walk.by_ref().take(2));
            if first_two.len() > 1 {
                return Err(Failure::trouble(
                    "--source=FILE is for one .pyc. A plain --source finds the source of each",
                ));
            }
        }
        Some(None) => context.output.spare(source::of_all(&arguments.paths))?,
        None => {}
    }
    let work = |entry: Entry, report: &mut Report<'_>| {
        let (path, mut reading) = (entry.path.clone(), Reading::default());
        let verdict = check(entry, arguments, common, report, &mut reading);
        if !arguments.json {
            return report.status(&path, verdict);
        }
        report.line(&json_line(&path, &reading, &verdict));
        verdict.map_or_else(|failure| failure.status, |()| Status::Fine)
    };
    let (mut status, mut checked, mut failed) = (Status::Fine, 0, 0);
    context.each(first_two.into_iter().chain(walk), Purpose::Verdict, work, |of_file| {
        status = status.max(of_file);
        checked += 1;
        failed += usize::from(of_file != Status::Fine);
    });
    if !arguments.json {
        let outcome = match (failed, checked) {
            (0, 0) => "none has a usual extension. --all-files takes every file".into(),
            (0, _) => "ok".into(),
            _ => format!("{failed} failed"),
        };
        context.output.put(format!("{} checked: {outcome}\n", walk::files(checked)).as_bytes());
    }
    Ok(status)
}

fn check(
    entry: Entry,
    arguments: &Check,
    common: &Common,
    report: &mut Report<'_>,
    reading: &mut Reading,
) -> Result<()> {
    let Entry { path, source } = entry;
    let mut check_file = |file: &File<'_>, _: &mut Report<'_>| {
        // Telling the release of bare code takes parsing, which only the JSON has a use for.
        if reading.format.is_none() && arguments.json {
            *reading = Reading::of(file);
        }
        reading.format = Some(file.format());
        file.check()
    };
    let content = match source {
        Source::Stream(mut pipe) => {
            while let Some(piece) = pipe.next_piece()? {
                with_warnings(piece, &path, report, &mut check_file)?;
            }
            return Ok(());
        }
        source => source.load(&path, common)?,
    };
    let is_named_pyc = has_extension(&path, PYC_EXTENSIONS);
    let mut options = content.options(common);
    // Python would not import what has this name and no header, however sound its code is.
    if is_named_pyc && common.format.is_none() && is_bare_code(&content, common) {
        options = options.format(Format::Pyc);
    }
    content.run(&path, &options, report, check_file)?;
    let wrappers = content.innermost().wrappers();
    if is_named_pyc && !wrappers.is_empty() {
        let message = format!("Python would not import it, as it is wrapped in {}", wrapper_list(wrappers));
        return Err(Failure::bad(message).with_hint("marshalry extract unwraps it"));
    }
    if let (Some(named), Some(Format::Pyc)) = (&arguments.source, reading.format) {
        let source = named.clone().map_or_else(|| source::find(&path), Ok)?;
        source::fresh(&source, File::from_item(content.innermost(), &options)?.to_pyc()?.header(), &common.limits())?;
    }
    Ok(())
}

/// Whether the content is a code object without a header, or may be one of another release.
fn is_bare_code(content: &Content, common: &Common) -> bool {
    let bytes = content.innermost().bytes();
    File::with_options(bytes, &common.file_options()).is_ok_and(|file| file.format() == Format::Python)
        && Document::parse_with(bytes, &common.python_options()).map_or(true, |it| it.root().as_code().is_some())
}

fn json_line(path: &Path, reading: &Reading, verdict: &Result<()>) -> String {
    let optional = |text: Option<&str>| text.map_or("null".into(), |text| escape::json(text.as_bytes()));
    let mut line = format!(
        "{{\"path\": {}, \"format\": {}, \"release\": {}, \"ok\": {}",
        escape::json_path(path),
        optional(reading.format.map(Format::name)),
        optional(reading.release.as_deref()),
        verdict.is_ok(),
    );
    if !reading.candidates.is_empty() {
        line += &format!(", \"candidates\": {}", escape::json_list(&reading.candidates));
    }
    if let Err(failure) = verdict {
        let offset = failure.offset.map_or("null".into(), |offset| offset.to_string());
        line += &format!(
            ", \"error\": {{\"message\": {}, \"offset\": {offset}}}",
            escape::json(failure.message.as_bytes())
        );
    }
    line + "}"
}
