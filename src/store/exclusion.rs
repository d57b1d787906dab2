//! Why a trial or an observation does not count.

use std::fmt::{self, Display, Formatter};

use rusqlite::types::{FromSql, FromSqlResult, ToSql, ToSqlOutput, ValueRef};
use serde::{Deserialize, Serialize, Serializer};

use super::columns::Json;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ExclusionScope {
    #[default]
    /// Only this trial or observation was left out.
    Single,
    /// It was left out with its whole session, and comes back with it.
    Session,
    /// Its step was run again.
    Repeated,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub(crate) struct Exclusion {
    pub scope: ExclusionScope,
    /// In the operator's words.
    pub reason: String,
}

impl Exclusion {
    /// Of one that a correction of its set left out.
    pub(crate) fn of_a_withdrawn_reading() -> Self {
        Self { scope: ExclusionScope::Single, reason: "withdrawn in a correction".into() }
    }
}

impl Display for Exclusion {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self.scope {
            ExclusionScope::Single => formatter.write_str(&self.reason),
            ExclusionScope::Session => write!(formatter, "with its session: {}", self.reason),
            ExclusionScope::Repeated => write!(formatter, "repeated: {}", self.reason),
        }
    }
}

/// Scripts know it as its words.
impl Serialize for Exclusion {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl ToSql for Exclusion {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(serde_json::json!({ "scope": self.scope, "reason": self.reason }).to_string().into())
    }
}

impl FromSql for Exclusion {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        match Json::column_result(value) {
            Ok(Json(exclusion)) => Ok(exclusion),
            // An earlier release that was still running at the upgrade writes the reason alone.
            Err(_) => Ok(Self { scope: ExclusionScope::Single, reason: value.as_str()?.into() }),
        }
    }
}
