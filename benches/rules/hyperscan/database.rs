//! Compiles rules with Hyperscan, and scans with them.
#![allow(unsafe_code, reason = "Hyperscan is a C library")]

use std::ffi::{CStr, CString, c_int, c_uint, c_ulonglong, c_void};
use std::ptr::{null, null_mut};

use serde::{Deserialize, Serialize};

use super::cache;
use super::ffi::{self, Api, Handle};
use crate::scan::{Scanner, Way, timed};

#[derive(Clone, Copy)]
pub enum Mode {
    Block,
    Stream,
}

pub struct Database {
    /// The time that compiling took when the cache was filled.
    pub compile_millis: f64,
    api: &'static Api,
    handle: Handle,
    scratch: Handle,
}

/// The first line of a cached database.
#[derive(Serialize, Deserialize)]
enum Header {
    Compiled { millis: f64 },
    Refused { message: String },
}

fn check(status: c_int) {
    assert_eq!(status, 0, "Hyperscan failed");
}

fn version(api: &Api) -> &'static CStr {
    // SAFETY: The version is a static C string, and the library is never unloaded.
    unsafe { CStr::from_ptr((api.hs_version)()) }
}

/// The serialized database, or Hyperscan's complaint.
fn compile(api: &Api, rules: &[String], mode: Mode) -> Result<Vec<u8>, String> {
    let patterns: Result<Vec<_>, _> = rules.iter().map(|rule| CString::new(&rule[..])).collect();
    let patterns = patterns.map_err(|error| error.to_string())?;
    let pointers = Vec::from_iter(patterns.iter().map(|pattern| pattern.as_ptr()));
    let count = rules.len() as c_uint;
    let (flags, ids) = (vec![ffi::FLAG_ALLOW_EMPTY; rules.len()], Vec::from_iter(0..count));
    let mode = match mode {
        Mode::Block => ffi::MODE_BLOCK,
        Mode::Stream => ffi::MODE_STREAM,
    };
    let (mut database, mut error) = (null_mut(), null_mut());
    // SAFETY: The three arrays have `count` items, and the patterns outlive the call.
    let status = unsafe {
        (api.hs_compile_multi)(
            pointers.as_ptr(),
            flags.as_ptr(),
            ids.as_ptr(),
            count,
            mode,
            null(),
            &mut database,
            &mut error,
        )
    };
    if status != 0 {
        // SAFETY: A failed compilation sets the error, whose message is copied before it is freed.
        unsafe {
            let message = CStr::from_ptr((*error).message).to_string_lossy().into_owned();
            (api.hs_free_compile_error)(error);
            return Err(message);
        }
    }
    let (mut block, mut len) = (null_mut(), 0);
    // SAFETY: The database is valid, and serializing it gives a block of `len` bytes. Neither is
    // used after it is freed.
    unsafe {
        check((api.hs_serialize_database)(database, &mut block, &mut len));
        let bytes = std::slice::from_raw_parts(block, len).to_vec();
        ffi::free(block.cast());
        (api.hs_free_database)(database);
        Ok(bytes)
    }
}

/// The time that this thread has run, where Linux tells it.
fn thread_millis() -> Option<f64> {
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    Some(statistics.split(' ').next()?.parse::<f64>().ok().filter(|&nanos| nanos > 0.0)? / 1e6)
}

fn compile_once(api: &Api, rules: &[String], mode: Mode) -> (Header, Vec<u8>) {
    let extension = match mode {
        Mode::Block => "block",
        Mode::Stream => "stream",
    };
    let file = cache::get_or_make((version(api), rules), extension, || {
        eprintln!("Hyperscan compiles {} rules in {extension} mode.", rules.len());
        let before = thread_millis();
        let (elapsed, result) = timed(|| compile(api, rules, mode));
        // The figure is kept, so it must not hold the time that other processes took.
        let millis = thread_millis().zip(before).map_or(elapsed, |(after, before)| after - before);
        let (header, bytes) = match result {
            Ok(bytes) => (Header::Compiled { millis }, bytes),
            Err(message) => (Header::Refused { message }, Vec::new()),
        };
        [serde_json::to_vec(&header).unwrap(), bytes].join(&b'\n')
    });
    let end = memchr::memchr(b'\n', &file).unwrap();
    (serde_json::from_slice(&file[..end]).unwrap(), file[end + 1..].to_vec())
}

