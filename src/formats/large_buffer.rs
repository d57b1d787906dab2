//! Huge pages for large buffers. Without them, a third of the time to read a file goes into page faults.

const HUGE_PAGE_BYTES: usize = 2 << 20;

/// Call it before the buffer is first written. It is only advice, so a refusal is ignored.
#[allow(unsafe_code)]
pub(super) fn prefer_huge_pages<T>(buffer: &mut Vec<T>) {
    let start = buffer.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE_BYTES);
    let length =
        (buffer.capacity() * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
    if length > 0 {
        // SAFETY: the range lies inside the buffer's allocation, and this advice never changes memory's contents.
        unsafe { libc::madvise(start.wrapping_add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}
