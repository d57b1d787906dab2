//! Undoing an import of a spreadsheet.

use crate::error::Result;
use crate::report::sheet;
use crate::store::Import;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::Menu;

const IMPORTS_LISTED: u32 = 50;

fn question(import: &Import, env: &Env) -> Menu {
    let number = import.number;
    let mut consequence = format!("This removes {}.", sheet::added_by(import));
    if import.corrected > 0 {
        consequence += &format!(" {} of them have been corrected since.", import.corrected);
    }
    Menu::new(format!("Undo the import of {}?", sheet::when(import, env.lab.clock())))
        .item("Leave it", "Nothing is changed.", |_| Ok(Next::Back))
        .item("Undo it", consequence, move |env| {
            Ok(Next::BackSaying(format!(
                "Removed {}.",
                sheet::added_by(&env.lab.importer().undo(number, true)?)
            )))
        })
}

pub(crate) fn menu(env: &Env) -> Result<Menu> {
    let mut menu = Menu::new("Undo an import");
    let imports = env.lab.importer().imports(IMPORTS_LISTED)?;
    if imports.is_empty() {
        return Ok(menu.item("Go back", "No spreadsheet has been imported.", |_| Ok(Next::Back)));
    }
    for import in imports {
        let about = format!("{}, by {}.", sheet::added_by(&import), import.operator);
        menu = menu.item(sheet::when(&import, env.lab.clock()), about, move |env| {
            Next::replace(question(&import, env))
        });
    }
    Ok(menu)
}