/// The rules that Hyperscan accepts, or all of them if it is not installed.
pub fn accepted(rules: &[String]) -> Vec<String> {
    let Some(api) = ffi::api() else { return rules.to_vec() };
    let file = cache::get_or_make((version(api), rules), "accepted", || {
        // Stream mode refuses more than block mode does.
        let takes_all = matches!(compile_once(api, rules, Mode::Stream).0, Header::Compiled { .. });
        let takes = |rule| compile(api, std::slice::from_ref(rule), Mode::Stream).is_ok();
        let accepted = Vec::from_iter(rules.iter().filter(|&rule| takes_all || takes(rule)));
        serde_json::to_vec(&accepted).unwrap()
    });
    serde_json::from_slice(&file).unwrap()
}

impl Database {
    /// `None` if Hyperscan is not installed, or refuses the rules.
    pub fn new(rules: &[String], mode: Mode) -> Option<Self> {
        let api = ffi::api()?;
        let (compile_millis, bytes) = match compile_once(api, rules, mode) {
            (Header::Compiled { millis }, bytes) => (millis, bytes),
            (Header::Refused { message }, _) => {
                eprintln!("Hyperscan refuses the set: {message}");
                return None;
            }
        };
        let (mut handle, mut scratch) = (null_mut(), null_mut());
        // SAFETY: Hyperscan wrote these bytes and checks them. A null scratch asks for a new one.
        unsafe {
            check((api.hs_deserialize_database)(bytes.as_ptr(), bytes.len(), &mut handle));
            check((api.hs_alloc_scratch)(handle, &mut scratch));
        }
        Some(Self { compile_millis, api, handle, scratch })
    }
}

/// # Safety
///
/// The context must point to an `F` that nothing else is using.
unsafe extern "C" fn report<F: FnMut(usize)>(
    rule: c_uint,
    _from: c_ulonglong,
    _to: c_ulonglong,
    _flags: c_uint,
    context: *mut c_void,
) -> c_int {
    // SAFETY: The caller promises it.
    let on_match = unsafe { &mut *context.cast::<F>() };
    on_match(rule as usize);
    0
}

impl Scanner for Database {
    fn search<'a>(
        &self,
        parts: impl Iterator<Item = &'a [u8]>,
        way: Way,
        mut on_match: impl FnMut(usize),
    ) {
        fn callback<F: FnMut(usize)>(on_match: &mut F) -> (ffi::OnMatch, *mut c_void) {
            (report::<F>, std::ptr::from_mut(on_match).cast())
        }
        let (&Self { api, handle, scratch, .. }, (report, context)) =
            (self, callback(&mut on_match));
        let parts = parts.map(|part| (part.as_ptr(), c_uint::try_from(part.len()).unwrap()));
        // SAFETY: The scratch belongs to the database, and no other thread can reach it. The parts
        // and the context outlive the calls, and the stream is not used after it is closed.
        // Hyperscan answers a database of the wrong mode, or a scratch in use, with an error.
        unsafe {
            match way {
                Way::Records(_) => {
                    for (record, len) in parts {
                        check((api.hs_scan)(handle, record, len, 0, scratch, report, context));
                    }
                }
                Way::Chunks(_) => {
                    let mut stream = null_mut();
                    check((api.hs_open_stream)(handle, 0, &mut stream));
                    for (chunk, len) in parts {
                        check((api.hs_scan_stream)(
                            stream, chunk, len, 0, scratch, report, context,
                        ));
                    }
                    check((api.hs_close_stream)(stream, scratch, report, context));
                }
            }
        }
    }

    fn memory(&self) -> usize {
        let mut size = 0;
        // SAFETY: The database is valid until it is dropped.
        check(unsafe { (self.api.hs_database_size)(self.handle, &mut size) });
        size
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        // SAFETY: Both are owned here, and no stream is open.
        unsafe {
            (self.api.hs_free_scratch)(self.scratch);
            (self.api.hs_free_database)(self.handle);
        }
    }
}
