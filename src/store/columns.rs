//! The adapters that put enums, JSON and float arrays into columns.

use std::fmt::Display;
use std::str::FromStr;

use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ToSql, ToSqlOutput, ValueRef};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::circumstance::Circumstance;
use crate::measure::{ClinicMeasure, ManualTest, Measure};

/// A value stored as the word it displays as.
pub(crate) struct EnumText<T>(pub T);

impl<T: Display> ToSql for EnumText<T> {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(self.0.to_string().into())
    }
}

impl<T: FromStr> FromSql for EnumText<T> {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        value.as_str()?.parse().map(Self).map_err(|_| FromSqlError::InvalidType)
    }
}

pub(crate) fn enum_column<T: FromStr>(row: &rusqlite::Row<'_>, column: &str) -> rusqlite::Result<T> {
    row.get::<_, EnumText<T>>(column).map(|text| text.0)
}

pub(crate) fn optional_enum_column<T: FromStr>(
    row: &rusqlite::Row<'_>,
    column: &str,
) -> rusqlite::Result<Option<T>> {
    row.get::<_, Option<EnumText<T>>>(column).map(|text| text.map(|text| text.0))
}

pub(crate) struct Json<T>(pub T);

impl<T: Serialize> ToSql for Json<T> {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        serde_json::to_string(&self.0)
            .map(Into::into)
            .map_err(|error| rusqlite::Error::ToSqlConversionFailure(error.into()))
    }
}

impl<T: DeserializeOwned> FromSql for Json<T> {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        serde_json::from_str(value.as_str()?).map(Self).map_err(|error| FromSqlError::Other(error.into()))
    }
}

pub(crate) fn json<T: DeserializeOwned>(row: &rusqlite::Row<'_>, column: &str) -> rusqlite::Result<T> {
    row.get::<_, Json<T>>(column).map(|json| json.0)
}

/// The test that a row's `measure` names. A clinic's own comes with its `definition`.
pub(super) fn manual_test(row: &rusqlite::Row<'_>) -> rusqlite::Result<ManualTest> {
    let measure = match row.get::<_, Option<Json<ClinicMeasure>>>("definition")? {
        Some(Json(own)) => Some(own.measure()),
        None => Measure::with_key(&row.get::<_, String>("measure")?),
    };
    Ok(measure.and_then(ManualTest::of).ok_or(FromSqlError::InvalidType)?)
}

/// What is stored as a measure's `definition`.
pub(super) fn definition(measure: Measure) -> Option<Json<&'static ClinicMeasure>> {
    measure.definition().of_the_clinic.as_ref().map(Json)
}

/// A row that an earlier release wrote has only the words.
pub(super) fn circumstance(row: &rusqlite::Row<'_>, words: &str) -> rusqlite::Result<Option<Circumstance>> {
    match row.get("circumstance")? {
        Some(Json(coded)) => Ok(Some(coded)),
        None => Ok(row.get::<_, Option<String>>(words)?.map(Circumstance::Text)),
    }
}

pub(crate) struct Floats<const N: usize>(pub [f32; N]);

impl<const N: usize> ToSql for Floats<N> {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(self.0.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>().into())
    }
}

impl<const N: usize> FromSql for Floats<N> {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        let words: [[u8; 4]; N] =
            value.as_blob()?.as_chunks().0.try_into().map_err(|_| FromSqlError::InvalidType)?;
        Ok(Self(words.map(f32::from_le_bytes)))
    }
}
