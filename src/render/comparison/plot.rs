//! Comparisons as SVG: one panel for each level, one line for each scheme.

use std::ops::Range;

use itertools::Itertools;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::prelude::*;

use super::Row;
use super::notes::{self, Notes};
use crate::error::{Error, Result};
use crate::protocol::Scheme;
use crate::render::escape;

/// The most panels in a plot; a front takes one for each modulus and level.
const PANELS: usize = 12;
const PANELS_ACROSS: usize = 3;

/// The height of the title, and of the legend.
const BAND: u32 = 36;

/// An axis whose values span more than this factor is logarithmic.
const LINEAR_SPAN: f64 = 25.0;

type Point = (f64, f64);
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

struct Panel {
    title: String,
    points: Vec<(Scheme, Point)>,
}

/// Cards against the modulus or, for a front, against shuffles. `subject` names the circuit.
pub(crate) fn plot(rows: &[Row], subject: &str, front: bool) -> Result<String> {
    let mut panels: Vec<Panel> = Vec::new();
    for row in rows {
        let (Some(scheme), Ok(cost)) = (row.scheme, &row.cost) else { continue };
        let (title, x) = match front {
            true => (format!("Z/{}, level {}", row.modulus, row.level), cost.shuffles as f64),
            false => (format!("level {}", row.level), row.modulus.get() as f64),
        };
        let point = (scheme, (x, cost.cards() as f64));
        match panels.iter_mut().find(|panel| panel.title == title) {
            Some(panel) => panel.points.push(point),
            None => panels.push(Panel { title, points: vec![point] }),
        }
    }
    if panels.is_empty() {
        return Err(Error::input("there is nothing to plot: every row was skipped"));
    }
    if panels.len() > PANELS {
        return Err(Error::limit(format!(
            "the plot is too large to draw: it has {} panels, one for each modulus and level, and \
             the limit is {PANELS}",
            panels.len()
        )));
    }
    let mut svg = String::new();
    draw(&panels, subject, front, &mut svg).map_err(std::io::Error::other)?;
    Ok(svg)
}

fn draw(panels: &[Panel], subject: &str, front: bool, svg: &mut String) -> Drawn {
    let across = panels.len().min(PANELS_ACROSS);
    let down = panels.len().div_ceil(across);
    let width = if across == 1 { 640 } else { 420 * across as u32 };
    let root =
        SVGBackend::with_string(svg, (width, 400 * down as u32 + 2 * BAND)).into_drawing_area();
    root.fill(&WHITE)?;
    let (heading, below) = root.split_vertically(BAND);
    let title = format!("Cards {}for {subject}", if front { "and shuffles " } else { "" });
    // The drawing library escapes markup. A character of the title is about 11 pixels wide.
    let title = escape::shortened(&escape::plain(&title), width as usize / 11);
    heading.draw(&Text::new(title, (16, 12), ("sans-serif", 22)))?;
    let (legend, charts) = below.split_vertically(BAND);
    let points = || panels.iter().flat_map(|panel| &panel.points);
    for (at, scheme) in points().map(|point| point.0).sorted().dedup().enumerate() {
        let x = 80 + 120 * at as i32;
        legend.draw(&PathElement::new([(x, 20), (x + 32, 20)], colour(scheme).stroke_width(2)))?;
        mark(&legend, scheme, (x + 16, 20))?;
        legend.draw(&Text::new(scheme.name(), (x + 40, 13), ("sans-serif", 18)))?;
    }
    // The panels share their axes, so that they can be compared by eye.
    let x = Scale::around(points().map(|point| point.1.0), false);
    let y = Scale::around(points().map(|point| point.1.1), !front);
    for (panel, area) in panels.iter().zip(charts.split_evenly((down, across))) {
        let mut chart = ChartBuilder::on(&area)
            .caption(&panel.title, ("sans-serif", 20))
            .margin(10)
            .margin_right(24)
            .x_label_area_size(46)
            .y_label_area_size(40 + 8 * label(&y.high.round()).len() as u32)
            .build_cartesian_2d(x, y)?;
        (chart.configure_mesh())
            .x_desc(x.describe(if front { "shuffles" } else { "modulus n" }))
            .y_desc(y.describe("cards"))
            .x_label_formatter(&label)
            .y_label_formatter(&label)
            .label_style(("sans-serif", 16))
            .bold_line_style(BLACK.mix(0.12))
            .light_line_style(TRANSPARENT)
            .draw()?;
        let mut notes = Notes::within(chart.plotting_area().get_pixel_range());
        for scheme in Scheme::ALL {
            let own = panel.points.iter().filter(|point| point.0 == scheme).map(|point| point.1);
            let own = own.sorted_by(|a, b| a.0.total_cmp(&b.0)).collect_vec();
            let line = if front { staircase(&own) } else { own.clone() };
            notes.avoid(line.iter().map(|point| chart.backend_coord(point)));
            chart.draw_series(LineSeries::new(line, colour(scheme).stroke_width(2)))?;
            own.iter().try_for_each(|point| mark(&root, scheme, chart.backend_coord(point)))?;
        }
        // Schemes can share a point.
        let distinct =
            panel.points.iter().map(|point| &point.1).unique_by(|p| chart.backend_coord(p));
        for point in distinct.filter(|_| front) {
            let text = format!("({}, {})", label(&point.0), label(&point.1));
            if let Some(corner) = notes.place(chart.backend_coord(point), text.len()) {
                root.draw(&Text::new(text, corner, ("sans-serif", notes::FONT)))?;
            }
        }
    }
    root.present()
}

