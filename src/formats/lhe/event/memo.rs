//! What short runs of bytes were last found to mean.

use wide::{bytemuck, u8x16};

/// Sixteen bytes from the right place of this are the mask of a run that ends within them.
static MASKS: [u8; 256] = {
    let mut masks = [0; 256];
    masks.split_at_mut(128).0.copy_from_slice(&[u8::MAX; 128]);
    masks
};

#[derive(Clone, Copy)]
struct Entry<const BLOCKS: usize, T> {
    key: [u8x16; BLOCKS],
    /// No run has the length of an unused entry.
    length: u8,
    meaning: T,
}

/// For runs of up to `BLOCKS` times sixteen bytes. A run displaces any other in its place.
pub struct Memo<const BLOCKS: usize, const ENTRIES: usize, T>(Box<[Entry<BLOCKS, T>; ENTRIES]>);

impl<const BLOCKS: usize, const ENTRIES: usize, T: Copy + Default> Default
    for Memo<BLOCKS, ENTRIES, T>
{
    fn default() -> Self {
        Self(Box::new(
            [Entry { key: [u8x16::default(); BLOCKS], length: u8::MAX, meaning: T::default() };
                ENTRIES],
        ))
    }
}

impl<const BLOCKS: usize, const ENTRIES: usize, T: Copy> Memo<BLOCKS, ENTRIES, T> {
    pub fn longest(&self) -> usize {
        16 * BLOCKS
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(|entry| entry.length = u8::MAX);
    }

    /// The first `length` bytes of `text`, which must hold whole blocks, and their place.
    #[inline(always)]
    fn key(text: &[u8], length: usize) -> ([u8x16; BLOCKS], usize) {
        let (blocks, masks) =
            (text.as_chunks::<16>().0, MASKS[128 - length % 128..].as_chunks::<16>().0);
        let key: [u8x16; BLOCKS] =
            std::array::from_fn(|at| u8x16::from(blocks[at]) & u8x16::from(masks[at]));
        let mix = |hash: u64, block: &u8x16| {
            let [low, high]: [u64; 2] = bytemuck::cast(*block);
            (hash.rotate_left(23) ^ low)
                .wrapping_add(high.rotate_left(11))
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        (key, (key.iter().fold(0, mix) >> (64 - ENTRIES.ilog2())) as usize)
    }

    pub fn insert(&mut self, text: &[u8], length: usize, meaning: T) {
        let (key, place) = Self::key(text, length);
        self.0[place] = Entry { key, length: length as u8, meaning };
    }

    #[inline(always)]
    pub fn get(&self, text: &[u8], length: usize) -> Option<T> {
        let (key, place) = Self::key(text, length);
        let entry = &self.0[place];
        let same = key
            .iter()
            .zip(entry.key)
            .fold(u8x16::splat(u8::MAX), |same, (a, b)| same & a.simd_eq(b));
        (same.all() && usize::from(entry.length) == length).then_some(entry.meaning)
    }
}
