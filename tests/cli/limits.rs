//! `--max-memory`, and what many members may cost.

use crate::scratch::Scratch;

/// A list of `None`, which is the costliest input for its size.
fn nones(count: u32) -> Vec<u8> {
    [&b"["[..], &count.to_le_bytes(), &vec![b'N'; count as usize]].concat()
}

#[test]
fn a_file_that_may_not_fit_is_refused_by_the_name_of_the_flag() {
    let scratch = Scratch::new();
    scratch.write("large.marshal", nones(200_000));
    scratch.sh("gzip -k large.marshal && tar -czf large.tgz large.marshal").fine();
    for input in ["large.marshal", "- < large.marshal", "large.marshal.gz", "large.tgz"] {
        for job in ["check", "to-json", "dis", "find", "extract -o out"] {
            scratch.sh(&format!("marshalry --max-memory 4M {job} {input}")).fails(1, "the limit --max-memory");
        }
    }
    scratch.sh("marshalry --max-memory 10M check large.marshal").fine();
    scratch.sh("marshalry --max-memory 10M diff large.marshal old.marshal").fails(1, "the limit --max-memory");
}

#[test]
fn the_threads_of_a_walk_share_the_limit() {
    let scratch = Scratch::new();
    (0..8).for_each(|number| scratch.write(format!("lib/{number}.marshal"), nones(1_000_000)));
    // Each thread has a stack of 2 MiB, which the system counts as data too.
    let check = |limit: &str| scratch.sh(&format!("ulimit -d 60000; RAYON_NUM_THREADS=8 marshalry check lib {limit}"));
    assert_eq!(check("--max-memory 41M").fine(), "8 files checked: ok\n");
}