/// No plan lies between two points of a front: the cards fall only once the shuffles reach the next.
fn staircase(points: &[Point]) -> Vec<Point> {
    let stairs = points.iter().tuple_windows().flat_map(|(from, &to)| [(to.0, from.1), to]);
    points.first().copied().into_iter().chain(stairs).collect()
}

/// From the palette of Okabe and Ito, which colour-blind readers can tell apart.
fn colour(scheme: Scheme) -> RGBColor {
    match scheme {
        Scheme::Onehot => RGBColor(213, 94, 0),
        Scheme::Binary => RGBColor(0, 114, 178),
        Scheme::Crt => RGBColor(0, 158, 115),
    }
}

/// The shapes differ too, and nest, so that points that coincide all show.
fn mark(area: &DrawingArea<SVGBackend<'_>, Shift>, scheme: Scheme, (x, y): (i32, i32)) -> Drawn {
    let outline = colour(scheme).stroke_width(2);
    match scheme {
        Scheme::Onehot => area.draw(&Rectangle::new([(x - 5, y - 5), (x + 5, y + 5)], outline)),
        Scheme::Binary => area.draw(&Cross::new((x, y), 4, outline)),
        Scheme::Crt => area.draw(&Circle::new((x, y), 3, outline.filled())),
    }
}

fn label(value: &f64) -> String {
    if *value < 1e6 { value.to_string() } else { format!("{:e}", *value as f32) }
}

/// An axis with whole-numbered ticks, linear or logarithmic as the values need.
#[derive(Clone, Copy)]
struct Scale {
    low: f64,
    high: f64,
    logarithmic: bool,
}

impl Scale {
    fn around(values: impl Iterator<Item = f64>, from_zero: bool) -> Self {
        let (least, most) = values.minmax().into_option().unwrap_or_default();
        if least > 0.0 && most > least * LINEAR_SPAN {
            let room = (most / least).powf(0.05);
            return Self { low: least / room, high: most * room, logarithmic: true };
        }
        let least = if from_zero { 0.0 } else { least };
        // The last term keeps the ends apart where neighbouring moduli are one float.
        let room = ((most - least) * 0.05).max(1.0).max(most * 1e-4);
        Self {
            low: if from_zero { 0.0 } else { least - room },
            high: most + room,
            logarithmic: false,
        }
    }

    fn describe(self, name: &str) -> String {
        format!("{name}{}", if self.logarithmic { " (logarithmic)" } else { "" })
    }
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let along = |value: f64| if self.logarithmic { value.ln() } else { value };
        let share = (along(*value) - along(self.low)) / (along(self.high) - along(self.low));
        start + (share * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        let round =
            || (0..21).flat_map(|power| [1.0, 2.0, 5.0].map(|lead| lead * 10f64.powi(power)));
        let inside = |tick: &f64| (self.low.max(0.0)..=self.high).contains(tick);
        if self.logarithmic {
            let decades = (self.high / self.low).log10();
            let stride = if decades < 2.7 { 1 } else { 3 * (decades / 6.0).ceil() as usize };
            return round().step_by(stride).filter(inside).collect();
        }
        let most = if self.high < 1e3 { 8.0 } else { 4.0 };
        let step = round().find(|step| (self.high - self.low) / step <= most).unwrap_or(self.high);
        let first = (self.low / step).floor();
        (0..10).map(|at| (first + f64::from(at)) * step).filter(inside).collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}
