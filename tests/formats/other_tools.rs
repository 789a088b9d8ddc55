//! OpenFst, foma and Graphviz take what we write.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use nerode::format::{Format, Machine, Reader, Source};
use nerode::{Budget, Dfa, Minimizer};

use crate::oracle::behave_alike;
use crate::round_trip::random_machine;
use crate::support::*;

#[track_caller]
fn shell(folder: &Path, script: &str) -> String {
    let mut command = Command::new("bash");
    let output =
        command.args(["-eo", "pipefail", "-c", script]).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Compares `reference.fst` with the machine after budgets from nothing to no limit.
fn assert_equivalent_at_every_budget(folder: &Path, machine: &Machine, compile_flags: &str) {
    let mut minimizer = Minimizer::new(machine.dfa().clone());
    let mut sizes = Vec::new();
    let step = Budget::unlimited().steps(machine.dfa().transition_count() as u64 + 1);
    let mut budget = Budget::unlimited().steps(0);
    loop {
        let is_minimal = minimizer.run(std::mem::replace(&mut budget, step)).is_minimal();
        let smaller = machine.apply(&minimizer.snapshot());
        if sizes.last() != Some(&smaller.dfa().state_count()) {
            sizes.push(smaller.dfa().state_count());
            fs::write(folder.join("ours.att"), written(&smaller, Format::Att)).unwrap();
            shell(
                folder,
                &format!("fstcompile {compile_flags} ours.att | fstequivalent - reference.fst"),
            );
        }
        if is_minimal {
            break;
        }
    }
    let info =
        shell(folder, "fstminimize reference.fst | fstconnect | fstinfo | grep '^# of states'");
    assert_eq!(info.split_whitespace().last().unwrap().parse().ok().as_ref(), sizes.last());
    assert!(sizes[0] < 10_000 || sizes.len() > 2, "no budget stopped midway: {sizes:?}");
}

#[test]
#[ignore = "needs NERODE_DATA and OpenFst"]
fn openfst_accepts_our_output_with_the_inputs_own_table() {
    for (file, table, input_flags) in [
        ("openfst-wotw-lexicon.att", "openfst-ascii.syms", "--acceptor"),
        // The collection's table lacks some of this file's labels.
        ("mlregtest-64.64.SP.6.1.8.att", "ours", ""),
        ("mlregtest-04.04.SP.6.1.6.att", "mlregtest.syms", ""),
        ("openfst-p1-symbolic.att", "openfst-p1.syms", ""),
        ("openfst-p1-numeric.att", "", ""),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let (file, syms) = (data("att").join(file), folder.path().join("syms"));
        let machine = Reader::new().read(Source::file(&file)).unwrap().into_machine();
        match table {
            "" => {}
            "ours" => machine.write_symbols(File::create(syms).unwrap()).unwrap(),
            _ => _ = fs::copy(data("att").join(table), syms).unwrap(),
        }
        let flags = if table.is_empty() { "" } else { "--isymbols=syms --osymbols=syms" };

        fs::copy(&file, folder.path().join("input.att")).unwrap();
        let compile = format!("fstcompile {flags} {input_flags} input.att");
        shell(folder.path(), &format!("{compile} | fstrmepsilon | fstdeterminize > reference.fst"));

        assert_equivalent_at_every_budget(folder.path(), &machine, flags);
    }
}

#[test]
#[ignore = "needs NERODE_DATA and OpenFst"]
fn openfst_accepts_words_with_our_table() {
    let list =
        fs::read_to_string(data("words/english-length-15.txt")).unwrap() + "0\n01\na b\né\na\0\n";
    // One path of byte values for each word, made without the library.
    let (mut paths, mut last) = (String::new(), 0);
    for word in list.lines() {
        for (at, byte) in word.bytes().enumerate() {
            let (from, label) =
                (if at == 0 { 0 } else { last }, if byte == 0 { 256 } else { byte.into() });
            last += 1;
            paths += &format!("{from} {last} {label}\n");
        }
        paths += &format!("{last}\n");
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("paths.att"), paths).unwrap();
    shell(folder.path(), "fstcompile --acceptor paths.att | fstdeterminize > reference.fst");
    let machine = read("list.words", list);
    machine.write_symbols(File::create(folder.path().join("syms")).unwrap()).unwrap();
    assert_equivalent_at_every_budget(folder.path(), &machine, "--isymbols=syms --osymbols=syms");
}

#[test]
#[ignore = "needs OpenFst and foma"]
fn awkward_labels_come_back_from_openfst_and_foma() {
    let folder = tempfile::tempdir().unwrap();
    let mut rng = Rng::with_seed(2);
    let mut machines = vec![Machine::from_bytes(Dfa::from_words(["0 \0é", "?"]).unwrap()).unwrap()];
    machines.extend((0..40).map(|at| random_machine(&mut rng, ["acceptor", "transducer"][at % 2])));
    for machine in machines.iter().map(minimal).filter(|machine| machine.dfa().start().is_some()) {
        fs::write(folder.path().join("ours.att"), written(&machine, Format::Att)).unwrap();
        machine.write_symbols(File::create(folder.path().join("syms")).unwrap()).unwrap();
        for script in [
            "t='--isymbols=syms --osymbols=syms'; fstcompile $t ours.att | fstprint $t",
            "foma -e 'read att ours.att' -e 'write att back.att' -s > /dev/null; cat back.att",
        ] {
            let back = shell(folder.path(), script);
            assert!(behave_alike(&read("back.att", &back), &machine), "{script}\n{back}");
        }
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn awkward_names_come_back_from_graphviz() {
    let folder = tempfile::tempdir().unwrap();
    let mut rng = Rng::with_seed(3);
    for kind in ["acceptor", "mealy", "moore", "transducer"].repeat(15) {
        let machine = random_machine(&mut rng, kind);
        fs::write(folder.path().join("ours.dot"), written(&machine, Format::Dot)).unwrap();
        let back = shell(folder.path(), "dot -Tdot ours.dot");
        assert!(behave_alike(&read("back.dot", &back), &machine), "{back}");
    }
}
