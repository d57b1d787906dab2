//! `caseload`: who is in care, who is due, and how they stand.

use clap::Args;
use serde_json::{Value, json};

use super::arguments::one_of;
use super::global::Global;
use super::print;
use crate::error::Result;
use crate::lab::{CaseloadFilter, CaseloadOrder, CaseloadRow};
use crate::report::caseload;

#[derive(Args)]
pub(crate) struct Caseload {
    /// Only those whose code, name or diagnosis holds this
    search: Option<String>,
    /// [default: in-care, or everyone in a search]
    #[arg(long, value_name = "WHO", value_parser = one_of::<CaseloadFilter>())]
    show: Option<CaseloadFilter>,
    #[arg(long, value_name = "BY", default_value_t, value_parser = one_of::<CaseloadOrder>())]
    sort: CaseloadOrder,
}

impl Caseload {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let lab = global.lab()?;
        let mut all = lab.care().caseload()?;
        lab.care().work_out_standings(&mut all, usize::MAX)?;
        let usual = if self.search.is_some() { CaseloadFilter::Everyone } else { CaseloadFilter::InCare };
        let listed = all.listed(&self.search.unwrap_or_default(), self.show.unwrap_or(usual), self.sort);
        let rows = || listed.iter().map(|&position| &all.rows[position]);
        let as_json = |row: &CaseloadRow| {
            json!({
                "code": row.code, "name": row.name, "last_seen": row.last_seen, "review": row.episode.review,
                "overdue": row.is_overdue(all.today), "episode": row.episode.number, "diagnosis": row.episode.diagnosis,
                "affected": row.episode.side, "onset": row.episode.onset, "discharged": row.episode.discharged,
                "archived": row.is_archived, "ratio": row.ratio(), "unfinished": row.is_unfinished(),
            })
        };
        global.answer(&rows().map(as_json).collect::<Vec<Value>>(), || {
            print::table(&caseload::table(rows(), all.today, true))
        })
    }
}
