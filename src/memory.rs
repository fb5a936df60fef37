//! Large arrays.

use bytemuck::Zeroable;

/// A list of zeros that is backed by huge pages where the system offers them. Faulting in small
/// pages is a third of the time that a long word takes to write.
pub fn zeroed<T: Zeroable>(length: usize) -> Vec<T> {
    let mut list = bytemuck::zeroed_vec(length);
    prefer_huge_pages(&mut list);
    list
}

#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "`madvise` has no safe wrapper")]
pub fn prefer_huge_pages<T>(list: &mut Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let (start, bytes) = (list.as_mut_ptr().cast::<u8>(), list.capacity() * size_of::<T>());
    let skipped = start.align_offset(HUGE_PAGE);
    let length = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        // SAFETY: the range lies within the list's own allocation, and this advice changes neither
        // its contents nor its mapping. A refusal only means small pages.
        let _ = unsafe {
            rustix::mm::madvise(
                start.wrapping_add(skipped).cast(),
                length,
                rustix::mm::Advice::LinuxHugepage,
            )
        };
    }
}

#[cfg(not(target_os = "linux"))]
pub fn prefer_huge_pages<T>(_: &mut Vec<T>) {}

/// Hands freed memory back to the system. GNU's allocator keeps freed blocks of up to 32 MB, and
/// cannot use them for a larger list, so they would add to the peak.
pub fn release_freed() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        #[expect(unsafe_code, reason = "`malloc_trim` has no safe wrapper")]
        // SAFETY: this is its signature, and any thread may call it at any time.
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}

/// Asks for so many bytes to be brought into the cache.
#[inline(always)]
pub fn prefetch(start: *const i8, bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    #[expect(unsafe_code, reason = "the compiler has no stable, safe hint")]
    for line in (0..bytes).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 has this instruction, and it reads nothing and faults on no address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(start.wrapping_add(line)) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (start, bytes);
}
