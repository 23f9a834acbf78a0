//! The table against the docs, against earlier names, and against bad input.

use super::StrategyOptions;
use super::table::ROWS;
use crate::search::strategy::{ENGINES, Strategy};

fn options(text: &str) -> StrategyOptions {
    Strategy::parse(text, &[]).unwrap().options().clone()
}

#[test]
fn the_docs_have_each_row_and_no_other() {
    let page = include_str!("../../../docs/strategy-options.md");
    for rows in ROWS.chunk_by(|a, b| a.group == b.group) {
        let mut table = "| Option | Values | Default | Meaning |\n|---|---|---|---|\n".to_owned();
        for row in rows {
            table += &format!("| `{}` | {} | {} | {} |\n", row.name, (row.range)(), row.defaults(), row.help);
        }
        assert!(page.contains(&format!("{table}\n")), "docs/strategy-options.md should have\n{table}");
    }
}

#[test]
fn names_are_unique_and_each_default_reads_back() {
    let mut names: Vec<&str> =
        ROWS.iter().flat_map(|row| row.aliases.iter().copied().chain([row.name])).collect();
    names.sort_unstable();
    assert!(names.windows(2).all(|pair| pair[0] != pair[1]));
    for engine in ENGINES {
        let mut copy = StrategyOptions::default();
        ROWS.iter().for_each(|row| (row.set)(&mut copy, &(row.get)(&engine.defaults())).expect(row.name));
        assert_eq!(copy, options(engine.name));
    }
}

#[test]
fn earlier_names_and_values_mean_what_they_did() {
    for (earlier, present) in [
        (
            "instantiate,covers=1,always-cover,fatigue=3",
            "instantiate,multi-patterns=1,always-multi-patterns,repeat-cost=3",
        ),
        ("instantiate,novelty=4,distance=5", "instantiate,open-literal-cost=4,distance-cost=5"),
        ("instantiate,sums=6,backward=7,batch=0", "instantiate,sum-cost=6,backward-cost=7,batch=1"),
        (
            "saturate,defer=all,greedy,eager",
            "saturate,unification-with-abstraction=all,select-positive,eager-subsumption",
        ),
        (
            "paper,split=new,meaning=all,queues=trunk3",
            "paper,avatar=new,avatar-theories=all,queues=assumptions3",
        ),
        ("models,shape=linear,definitions=off", "models,template=linear,macros=off"),
        ("exchange,share=100,whole=off", "exchange,share=99,eliminate-quantifiers=off"),
    ] {
        assert_eq!(options(earlier), options(present));
        assert_ne!(options(earlier), options(earlier.split(',').next().unwrap()));
    }
}

#[test]
fn an_error_names_the_option_and_the_cause() {
    for (text, cause) in [
        ("exchange,triggers=most", "`triggers=most`: bad value; expected min, max, graded"),
        ("exchange,ordering=rpo", "`ordering=rpo`: bad value; expected kbo, lpo"),
        ("exchange,batch=70000", "bad value; expected 1 to 65535"),
        ("saturate,range=-1", "bad value; expected 0 to 255"),
        ("saturate,queues=age+size", "bad value; expected age, depth"),
        ("saturate,triggers=max", "saturate has no such option; it belongs to instantiate, exchange"),
        ("saturate,colour=red", "no such option"),
    ] {
        let error = Strategy::parse(text, &[]).err().expect(text).to_string();
        assert!(error.contains(cause), "{error}");
    }
}
