//! What each level does: the rounds of its contest. How large the samples for arrays are is in
//! `arrays/search/effort.rs`.

use crate::arrays::search::Effort;
use crate::columns::{Care, Prospect};
use crate::options::Level;
use crate::repeats::{Breadth, Depth, Parse};
use crate::segments::{Coded, Cutting, Policy};

/// What is looked for in one round of the contest, and how its offers are written.
#[derive(Clone, Copy)]
pub struct Round {
    /// Divides the chunk where its kind of data changes. With none, the last round's regions stay.
    pub survey: Option<&'static Effort>,
    /// Looks for a better recipe for each region than the survey's.
    pub fit: Option<&'static Effort>,
    /// Whether a probe may rule repeats out. If not, the whole chunk is parsed.
    pub probes: bool,
    /// A splitter is tried only if it seems to suit so well.
    pub least_prospect: Prospect,
    /// Whether the offers that earlier rounds wrote compete again, under this round's settings.
    pub writes_again: bool,
    pub style: Style,
    /// For text that is written as it is.
    pub text_policy: Policy,
}

/// How an offer is written.
#[derive(Clone, Copy, PartialEq)]
pub struct Style {
    /// `Options::repeats(false)` takes this away, and with it all repeats.
    pub parse: Option<Parse>,
    /// Likewise for `Options::columns(false)`.
    pub columns: Option<Care>,
    pub policy: Policy,
}

impl Round {
    /// Whether any model but bytes as they are takes part.
    pub fn has_rivals(&self) -> bool {
        self.survey.is_some() || self.fit.is_some() || self.style.parse.is_some()
    }
}

/// A later round's winners are kept only if they are smaller. So a level that starts with the rounds
/// of others is never larger than those.
pub fn rounds(level: Level) -> &'static [Round] {
    match level {
        Level::Plain => const { &[only_bytes(TEXTBOOK)] },
        Level::Fast => &[FAST],
        Level::Default => &[DEFAULT],
        Level::Brisk => {
            const { &[with_more_care(Parse::Lazy(Depth { remembered: 16, tries: 2 }), Care::Quick)] }
        }
        Level::Middle => {
            const { &[with_more_care(Parse::Lazy(Depth { remembered: 96, tries: 8 }), Care::Thorough)] }
        }
        Level::High => {
            const {
                &[with_more_care(
                    Parse::Cheapest(Breadth { tries: [1, 8], covered_within: 3 }),
                    Care::Thorough,
                )]
            }
        }
        Level::Best => &[
            FAST,
            DEFAULT,
            Round { survey: None, fit: Some(&Effort::THOROUGH), probes: false, ..DEFAULT },
            Round {
                survey: Some(&Effort::THOROUGH),
                fit: None,
                probes: false,
                least_prospect: Prospect::Faint,
                writes_again: true,
                style: Style {
                    parse: Some(Parse::Cheapest(Breadth { tries: [2, 12], covered_within: 1 })),
                    columns: Some(Care::Exhaustive),
                    policy: FINE,
                },
                text_policy: FINE,
            },
        ],
    }
}

const FAST: Round = only_bytes(Policy { cutting: Cutting::Fixed, may_be_sparse: false, ..COARSE });

const DEFAULT: Round = Round {
    survey: Some(&Effort::QUICK),
    fit: Some(&Effort::QUICK),
    probes: true,
    least_prospect: Prospect::Quick,
    writes_again: false,
    style: Style { parse: Some(Parse::Greedy), columns: Some(Care::Quick), policy: COARSE },
    // Text is seldom mostly one byte, so looking for that is seldom worth the time.
    text_policy: Policy { may_be_sparse: false, ..COARSE },
};

/// The default with another parse, and with columns wherever they are likely to gain.
const fn with_more_care(parse: Parse, columns: Care) -> Round {
    let style = Style { parse: Some(parse), columns: Some(columns), policy: COARSE };
    Round { style, least_prospect: Prospect::Likely, ..DEFAULT }
}

const fn only_bytes(policy: Policy) -> Round {
    let style = Style { parse: None, columns: None, policy };
    Round {
        survey: None,
        fit: None,
        probes: false,
        least_prospect: Prospect::Quick,
        writes_again: false,
        style,
        text_policy: policy,
    }
}

pub const COARSE: Policy = Policy {
    cutting: Cutting::Coarse,
    coded: Coded::IfWorthItsTime,
    uses_lanes: true,
    may_be_sparse: true,
};
pub const FINE: Policy = Policy { cutting: Cutting::Fine, coded: Coded::IfSmaller, ..COARSE };
/// One table and one bit string.
pub const TEXTBOOK: Policy = Policy {
    cutting: Cutting::Whole,
    coded: Coded::Always,
    uses_lanes: false,
    may_be_sparse: false,
};
/// For a chunk that would otherwise grow.
pub const RAW: Policy = Policy { coded: Coded::Never, ..TEXTBOOK };

/// For the planes of repeats. Finer segments would save 0.5%, and decode 4% slower.
pub fn for_repeats(parse: Parse) -> Policy {
    let table_toll = match parse {
        Parse::Greedy => 24,
        Parse::Lazy(_) | Parse::Cheapest(_) => 0,
    };
    Policy { coded: Coded::IfClearlySmaller { table_toll }, ..COARSE }
}

/// For the planes of columns. Printing and moving values takes far longer than any table does.
pub fn for_columns(style: Style) -> Policy {
    Policy { coded: Coded::IfSmaller, ..style.policy }
}
