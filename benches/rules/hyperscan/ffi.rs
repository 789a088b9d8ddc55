//! The functions of `hs.h` that the benchmark calls.
#![allow(unsafe_code, reason = "Hyperscan is a C library")]

use std::ffi::{c_char, c_int, c_uint, c_ulonglong, c_void};
use std::sync::LazyLock;

use libloading::Library;

pub const FLAG_ALLOW_EMPTY: c_uint = 16;
pub const MODE_BLOCK: c_uint = 1;
pub const MODE_STREAM: c_uint = 2;

/// A database, a scratch space or a stream.
pub type Handle = *mut c_void;
pub type OnMatch =
    unsafe extern "C" fn(c_uint, c_ulonglong, c_ulonglong, c_uint, *mut c_void) -> c_int;

#[repr(C)]
pub struct CompileError {
    pub message: *const c_char,
    pub expression: c_int,
}

macro_rules! functions {
    ($($name:ident($($parameter:ty),*) -> $result:ty;)*) => {
        pub struct Api {
            $(pub $name: unsafe extern "C" fn($($parameter),*) -> $result,)*
            _library: Library,
        }

        impl Api {
            fn open(file: &str) -> Option<Self> {
                // SAFETY: Loading Hyperscan runs only its own initializers. The signatures are
                // those of its version 5, and the library is kept for as long as the pointers.
                unsafe {
                    let library = Library::new(file).ok()?;
                    Some(Self { $($name: *library.get(stringify!($name)).ok()?,)* _library: library })
                }
            }
        }
    };
}

functions! {
    hs_version() -> *const c_char;
    hs_compile_multi(
        *const *const c_char, *const c_uint, *const c_uint, c_uint, c_uint, *const c_void,
        *mut Handle, *mut *mut CompileError
    ) -> c_int;
    hs_free_compile_error(*mut CompileError) -> c_int;
    hs_free_database(Handle) -> c_int;
    hs_database_size(Handle, *mut usize) -> c_int;
    hs_serialize_database(Handle, *mut *mut u8, *mut usize) -> c_int;
    hs_deserialize_database(*const u8, usize, *mut Handle) -> c_int;
    hs_alloc_scratch(Handle, *mut Handle) -> c_int;
    hs_free_scratch(Handle) -> c_int;
    hs_scan(Handle, *const u8, c_uint, c_uint, Handle, OnMatch, *mut c_void) -> c_int;
    hs_open_stream(Handle, c_uint, *mut Handle) -> c_int;
    hs_scan_stream(Handle, *const u8, c_uint, c_uint, Handle, OnMatch, *mut c_void) -> c_int;
    hs_close_stream(Handle, Handle, OnMatch, *mut c_void) -> c_int;
}

unsafe extern "C" {
    /// Hyperscan allocates a serialized database with `malloc`.
    pub fn free(block: *mut c_void);
}

/// `None` if Hyperscan is not installed.
pub fn api() -> Option<&'static Api> {
    static API: LazyLock<Option<Api>> = LazyLock::new(|| {
        let api = ["libhs.so.5", "libhs.5.dylib", "hs.dll"].into_iter().find_map(Api::open);
        if api.is_none() {
            eprintln!("Hyperscan 5 is not installed, so its columns stay empty.");
        }
        api
    });
    API.as_ref()
}
