//! The safety prompts and electrode sites that protocols name by key, and whether a rig's channels are those sites.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::error::ProtocolError;
use crate::signal::ChannelInfo;

#[derive(Deserialize)]
pub(super) struct Guidance {
    pub safety: BTreeMap<String, String>,
    pub electrodes: BTreeMap<String, String>,
}

impl Guidance {
    pub(super) fn built_in() -> Result<Self, ProtocolError> {
        Ok(toml::from_str(include_str!("guidance.toml"))?)
    }
}

/// The safety prompt that has this key, or else the text itself.
pub(crate) fn safety_prompt(key_or_text: &str) -> Result<String, ProtocolError> {
    let mut prompt = [key_or_text.to_owned()];
    expand_keys(&mut prompt, &Guidance::built_in()?.safety)?;
    Ok(prompt.concat())
}

pub(super) fn expand_keys(
    entries: &mut [String],
    texts: &BTreeMap<String, String>,
) -> Result<(), ProtocolError> {
    for entry in entries.iter_mut().filter(|entry| !entry.contains(' ')) {
        let known = || texts.keys().cloned().collect::<Vec<_>>().join(", ");
        let unknown = || ProtocolError::UnknownKey { entry: entry.clone(), known: known() };
        *entry = texts.get(entry).ok_or_else(unknown)?.clone();
    }
    Ok(())
}

/// The muscle that a site's text opens with, in lower case.
pub(crate) fn muscle_of(site: &str) -> String {
    site.split(':').next().unwrap_or(site).to_lowercase()
}

/// Whether a channel is named for this site: by its key, its muscle, or that muscle's initials.
pub(crate) fn is_named_for(channel: &ChannelInfo, site: &str) -> bool {
    let muscle = muscle_of(site);
    let name = channel.muscle().to_lowercase().replace('_', " ");
    let initials: String = muscle.split_whitespace().filter_map(|word| word.chars().next()).collect();
    name == initials || muscle.starts_with(&format!("{name} ")) || name.contains(&muscle)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_names_its_own_site_and_no_other() {
        let sites = Guidance::built_in().unwrap().electrodes;
        for key in sites.keys() {
            let channel = ChannelInfo::from_plain_name(&format!("emg_{key}_mV"), 1000.0).unwrap();
            let named = sites.iter().filter(|(_, site)| is_named_for(&channel, site));
            assert_eq!(named.map(|(key, _)| key).collect::<Vec<_>>(), [key]);
        }
    }
}
