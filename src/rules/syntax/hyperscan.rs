//! The lines of Hyperscan's rule files: `ID:/pattern/flags{parameter=value,…}`.

use std::ops::{Range, RangeInclusive};

use super::error::Fault;
use super::pcre::Options;

/// One line, taken apart.
#[derive(Debug)]
pub(in crate::rules) struct Signature {
    pub(in crate::rules) id: Option<u32>,
    /// The place of the pattern in the line.
    pub(in crate::rules) pattern: Range<usize>,
    pub(super) options: Options,
    /// Only the first match counts.
    pub(in crate::rules) is_single_match: bool,
    /// The offsets at which a match may end.
    pub(in crate::rules) ends: RangeInclusive<u64>,
}

impl Signature {
    pub(in crate::rules) fn parse(line: &str) -> Result<Self, Fault> {
        let malformed = || {
            Fault::new("a Hyperscan rule is written ID:/pattern/flags or /pattern/flags").at(0..0)
        };
        // A slash in the pattern needs no escape, because the last one in the line closes it.
        let (open, close) = line.find('/').zip(line.rfind('/')).ok_or_else(malformed)?;
        let id = match line[..open].trim() {
            _ if open == close => return Err(malformed()),
            "" => None,
            head => {
                let id = head.strip_suffix(':').ok_or_else(malformed)?.trim_end();
                let invalid = format_args!("an id is a number from 0 to {}", u32::MAX);
                Some(id.parse().map_err(|_| Fault::new(invalid).at(0..open))?)
            }
        };
        let mut signature = Self {
            id,
            pattern: open + 1..close,
            options: Options { is_pcre1: true, ..Options::default() },
            is_single_match: false,
            ends: 0..=u64::MAX,
        };
        let tail = line[close + 1..].trim_end();
        let (flags, parameters) = tail.split_at(tail.find('{').unwrap_or(tail.len()));
        for (at, flag) in flags.char_indices() {
            let at = close + 1 + at;
            signature.set_flag(flag).map_err(|fault| fault.at(at..at + flag.len_utf8()))?;
        }
        if !parameters.is_empty() {
            let place = close + 1 + flags.len()..close + 1 + tail.len();
            signature.set_parameters(parameters).map_err(|fault| fault.at(place))?;
        }
        Ok(signature)
    }

    fn set_flag(&mut self, flag: char) -> Result<(), Fault> {
        match flag {
            'i' => self.options.caseless = true,
            'm' => self.options.multiline = true,
            's' => self.options.dot_all = true,
            '8' => self.options.utf = true,
            'W' => self.options.ucp = true,
            'H' => self.is_single_match = true,
            // These allow empty matches, ask for starts, allow extra matches and ask for order.
            // None of them takes a match away or requires another.
            'V' | 'L' | 'P' | 'O' => {}
            'C' => return Err(Fault::new("the flag C (HS_FLAG_COMBINATION) is not supported")),
            'Q' => return Err(Fault::new("the flag Q (HS_FLAG_QUIET) is not supported")),
            _ => return Err(Fault::new(format_args!("Hyperscan has no flag {flag:?}"))),
        }
        Ok(())
    }

    fn set_parameters(&mut self, braced: &str) -> Result<(), Fault> {
        let malformed = || Fault::new("extended parameters are written {name=number,name=number}");
        for parameter in braced[1..].strip_suffix('}').ok_or_else(malformed)?.split(',') {
            let (name, value) = parameter.split_once('=').ok_or_else(malformed)?;
            let value: u64 = value.trim().parse().map_err(|_| malformed())?;
            match name.trim() {
                "min_offset" => self.ends = value..=*self.ends.end(),
                "max_offset" => self.ends = *self.ends.start()..=value,
                "min_length" | "edit_distance" | "hamming_distance" if value == 0 => {}
                name @ ("min_length" | "edit_distance" | "hamming_distance") => {
                    let cause = format_args!("the extended parameter {name} is not supported");
                    return Err(Fault::new(cause));
                }
                name => {
                    let cause = format_args!("Hyperscan has no extended parameter {name:?}");
                    return Err(Fault::new(cause));
                }
            }
        }
        match self.ends.is_empty() {
            true => Err(Fault::new("min_offset is greater than max_offset")),
            false => Ok(()),
        }
    }
}
