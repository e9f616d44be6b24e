//! Canonical Huffman codes of bounded length.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// One below the format's limit, so that four codes fit a word.
pub const LONGEST_CODE: u32 = 14;

/// `bits` is reversed, ready to be written lowest bit first.
#[derive(Clone, Copy, Default)]
pub struct Code {
    pub bits: u32,
    pub length: u32,
}

pub fn codes_for<const N: usize>(mut counts: [u32; N]) -> [Code; N] {
    // Decoders want a complete code, which takes two symbols.
    counts[..2].iter_mut().for_each(|count| *count = (*count).max(1));
    let mut lengths = optimal_lengths(&counts);
    // Raising the rarest counts shortens their codes, and costs the common symbols next to nothing.
    let mut floor = counts.iter().sum::<u32>() >> LONGEST_CODE;
    while lengths.iter().any(|&length| length > LONGEST_CODE) {
        lengths =
            optimal_lengths(&counts.map(|count| if count == 0 { 0 } else { count.max(floor) }));
        floor = 2 * floor + 1;
    }
    let (mut codes, mut next) = ([Code::default(); N], 0u32);
    for length in 1..=LONGEST_CODE {
        for (code, _) in codes.iter_mut().zip(lengths).filter(|(_, own)| *own == length) {
            *code = Code { bits: next.reverse_bits() >> (32 - length), length };
            next += 1;
        }
        next *= 2;
    }
    codes
}

fn optimal_lengths<const N: usize>(counts: &[u32; N]) -> [u32; N] {
    let used = counts.iter().enumerate().filter(|(_, count)| **count > 0);
    let mut heap: BinaryHeap<_> = used.map(|(node, &count)| Reverse((count, node))).collect();
    let mut parents = vec![None; 2 * N];
    for joined in N.. {
        let (Some(Reverse(a)), Some(Reverse(b))) = (heap.pop(), heap.pop()) else { break };
        (parents[a.1], parents[b.1]) = (Some(joined), Some(joined));
        heap.push(Reverse((a.0 + b.0, joined)));
    }
    std::array::from_fn(|symbol| {
        std::iter::successors(parents[symbol], |&node| parents[node]).count() as u32
    })
}
