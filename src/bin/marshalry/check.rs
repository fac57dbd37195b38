//! `check`.

use crate::args::{Check, Common};
use crate::failure::{Failure, Result, Status};
use crate::input::{self, has_extension};
use crate::messages::Messages;
use crate::walk::{self, Found, Load};
use crate::{Context, escape, normalize, source};
use marshalry::python::Document;
use marshalry::{File, Format};
use std::path::Path;

/// What a folder is searched for, beside `.pyc` files.
const EXTENSIONS: &[&str] = &[
    "marshal", "prof", "pstats", "ri", "rxdata", "rvdata", "rvdata2", "cmi", "cmt", "cmti", "cmo", "cma", "cmx", "cmxa",
];

/// What a file was read as, whether or not it passes.
#[derive(Default)]
struct Reading {
    format: Option<Format>,
    release: Option<String>,
}

pub fn run(arguments: &Check, context: &mut Context) -> Result<Status> {
    let found = walk::find(&arguments.paths, context.messages, |entry| {
        let path = entry.path();
        (arguments.all_files || has_extension(path, EXTENSIONS) || has_extension(path, normalize::EXTENSIONS))
            && (entry.file_type().is_file() || path.is_file())
    });
    context.output.spare(found.iter().map(|found| &found.path))?;
    match &arguments.source {
        Some(Some(named)) => context.output.spare([named])?,
        Some(None) => context.output.spare(found.iter().filter_map(|found| source::find(&found.path).ok()))?,
        None => {}
    }
    if matches!(arguments.source, Some(Some(_))) && found.len() > 1 {
        return Err(Failure::trouble("--source=FILE is for one .pyc. A plain --source finds the source of each"));
    }
    let (common, mut status, mut failed) = (context.common, Status::Fine, 0);
    let messages = context.messages;
    let work = |found: &Found| {
        let mut reading = Reading::default();
        let verdict = found.path().and_then(|path| check(path, arguments, common, messages, &mut reading));
        (reading, verdict)
    };
    walk::each(&found, Load::Computing, !arguments.json, work, |found, (reading, verdict)| {
        if arguments.json {
            context.output.put(json_line(&found.path, &reading, &verdict).as_bytes());
            context.output.flush();
        }
        if let Err(failure) = verdict {
            (status, failed) = (status.max(failure.status), failed + 1);
            if !arguments.json {
                context.messages.error(&failure.in_file(&found.path));
            }
        }
    });
    if !arguments.json {
        let outcome = match (failed, found.len()) {
            (0, 0) => "none has a usual extension. --all-files takes every file".into(),
            (0, _) => "ok".into(),
            _ => format!("{failed} failed"),
        };
        context.output.put(format!("{} checked: {outcome}\n", walk::files(found.len())).as_bytes());
    }
    Ok(status)
}

fn check(path: &Path, arguments: &Check, common: &Common, messages: Messages, reading: &mut Reading) -> Result<()> {
    let (bytes, options) = (input::read(path, &common.limits())?, common.file_options());
    let mut file = File::with_options(&bytes, &options)?;
    // Python would not import what has this name and no header, however sound its code is.
    if common.format.is_none()
        && file.format() == Format::Python
        && has_extension(path, normalize::EXTENSIONS)
        && is_code(&bytes, common)
    {
        file = File::with_options(&bytes, &options.format(Format::Pyc))?;
    }
    *reading = Reading { format: Some(file.format()), release: file.release() };
    let listener = messages.listener(path);
    file.clone().on_warning(&listener).check()?;
    if let (Some(named), Format::Pyc) = (&arguments.source, file.format()) {
        let source = named.clone().map_or_else(|| source::find(path), Ok)?;
        source::fresh(&source, file.to_pyc()?.header(), &common.limits())?;
    }
    Ok(())
}

/// Whether bare bytes are a code object, or may be one of another release.
fn is_code(bytes: &[u8], common: &Common) -> bool {
    Document::parse_with(bytes, &common.python_options()).map_or(true, |document| document.root().as_code().is_some())
}

fn json_line(path: &Path, reading: &Reading, verdict: &Result<()>) -> String {
    let optional = |text: Option<&str>| text.map_or("null".into(), |text| escape::json(text.as_bytes()));
    let error = verdict.as_ref().err().map(|failure| {
        let offset = failure.offset.map_or("null".into(), |offset| offset.to_string());
        format!(", \"error\": {{\"message\": {}, \"offset\": {offset}}}", escape::json(failure.message.as_bytes()))
    });
    format!(
        "{{\"path\": {}, \"format\": {}, \"release\": {}, \"ok\": {}{}}}\n",
        escape::json(path.as_os_str().as_encoded_bytes()),
        optional(reading.format.map(Format::name)),
        optional(reading.release.as_deref()),
        verdict.is_ok(),
        error.unwrap_or_default(),
    )
}
