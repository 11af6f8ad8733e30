//! `polycard compare`.

use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::options::{CompileFlags, LevelChoice, ObjectiveChoice, SchemeChoice};
use super::progress::Progress;
use super::report::counts_json;
use super::source::SourceArgs;
use super::{Outcome, output};
use crate::compile::Level;
use crate::error::{Error, Result};
use crate::protocol::Scheme;
use crate::render::{self, Comparison, Moduli, Row, SheetFormat};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  polycard compare -e 'a*b' -n 6,10,12
  polycard compare -e 'a*b' -n 2..20 --level paper,best --plot cards.svg
  polycard compare -e 'a*b + c' -n 7 --front")]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// Moduli and ranges of them, such as 6,10,12 or 2..20 [default: the circuit's own]
    #[arg(short = 'n', long, value_name = "LIST")]
    modulus: Option<Moduli>,
    /// The schemes to list [default: onehot,binary,crt; with --front, auto]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    scheme: Vec<SchemeChoice>,
    /// The levels to list [default: plain,paper,best; with --front, best]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    level: Vec<LevelChoice>,
    /// The count to make least in each row [default: cards]
    #[arg(long, conflicts_with = "front")]
    minimize: Option<ObjectiveChoice>,
    /// Keep each row within N cards
    #[arg(long, value_name = "N")]
    max_cards: Option<u64>,
    /// Keep each row within N shuffles
    #[arg(long, value_name = "N")]
    max_shuffles: Option<u64>,
    /// List the plans from fewest cards to fewest shuffles
    #[arg(long)]
    front: bool,
    /// Also plot cards against the modulus, or with --front against shuffles
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    layout: Layout,
}

/// How rows are printed.
#[derive(clap::Args)]
pub(super) struct Layout {
    /// How to print the rows
    #[arg(long, value_enum, default_value_t)]
    pub format: SheetFormat,
    /// Print the rows as JSON
    #[arg(long, conflicts_with = "format")]
    pub json: bool,
}

pub(super) fn execute(args: &Args) -> Result<Outcome> {
    let extension = args.plot.as_ref().and_then(|path| path.extension());
    if extension.is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
        return Err(Error::input("--plot writes SVG, so its file must end in .svg"));
    }
    let source = args.source.read()?;
    let moduli = match &args.modulus {
        Some(moduli) => moduli.0.clone(),
        None => vec![source.circuit(None)?.modulus()],
    };
    let progress = Progress::spinner("compiling");
    let rows = args.comparison().rows(&moduli, |modulus| source.circuit(Some(modulus)))?;
    drop(progress);
    if let Some(path) = &args.plot {
        let svg = render::plot(&rows, &args.source.title(), args.front)?;
        output::write_to(Some(path), |out| Ok(out.write_all(svg.as_bytes())?))?;
    }
    output::write_to(None, |out| match args.layout.json {
        true => Ok(writeln!(out, "{}", rows_json(&rows))?),
        false => render::write_rows(&rows, args.layout.format, out),
    })?;
    Ok(Outcome::Done)
}

impl Args {
    fn comparison(&self) -> Comparison {
        let &Self { minimize, max_cards, max_shuffles, front, .. } = self;
        let flags = CompileFlags { minimize, max_cards, max_shuffles, ..CompileFlags::default() };
        let schemes = match self.scheme.as_slice() {
            [] if front => vec![None],
            [] => Scheme::ALL.map(Some).to_vec(),
            chosen => chosen.iter().map(|choice| choice.0).collect(),
        };
        let levels = match self.level.as_slice() {
            [] if front => vec![Level::Best],
            [] => Level::ALL.to_vec(),
            chosen => chosen.iter().map(|choice| choice.0).collect(),
        };
        Comparison { schemes, levels, options: flags.options(), front }
    }
}

pub(super) fn rows_json(rows: &[Row]) -> Value {
    let object = |row: &Row| {
        let mut object = Map::new();
        object.extend(row.operation.map(|name| ("operation".into(), json!(name))));
        object.insert("modulus".into(), json!(row.modulus.to_string()));
        object.insert("scheme".into(), json!(row.scheme_name()));
        object.insert("level".into(), json!(row.level.name()));
        match &row.cost {
            Ok(cost) => object.extend(counts_json(*cost)),
            Err(reason) => object.extend([("skipped".into(), json!(reason.to_string()))]),
        }
        object
    };
    json!({ "rows": rows.iter().map(object).collect::<Vec<_>>() })
}
