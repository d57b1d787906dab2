//! Who is using the program.

/// The account this process runs as. An environment variable could be set to anything.
pub(crate) fn login_name() -> String {
    let id = rustix::process::getuid().as_raw().to_string();
    for account in std::fs::read_to_string("/etc/passwd").unwrap_or_default().lines() {
        if let [name, _, listed_id, ..] = account.split(':').collect::<Vec<_>>()[..]
            && listed_id == id
        {
            return name.into();
        }
    }
    format!("{} (user {id})", std::env::var("USER").unwrap_or_default()).trim().into()
}
