//! Any bytes as a compressed stream or an archive.

use std::io::Read;

use super::text::Dribble;
use crate::io::{Inflater, PackingFault, unpack};

/// A small stream can hold gigabytes.
const MOST_TEXT: u64 = 2 << 20;

/// Every failure is one of ours, and the result does not depend on how the bytes arrive.
pub fn archives(bytes: &[u8]) {
    let Some((&mode, rest)) = bytes.split_first() else { return };
    if mode % 2 == 0 {
        return inflates_as_zlib_does(rest);
    }
    let mut packed = rest.to_vec();
    packed.as_chunks_mut().0.iter_mut().for_each(mend_tar_checksum);
    let text = |step: usize| {
        let mut text = Vec::new();
        let stream = unpack(Box::new(Dribble { text: &packed, step })).text;
        let fault = stream.take(MOST_TEXT).read_to_end(&mut text).err();
        assert!(fault.as_ref().is_none_or(|error| PackingFault::within(error).is_some()));
        fault.is_none().then_some(text)
    };
    assert!(text(usize::MAX) == text(mode.into()));
}

/// No fuzzer would guess it.
fn mend_tar_checksum(block: &mut [u8; 512]) {
    if block[257..].starts_with(b"ustar") {
        block[148..156].fill(b' ');
        let sum: u32 = block.iter().map(|&byte| u32::from(byte)).sum();
        block[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    }
}

/// We read all that zlib reads. Beyond that we accept codes with room to spare, which zlib refuses.
pub(crate) fn inflates_as_zlib_does(stream: &[u8]) {
    let (mut ours, mut theirs) = (Vec::new(), Vec::with_capacity(64 << 10));
    let is_whole = Inflater::new(stream).take(MOST_TEXT).read_to_end(&mut ours).is_ok();
    theirs.reserve(ours.len() + 1);
    let status = flate2::Decompress::new(false).decompress_vec(
        stream,
        &mut theirs,
        flate2::FlushDecompress::Sync,
    );
    theirs.truncate(MOST_TEXT as usize);
    assert!(ours.starts_with(&theirs));
    if matches!(status, Ok(flate2::Status::StreamEnd)) {
        assert!(is_whole && ours.len() == theirs.len());
    }
}
