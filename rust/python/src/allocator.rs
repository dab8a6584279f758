//! Small blocks come from mimalloc, and large ones from the system.
//!
//! With the system's allocator alone, a sixth of a small model's time goes on allocating. With
//! mimalloc alone, a large list is copied each time it grows, and the old copies stay mapped.

use std::alloc::{GlobalAlloc, Layout, System};

use arcwise_core::base::Allocator;
use libmimalloc_sys::{
    mi_collect, mi_free, mi_malloc, mi_malloc_aligned, mi_option_set, mi_option_t, mi_realloc,
    mi_realloc_aligned, mi_zalloc_aligned,
};

const LARGE: usize = 4 << 20;
/// Every block of mimalloc's has this, and its calls that take no alignment are faster.
const NATURAL_ALIGNMENT: usize = size_of::<usize>();
/// `mi_option_arena_reserve`, which the bindings do not name.
const ARENA_RESERVE: mi_option_t = 23;

pub fn tell_core() {
    Allocator { release, spare_addresses }.install();
}

fn release() {
    // SAFETY: both may be called at any time, and touch only what has been freed.
    unsafe {
        mi_collect(true);
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        libc::malloc_trim(0);
    }
}

/// An arena is never unmapped, so what one model had filled would count against the next. And
/// glibc would set 64 MiB aside for each thread.
fn spare_addresses() {
    // SAFETY: each sets one number, which is read whenever an arena is needed.
    unsafe {
        mi_option_set(ARENA_RESERVE, 0);
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

struct BySize;

#[global_allocator]
static ALLOCATOR: BySize = BySize;

// SAFETY: a block's size says which allocator made it, and callers must give that size.
unsafe impl GlobalAlloc for BySize {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on, here and below.
        unsafe {
            match (layout.size(), layout.align()) {
                (LARGE.., _) => System.alloc(layout),
                (size, ..=NATURAL_ALIGNMENT) => mi_malloc(size).cast(),
                (size, align) => mi_malloc_aligned(size, align).cast(),
            }
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        unsafe {
            match layout.size() {
                LARGE.. => System.alloc_zeroed(layout),
                size => mi_zalloc_aligned(size, layout.align()).cast(),
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe {
            match layout.size() {
                LARGE.. => System.dealloc(block, layout),
                _ => mi_free(block.cast()),
            }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller vouches for the new size, and a new block cannot overlap the old.
        unsafe {
            match (layout.size(), size, layout.align()) {
                (LARGE.., LARGE.., _) => System.realloc(block, layout, size),
                (..LARGE, ..LARGE, ..=NATURAL_ALIGNMENT) => mi_realloc(block.cast(), size).cast(),
                (..LARGE, ..LARGE, align) => mi_realloc_aligned(block.cast(), size, align).cast(),
                (old, _, align) => {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, align));
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, old.min(size));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}
