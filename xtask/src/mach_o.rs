//! Programs for Apple's systems.

use anyhow::{Result, ensure};

/// The oldest macOS that the code loads on: the first for Apple's own processors.
pub const OLDEST: &str = "11.0";
/// The oldest that shows the window, for which baseview needs a view's display link.
pub const OLDEST_WITH_WINDOW: &str = "14.0";

/// Joins 64-bit Mach-O files for different processors into one, as `lipo -create` does.
pub fn universal(slices: &[Vec<u8>]) -> Result<Vec<u8>> {
    const FAT_MAGIC: u32 = 0xCAFE_BABE;
    const MACH_O_MAGIC: u32 = 0xFEED_FACF;
    /// Each slice begins on a page of 16 KB, the larger of the two processors'.
    const PAGE_BITS: u32 = 14;
    let mut header = vec![FAT_MAGIC, u32::try_from(slices.len())?];
    let mut file = vec![0; 1 << PAGE_BITS];
    for slice in slices {
        let words: Vec<_> =
            slice.as_chunks().0.iter().take(3).copied().map(u32::from_le_bytes).collect();
        ensure!(
            words.len() == 3 && words[0] == MACH_O_MAGIC,
            "a compiled file is not 64-bit Mach-O"
        );
        file.resize(file.len().next_multiple_of(1 << PAGE_BITS), 0);
        let (offset, size) = (u32::try_from(file.len())?, u32::try_from(slice.len())?);
        // The processor's type and subtype are copied from the slice's own header.
        header.extend([words[1], words[2], offset, size, PAGE_BITS]);
        file.extend(slice);
    }
    let header: Vec<_> = header.into_iter().flat_map(u32::to_be_bytes).collect();
    file[..header.len()].copy_from_slice(&header);
    Ok(file)
}
