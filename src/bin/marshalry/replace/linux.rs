//! What Linux adds to replacing a file: drafts without a name, and extended attributes.

use rustix::fs::{AtFlags, CWD, Mode, OFlags, XattrFlags, fsetxattr, getxattr, linkat, listxattr, open};
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::path::Path;
use std::sync::LazyLock;

/// The only way to name such a file without privileges. A build's chroot may lack it.
const DESCRIPTORS: &str = "/proc/self/fd";

/// A new file in the folder that has no name yet, if the file system has such files.
pub fn unnamed(folder: &Path, mode: u32) -> Option<File> {
    static CAN_LINK: LazyLock<bool> = LazyLock::new(|| Path::new(DESCRIPTORS).is_dir());
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    CAN_LINK.then(|| open(folder, flags, Mode::from_raw_mode(mode)).ok())?.map(File::from)
}

pub fn link(file: &File, name: &Path) -> io::Result<()> {
    Ok(linkat(CWD, format!("{DESCRIPTORS}/{}", file.as_raw_fd()), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

/// Copies access control lists, security labels and the like, as far as this user may set them.
pub fn copy_attributes(from: &Path, to: &File) {
    let names = sized(|buffer| listxattr(from, buffer)).unwrap_or_default();
    for name in names.split(|&byte| byte == 0).filter(|name| !name.is_empty()) {
        if let Some(value) = sized(|buffer| getxattr(from, name, buffer)) {
            let _ = fsetxattr(to, name, &value, XattrFlags::empty());
        }
    }
}

/// What a call puts in a buffer. Linux allows 64 KiB, and a little nearly always does.
fn sized(call: impl Fn(&mut [u8]) -> rustix::io::Result<usize>) -> Option<Vec<u8>> {
    [256, 1 << 16].into_iter().find_map(|room| {
        let mut buffer = vec![0; room];
        let length = call(&mut buffer).ok()?;
        buffer.truncate(length);
        Some(buffer)
    })
}
