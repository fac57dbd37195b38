//! `normalize`.

use crate::args::{Common, HashMode, Normalize};
use crate::failure::{Failure, InFile, Result, Status};
use crate::input::{self, Opened, has_extension, is_standard};
use crate::replace::{self, Replacement};
use crate::walk::{self, Found, Load};
use crate::{Context, escape, source};
use marshalry::python::NormalizeOptions;
use marshalry::{File, Format};
use std::collections::HashMap;
use std::fs::Metadata;
use std::io::{self, Write};
use std::path::Path;

pub const EXTENSIONS: &[&str] = &["pyc", "pyo"];

pub fn run(arguments: &Normalize, context: &mut Context) -> Result<Status> {
    let common = context.common;
    if arguments.check || (common.output.is_none() && !arguments.paths.iter().any(|path| is_standard(path))) {
        return Ok(in_place(arguments, context));
    }
    let path = match arguments.paths.as_slice() {
        [path] if is_standard(path) || !path.is_dir() => path,
        _ => return Err(Failure::trouble("with -o or -, normalize takes one file")),
    };
    let bytes = input::read(path, &common.limits()).in_file(path)?;
    context.put_binary(&normalized(path, &bytes, arguments, common).in_file(path)?)?;
    Ok(Status::Fine)
}

fn in_place(arguments: &Normalize, context: &mut Context) -> Status {
    // A symbolic link in a folder may lead out of it, so only those that are named are followed.
    let found =
        walk::find(&arguments.paths, |entry| entry.file_type().is_file() && has_extension(entry.path(), EXTENSIONS));
    let (files, common) = (by_identity(found), context.common);
    let (mut status, mut changed, mut failed) = (Status::Fine, 0, 0);
    walk::each(
        &files,
        if arguments.check { Load::Computing } else { Load::Waiting },
        true,
        |names| rewrite(names, arguments, common),
        |names, outcome| match outcome {
            Ok(false) => {}
            Ok(true) => {
                changed += 1;
                if arguments.check {
                    status = status.max(Status::Bad);
                    context.output.put(format!("{}: not normalized\n", escape::name(&names[0].path)).as_bytes());
                    context.output.flush();
                }
            }
            Err(failure) => {
                (status, failed) = (status.max(failure.status), failed + 1);
                failure.in_file(&names[0].path).print(context.error_color);
            }
        },
    );
    let verb = if arguments.check { "would change" } else { "changed" };
    let failures = if failed == 0 { String::new() } else { format!(", {failed} failed") };
    context.output.put(format!("{}: {changed} {verb}{failures}\n", walk::files(files.len())).as_bytes());
    status
}

/// Gathers the names of each file, so that it is rewritten once and its hard links stay links.
fn by_identity(found: Vec<Found>) -> Vec<Vec<Found>> {
    let (mut files, mut positions) = (Vec::<Vec<Found>>::new(), HashMap::new());
    for found in found {
        let identity = found.path.metadata().ok().as_ref().and_then(replace::identity);
        match identity.map(|identity| *positions.entry(identity).or_insert(files.len())) {
            Some(position) if position < files.len() => files[position].push(found),
            _ => files.push(vec![found]),
        }
    }
    files
}

/// Whether the file changes.
fn rewrite(names: &[Found], arguments: &Normalize, common: &Common) -> Result<bool> {
    let path = names[0].path()?;
    if is_standard(path) {
        let old = input::read(path, &common.limits())?;
        return Ok(normalized(path, &old, arguments, common)? != old);
    }
    // It stays open to the end. Else the rename would free its blocks, and wait for that with the folder locked.
    let old = Opened::new(path, &common.limits())?;
    let (new, metadata) = (normalized(path, &old.bytes, arguments, common)?, &old.metadata);
    if new == old.bytes || arguments.check {
        return Ok(new != old.bytes);
    }
    if !metadata.is_file() {
        return Err(Failure::trouble("this is no regular file, and cannot be replaced. Use -o"));
    }
    write(path, &new, metadata, arguments.sync)
        .map_err(|error| Failure::from(error).about("cannot be replaced").with_hint("It is left as it was"))?;
    for other in &names[1..] {
        // A symbolic link, or the same name given twice, has the new content already.
        if replace::identity(&other.path.metadata()?) == replace::identity(metadata) {
            replace::relink(path, &other.path).in_file(&other.path)?;
        }
    }
    Ok(true)
}

fn write(path: &Path, bytes: &[u8], old: &Metadata, sync: bool) -> io::Result<()> {
    let replacement = Replacement::of(path, true)?;
    replacement.file().write_all(bytes)?;
    replacement
        .inherit(old)
        .map_err(|error| io::Error::other(format!("its owner and mode cannot be kept: {error}")))?;
    replacement.file().set_modified(old.modified()?)?;
    replacement.commit(sync)
}

fn normalized(path: &Path, bytes: &[u8], arguments: &Normalize, common: &Common) -> Result<Vec<u8>> {
    let pyc =
        common.parse_pyc(bytes).or_else(|error| match File::with_options(bytes, &common.file_options())?.format() {
            format if format == Format::Pyc || has_extension(path, EXTENSIONS) => Err(error.into()),
            format => Err(Failure::bad(format!("normalize is for .pyc files, and this has the format {format}"))),
        })?;
    let options = arguments.mtime.into_iter().fold(NormalizeOptions::new(), NormalizeOptions::mtime);
    let options = arguments.replace_prefix.iter().fold(options, |options, (old, new)| options.replace_prefix(old, new));
    let options = arguments.strip_prefix.iter().fold(options, |options, prefix| options.strip_prefix(prefix));
    // Only a fresh file gets a hash: it would make stale code pass for that of the source.
    let source = || source::fresh(&source::find(path)?, pyc.header(), &common.limits());
    Ok(pyc.normalize(&match arguments.hash {
        Some(HashMode::Checked) => options.checked_hash(&source()?),
        Some(HashMode::Unchecked) => options.unchecked_hash(&source()?),
        None => options,
    })?)
}
