//! Inflates a stream whose size a header claims, without trusting the claim.

use flate2::{Decompress, FlushDecompress, Status};

use crate::error::Fault;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Framing {
    Raw,
    Zlib,
}

/// The start of a raw stream, at the cost of that much alone.
pub(crate) fn inflate_start<const N: usize>(packed: &[u8]) -> Option<[u8; N]> {
    let (mut stream, mut start) = (Decompress::new(false), [0; N]);
    stream.decompress(packed, &mut start, FlushDecompress::None).ok()?;
    (stream.total_out() == N as u64).then_some(start)
}

/// The caller has held `size` to a limit.
pub(crate) fn inflate(packed: &[u8], framing: Framing, size: u64) -> Result<Vec<u8>, Fault> {
    // The spare byte shows a stream that is longer than it claims to be.
    let room = usize::try_from(size).unwrap_or(usize::MAX).saturating_add(1);
    // Class files shrink to about a half, so this is nearly always the only allocation.
    let mut output = Vec::with_capacity(room.min(packed.len().saturating_mul(8) + 1024));
    let mut stream = Decompress::new(framing == Framing::Zlib);
    loop {
        let rest = &packed[stream.total_in() as usize..];
        let status = stream
            .decompress_vec(rest, &mut output, FlushDecompress::None)
            .map_err(|_| Fault::Corrupt("its compressed data is corrupt"))?;
        if status == Status::StreamEnd || output.len() >= room {
            break;
        }
        if output.len() < output.capacity() {
            return Err(Fault::Corrupt("its compressed data is cut short"));
        }
        output.reserve_exact(output.len().min(room - output.len()));
    }
    if output.len() as u64 != size {
        return Err(Fault::Corrupt("it does not unpack to its recorded size"));
    }
    Ok(output)
}
