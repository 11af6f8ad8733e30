//! One line that says what a circuit computes.

use super::Circuit;
use crate::words::listed;

/// Longer formulas are left out.
const LONGEST: usize = 160;

/// Of more names than this, only the first two and the last are given.
const NAMES_LISTED: usize = 5;

impl Circuit {
    /// What its protocol says of itself: the author's comment, and then the summary.
    pub(crate) fn title(&self) -> String {
        let ends_sentence = self.comment.trim_end_matches([')', '"']).ends_with(['.', '?', '!']);
        match (&*self.comment, if ends_sentence { "" } else { "." }) {
            ("", _) => self.summary(),
            // The summary then has only names, and adds little.
            (comment, _) if self.naming != Default::default() => comment.to_owned(),
            (comment, stop) => format!("{comment}{stop} It computes {}.", self.summary()),
        }
    }

    /// The outputs' formulas if they are short, and otherwise the names of what goes out and in.
    pub(crate) fn summary(&self) -> String {
        let by_name = || match self.inputs() {
            [] => names(self.outputs()),
            inputs => format!("{} from {}", names(self.outputs()), names(inputs)),
        };
        let ring = self.ring.map_or(String::new(), |ring| format!(" over Z/{ring}"));
        // A formula has numbers where its author wrote names.
        let formulas = self.formulas().filter(|_| self.naming == Default::default());
        formulas.unwrap_or_else(by_name) + &ring
    }

    fn formulas(&self) -> Option<String> {
        let outputs = self.output_names.iter().zip(&self.output_nodes).take(LONGEST);
        let lines =
            outputs.map(|(name, &id)| Some(format!("{name} = {}", self.formula(id, LONGEST)?)));
        Some(lines.collect::<Option<Vec<_>>>()?.join(", ")).filter(|line| line.len() <= LONGEST)
    }
}

/// "a, b and c", or "v1, v2, ..., v25".
fn names(names: &[String]) -> String {
    match names {
        [first, second, .., last] if names.len() > NAMES_LISTED => {
            format!("{first}, {second}, ..., {last}")
        }
        _ => listed(names),
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::ring::Modulus;

    #[test]
    fn a_long_formula_gives_way_to_the_users_names() {
        let title = |text: &str| Circuit::parse(text, Some(Modulus::TWO)).unwrap().summary();
        assert_eq!(title("both = a*b"), "both = a*b over Z/2");
        let chain = format!("t = a; {} output digest = t", "t = t*t + b;".repeat(9));
        assert_eq!(title(&chain), "digest from a and b over Z/2");
        let votes = (1..=60).map(|at| format!("v{at}")).join(" + ");
        assert_eq!(title(&format!("odd = {votes}")), "odd = sum(v1..v60) over Z/2");
        assert_eq!(title(&format!("odd = v0*v0 + {votes}")), "odd from v0, v1, ..., v60 over Z/2");
        assert_eq!(title("f = max(a, min(b, c, d), e)"), "f = max(a, min(b, c, d), e) over Z/2");
    }
}
