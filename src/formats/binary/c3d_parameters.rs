//! The parameter section of a C3D file: named values in named groups.

use super::bytes::{array_at, header_text, signed, u16_at};
const TEXT: i8 = -1;
const FLOAT: i8 = 4;

struct Parameter<'a> {
    group: u8,
    name: String,
    kind: i8,
    first_dimension: usize,
    data: &'a [u8],
}

#[derive(Default)]
pub(crate) struct Parameters<'a> {
    groups: Vec<(u8, String)>,
    parameters: Vec<Parameter<'a>>,
}

impl<'a> Parameters<'a> {
    /// Reads entries until the list ends or stops making sense.
    pub(crate) fn read(mut rest: &'a [u8]) -> Self {
        let mut found = Self::default();
        while let Some(next) = found.read_entry(rest) {
            rest = next;
        }
        found
    }

    fn read_entry(&mut self, entry: &'a [u8]) -> Option<&'a [u8]> {
        let [length, id] = array_at(entry, 0).ok()?.map(u8::cast_signed);
        let (name, body) =
            entry[2..].split_at_checked(length.unsigned_abs().into()).filter(|_| length != 0)?;
        let name = header_text(name).to_uppercase();
        let distance = u16_at(body, 0).ok()?;
        if id < 0 {
            self.groups.push((id.unsigned_abs(), name));
        } else {
            let [kind, dimension_count] = array_at(body, 2).ok()?;
            let (dimensions, data) = body[4..].split_at_checked(dimension_count.into())?;
            let size = dimensions
                .iter()
                .try_fold(usize::from(kind.cast_signed().unsigned_abs()), |size, &dimension| {
                    size.checked_mul(dimension.into())
                })?;
            let first_dimension = dimensions.first().map_or(1, |&dimension| dimension.into());
            self.parameters.push(Parameter {
                group: id.unsigned_abs(),
                name,
                kind: kind.cast_signed(),
                first_dimension,
                data: data.get(..size)?,
            });
        }
        body.get(distance..).filter(|_| distance > 0 && self.groups.len() + self.parameters.len() < 10_000)
    }

    fn find(&self, group: &str, name: &str) -> Option<&Parameter<'a>> {
        let (id, _) = self.groups.iter().find(|(_, group_name)| group_name == group)?;
        self.parameters.iter().find(|parameter| parameter.group == *id && parameter.name == name)
    }

    pub(crate) fn text(&self, group: &str, name: &str, index: usize) -> Option<String> {
        let parameter = self.find(group, name).filter(|parameter| parameter.kind == TEXT)?;
        parameter
            .data
            .chunks(parameter.first_dimension.max(1))
            .nth(index)
            .map(header_text)
            .filter(|text| !text.is_empty())
    }

    pub(crate) fn number(&self, group: &str, name: &str, index: usize) -> Option<f64> {
        let parameter = self.find(group, name).filter(|parameter| [1, 2, FLOAT].contains(&parameter.kind))?;
        let bytes = parameter.data.chunks(parameter.kind as usize).nth(index)?;
        Some(if parameter.kind == FLOAT {
            f32::from_le_bytes(array_at(bytes, 0).ok()?).into()
        } else {
            signed(bytes)
        })
    }
}
