//! The commands that make one new file: `from-json` and `fix-header`.

use crate::Context;
use crate::args::{FromJson, Keys, Strings};
use crate::content::with_warnings;
use crate::failure::{Failure, InFile, Result, Status};
use crate::input;
use crate::paths::{Named, container};
use marshalry::envelope;
use marshalry::python::{Pyc, ReadOptions};
use marshalry::{ErrorKind, File, FileOptions, Format};
use std::path::Path;

pub fn from_json(arguments: &FromJson, context: &mut Context) -> Result<Status> {
    let (path, format) = (&arguments.file, context.common.format);
    if arguments.strings.is_some() && format != Some(Format::Python) {
        return Err(Failure::trouble("--strings is for --format python"));
    }
    if arguments.keys.is_some() && format != Some(Format::Ruby) {
        return Err(Failure::trouble("--keys is for --format ruby"));
    }
    let options = context.common.file_options();
    let options = options.byte_strings(arguments.strings == Some(Strings::Bytes));
    let options = options.symbol_keys(arguments.keys == Some(Keys::Symbols));
    context.output.spare([path])?;
    let json = input::read(path, &context.common.limits()).in_file(path)?;
    let bytes = match (arguments.exact, format) {
        (true, _) => marshalry::from_exact_json(&json, &options),
        (false, Some(Format::Python | Format::Ruby)) => marshalry::from_json(&json, &options),
        // The exact form names itself, and nothing else can be meant.
        (false, _) => match marshalry::from_exact_json(&json, &options) {
            Err(error) if error.kind() == ErrorKind::UnknownFormat => {
                let usage = "plain JSON needs --format python or --format ruby. The other formats are made only of \
                             what to-json --exact wrote";
                return Err(Failure::trouble(usage).in_file(path));
            }
            converted => converted,
        },
    };
    let mut bytes = bytes.in_file(path)?;
    if !arguments.wrap.is_empty() {
        bytes = envelope::wrap(&bytes, &arguments.wrap)?;
    }
    context.output.put_binary(&bytes)?;
    Ok(Status::Fine)
}

pub fn fix_header(path: &Path, context: &mut Context) -> Result<Status> {
    let common = context.common;
    let content = Named::load(path, common).in_file(path)?;
    // The output may replace a plain file, whose new form it is, but not what the code was taken out of.
    if container(path) != path || !content.innermost().wrappers().is_empty() {
        context.output.spare([path])?;
    }
    let item = context.alone(|report| content.unwrapped(path, report)).in_file(path)?;
    let options = common.python.or(content.release).into_iter().fold(common.python_options(), ReadOptions::release);
    let fixed = Pyc::fix_header(item.bytes(), &options).in_file(path)?;
    // A release that was named may not be the one that the bytecode tells, and would then crash on it.
    let file = File::with_options(&fixed, &FileOptions::new().limits(common.limits())).in_file(path)?;
    context.alone(|report| with_warnings(file, path, report, |file, _| file.parse())).in_file(path)?;
    context.output.put_binary(&fixed)?;
    Ok(Status::Fine)
}
