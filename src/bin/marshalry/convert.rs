//! The commands that make one new file: `from-json` and `fix-header`.

use crate::Context;
use crate::args::{Common, FromJson, Keys, Strings};
use crate::failure::{Failure, InFile, Result, Status};
use crate::input;
use crate::paths::{Named, container};
use marshalry::envelope::{self, Item};
use marshalry::python::{Pyc, ReadOptions};
use marshalry::{ErrorKind, File, Format};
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
    let release = match (common.python.or(content.release), candidates(item, common).as_slice()) {
        (Some(release), _) => Some(release),
        (None, []) => None,
        (None, [only]) => Some(only.parse()?),
        (None, several) => {
            let message = format!("the code could be of {}", several.join(" or "));
            return Err(Failure::bad(message).with_hint("Name the release that wrote it with --python").in_file(path));
        }
    };
    let options = release.into_iter().fold(common.python_options(), ReadOptions::release);
    context.output.put_binary(&Pyc::fix_header(item.bytes(), &options).in_file(path)?)?;
    Ok(Status::Fine)
}

/// The releases that code without any header could be of.
fn candidates(item: &Item<'_>, common: &Common) -> Vec<&'static str> {
    File::from_item(item, &common.file_options()).map(|file| file.candidates()).unwrap_or_default()
}
