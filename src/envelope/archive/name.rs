//! The names of members, which whoever made the archive chose.

use crate::{Error, ErrorKind, Result};
use alloc::format;
use core::cmp::Ordering;
use std::{ffi::OsStr, path::PathBuf};

/// Compares folder by folder, so that `a/b` comes before `a.b`.
pub(super) fn order(a: &[u8], b: &[u8]) -> Ordering {
    let shared = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let rank = |name: &[u8]| name.get(shared).map(|&byte| (byte != b'/', byte));
    rank(a).cmp(&rank(b))
}

pub(super) fn relative_path(name: &[u8]) -> Result<PathBuf> {
    let refuse = |reason| Error::new(ErrorKind::Invalid, format!("the member's name is no safe path: {reason}"));
    if matches!(name, [b'/' | b'\\', ..] | [b'A'..=b'Z' | b'a'..=b'z', b':', ..]) {
        return Err(refuse("it is absolute"));
    }
    let mut path = PathBuf::new();
    for part in name.split(|byte| b"/\\".contains(byte)) {
        match part {
            b"" | b"." => {}
            b".." => return Err(refuse("it leads out of its folder")),
            _ => path.push(file_name(part).ok_or_else(|| refuse("this system allows no such name"))?),
        }
    }
    if path.as_os_str().is_empty() { Err(refuse("it is empty")) } else { Ok(path) }
}

fn file_name(part: &[u8]) -> Option<&OsStr> {
    if part.contains(&0) || (cfg!(windows) && is_special_on_windows(part)) {
        return None;
    }
    #[cfg(unix)]
    return Some(std::os::unix::ffi::OsStrExt::from_bytes(part));
    #[cfg(not(unix))]
    return str::from_utf8(part).ok().map(OsStr::new);
}

/// Whether Windows takes the name for a device, a drive, a stream of another file, or another name.
fn is_special_on_windows(part: &[u8]) -> bool {
    let stem = part.split(|&byte| byte == b'.').next().unwrap_or(part).trim_ascii_end().to_ascii_uppercase();
    let is_device = match stem.split_at_checked(3) {
        Some((b"CON", b"" | b"IN$" | b"OUT$") | (b"PRN" | b"AUX" | b"NUL", b"")) => true,
        Some((b"COM" | b"LPT", number)) => {
            matches!(str::from_utf8(number), Ok("¹" | "²" | "³")) || matches!(number, [b'0'..=b'9'])
        }
        _ => false,
    };
    is_device
        || matches!(part.last(), Some(b'.' | b' '))
        || part.iter().any(|byte| byte.is_ascii_control() || b":*?\"<>|".contains(byte))
}

#[cfg(test)]
mod tests {
    use super::is_special_on_windows;

    #[test]
    fn names_that_windows_gives_a_meaning() {
        for name in ["nul", "CON.pyc", "com1.tar.gz", "LPT²", "a:stream", ".. ", "a.", "conin$"] {
            assert!(is_special_on_windows(name.as_bytes()), "{name}");
        }
        for name in ["console.pyc", "common", "null.pyc", ".hidden"] {
            assert!(!is_special_on_windows(name.as_bytes()), "{name}");
        }
    }
}
