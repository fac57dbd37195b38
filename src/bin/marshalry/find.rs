//! `find`.

use crate::args::{self, Common, Selection};
use crate::failure::{Failure, Result, Status};
use crate::messages::Level;
use crate::parallel::Purpose;
use crate::paths::inside;
use crate::report::Report;
use crate::walk::{Entry, Walk};
use crate::{Context, escape};
use marshalry::envelope::Find;
use std::path::{Path, PathBuf};

pub fn run(arguments: &args::Find, context: &mut Context) -> Result<Status> {
    let common = context.common;
    let walk =
        Walk::new(&arguments.paths, Selection { all_files: true, archives: arguments.archives }, common, context)?;
    let (mut status, mut total) = (Status::Fine, 0);
    let work = |entry, report: &mut Report<'_>| search(entry, arguments.json, common, report);
    context.each(walk, Purpose::Listing, work, |(of_file, finds)| {
        status = status.max(of_file);
        total += finds;
    });
    if total == 0 && !arguments.json {
        context.messages.print(Level::Note, "no marshal data was found");
    }
    Ok(status)
}

/// The file's status, and the number of its finds.
fn search(entry: Entry, as_json: bool, common: &Common, report: &mut Report<'_>) -> (Status, usize) {
    let Entry { path, source } = entry;
    let content = match source.load(&path, common) {
        Ok(content) => content,
        Err(failure) => return (report.status(&path, Err(failure)), 0),
    };
    let (mut status, mut finds) = (Status::Fine, 0);
    if let Some(refusal) = content.refusal() {
        status = report.status(&path, Err(refusal));
    }
    for find in content.innermost().find() {
        match find {
            Ok(find) => {
                if finds == 0 {
                    content.say_what_came_off(&path, report);
                }
                let own_path = path_of(&find, &path, content.innermost().bytes());
                report.line(&if as_json { json_line(&find, &own_path, &path) } else { text_line(&find, &own_path) });
                finds += 1;
            }
            Err(error) => status = status.max(report.status(&path, Err(Failure::from(error)))),
        }
        if !report.is_wanted() {
            break;
        }
    }
    (status, finds)
}

/// A find that is all of its file goes by that file's path.
fn path_of(find: &Find<'_>, file: &Path, searched: &[u8]) -> PathBuf {
    if find.bytes() == searched { file.into() } else { inside(file, find.place()) }
}

fn candidates(find: &Find<'_>) -> Vec<&'static str> {
    find.candidates().iter().map(|release| release.name()).collect()
}

fn text_line(find: &Find<'_>, path: &Path) -> String {
    let what = format!("{} {}", find.format_name(), candidates(find).join(" or "));
    format!("{}: {}, {} bytes", escape::name(path), what.trim_end(), find.bytes().len())
}

fn json_line(find: &Find<'_>, path: &Path, file: &Path) -> String {
    let mut line = format!(
        "{{\"path\": {}, \"offset\": {}, \"length\": {}, \"format\": \"{}\", \"file\": {}",
        escape::json_path(path),
        find.offset(),
        find.length(),
        find.format_name(),
        escape::json_path(file),
    );
    if !find.candidates().is_empty() {
        line += &format!(", \"candidates\": {}", escape::json_list(&candidates(find)));
    }
    line + "}"
}
