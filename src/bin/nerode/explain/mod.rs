//! `nerode explain`

mod pair;
mod steps;
mod tables;

use std::path::PathBuf;

use nerode::format::svg;

use crate::destination::Destination;
use crate::input::{Input, ReadOptions};
use crate::outcome::{Outcome, Status};

const EXAMPLES: &str = "\
Examples:
  nerode explain homework.jff                  The rounds, the table of pairs and the result
  nerode explain homework.jff --pair q1 q4     Why two states are the same, or are not
  nerode explain homework.jff -o classes.svg   The input, with a colour for each class";

/// The state that missing edges lead to.
const DEAD: &str = "∅";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Give a word that separates these two states, or the pairs that prove them equivalent
    #[arg(long, num_args = 2, value_names = ["P", "Q"], action = clap::ArgAction::Set)]
    #[arg(allow_negative_numbers = true)]
    pair: Option<Vec<String>>,
    /// Write here and not to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// What to write [default: svg if OUT's name says so, or text]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Form>,
    #[command(flatten)]
    read: ReadOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Form {
    Text,
    Svg,
}

pub fn run(args: Args) -> Outcome {
    let destination = Destination::new(args.output.as_deref());
    let draws = args.to.map_or_else(|| destination.wants_svg(), |form| Ok(form == Form::Svg))?;
    if draws && args.pair.is_some() {
        return Err("--pair is answered in text, not in a picture".into());
    }
    let origin = args.input.origin()?;
    args.read.check(std::slice::from_ref(&origin))?;
    let (machine, _) = args.read.load(&origin)?;
    let text = match args.pair.as_deref() {
        Some([p, q]) => pair::explain(&machine, [p, q]).map_err(|e| format!("{origin}: {e}"))?,
        _ if draws => svg::draw_classes(&machine, &machine.dfa().minimize())?,
        _ => steps::explain(&machine)?,
    };
    destination.write_text(&text)?;
    Ok(Status::Yes)
}
