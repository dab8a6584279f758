//! Bitsets as slices of words.

/// The positions of a word's set bits, lowest first.
#[inline]
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}

/// The positions of a bitset's set bits, lowest first.
#[inline]
pub fn members(words: &[u64]) -> impl Iterator<Item = usize> + Clone {
    words.iter().enumerate().flat_map(|(index, &word)| ones(word).map(move |bit| index * 64 + bit))
}

/// Moves bits up by `distance`, or down if it is negative.
#[inline]
pub fn shift(word: u64, distance: i64) -> u64 {
    match distance {
        0..64 => word << distance,
        -63..0 => word >> -distance,
        _ => 0,
    }
}

/// Bits `lo..=hi` of one word.
#[inline]
pub fn span(lo: usize, hi: usize) -> u64 {
    (u64::MAX << lo) & (u64::MAX >> (63 - hi))
}

#[inline]
pub fn test(words: &[u64], position: usize) -> bool {
    words[position / 64] >> (position % 64) & 1 == 1
}

#[inline]
pub fn set(words: &mut [u64], position: usize) {
    words[position / 64] |= 1 << (position % 64);
}

/// The first set bit at or after `from`. There must be one.
#[inline]
pub fn next(words: &[u64], from: usize) -> usize {
    let mut index = from / 64;
    let mut word = words[index] & (u64::MAX << (from % 64));
    while word == 0 {
        index += 1;
        word = words[index];
    }
    index * 64 + word.trailing_zeros() as usize
}

/// The last set bit at or before `from`. There must be one.
#[inline]
pub fn previous(words: &[u64], from: usize) -> usize {
    let mut index = from / 64;
    let mut word = words[index] & (u64::MAX >> (63 - from % 64));
    while word == 0 {
        index -= 1;
        word = words[index];
    }
    index * 64 + 63 - word.leading_zeros() as usize
}

/// Adds to `union` the chosen rows of a matrix whose rows are as long as `union`.
#[inline]
pub fn add_rows(union: &mut [u64], matrix: &[u64], chosen: u64) {
    #[cfg(target_arch = "x86_64")]
    if union.len() >= 8 && std::arch::is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has just been found to support AVX2.
        return unsafe { add_rows_avx2(union, matrix, chosen) };
    }
    add_rows_portably(union, matrix, chosen);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn add_rows_avx2(union: &mut [u64], matrix: &[u64], chosen: u64) {
    add_rows_portably(union, matrix, chosen);
}

#[inline(always)]
fn add_rows_portably(union: &mut [u64], matrix: &[u64], chosen: u64) {
    let width = union.len();
    for row in ones(chosen) {
        union.iter_mut().zip(&matrix[row * width..][..width]).for_each(|(sum, word)| *sum |= word);
    }
}
