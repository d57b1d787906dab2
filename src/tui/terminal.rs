//! The terminal itself: taking it over, the event loop, and always giving it back.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyEventKind};
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::app::App;
use crate::error::{Error, Result};

/// How often an idle screen checks for a shutdown. It draws nothing.
const IDLE_CHECK: Duration = Duration::from_millis(200);

pub(crate) fn require_terminal() -> Result<()> {
    if io::stdin().is_terminal() && io::stdout().is_terminal() { Ok(()) } else { Err(Error::NoTerminal) }
}

pub(crate) fn restore() {
    // If the terminal has gone there is nothing left to restore.
    if crossterm::terminal::is_raw_mode_enabled().unwrap_or(false) {
        let _ = crossterm::terminal::disable_raw_mode();
        let _ = crossterm::execute!(io::stdout(), LeaveAlternateScreen, crossterm::cursor::Show);
    }
}

pub(crate) fn run(mut app: App) -> Result<()> {
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        restore();
        report_panic(panic);
    }));
    let outcome = event_loop(&mut app);
    if outcome.is_err() {
        app.env.shutdown.request();
    }
    restore();
    if let Some(text) = &app.farewell {
        let _ = writeln!(io::stderr(), "{}", crate::plain_text::printable(text));
    }
    // Dropping the screens waits for a live session to be stored.
    drop(app);
    outcome.map_err(Error::Terminal)
}

/// Reading can spin for ever on a terminal that has gone, so nothing ever waits for this thread.
fn input_events() -> Receiver<Event> {
    let (sender, events) = channel();
    std::thread::spawn(
        move || while crossterm::event::read().is_ok_and(|event| sender.send(event).is_ok()) {},
    );
    events
}

fn has_hung_up() -> bool {
    let input = io::stdin();
    let mut watched = [PollFd::new(&input, PollFlags::empty())];
    poll(&mut watched, Some(&Timespec::default())).is_ok_and(|ready| ready > 0)
}

fn event_loop(app: &mut App) -> io::Result<()> {
    crossterm::terminal::enable_raw_mode()?;
    crossterm::execute!(io::stdout(), EnterAlternateScreen)?;
    // Its destructor prints to a terminal that may have gone, and `restore` does that work anyway.
    let mut terminal = std::mem::ManuallyDrop::new(Terminal::new(CrosstermBackend::new(
        BufWriter::with_capacity(1 << 16, io::stdout()),
    ))?);
    let events = input_events();
    let (mut shown, mut rung_for, mut is_stale) = (None, None::<String>, true);
    let mut ticked = Instant::now();
    while !app.is_over() {
        if is_stale {
            terminal.autoresize()?;
            app.draw(&mut terminal.get_frame());
            // Even an empty update costs escape codes, so an unchanged frame is not sent at all.
            if shown.as_ref() == Some(terminal.current_buffer_mut()) {
                terminal.current_buffer_mut().reset();
            } else {
                // A live screen changes every frame, so a copy of it would be wasted.
                shown = app.cue().is_none().then(|| terminal.current_buffer_mut().clone());
                terminal.hide_cursor()?;
                terminal.flush()?;
                terminal.swap_buffers();
            }
            if app.env.look.bell && app.cue().is_some() && app.cue() != rung_for.as_deref() {
                terminal.backend_mut().write_all(b"\x07")?;
            }
            rung_for = app.cue().map(String::from);
            if let Some(text) = app.clipboard.take() {
                crate::output::remote::copy_to_clipboard(&text, terminal.backend_mut())?;
            }
            terminal.backend_mut().flush()?;
        }
        let interval = app.tick_interval();
        let patience =
            interval.map_or(IDLE_CHECK, |interval| interval.saturating_sub(ticked.elapsed()).min(IDLE_CHECK));
        let first = match events.recv_timeout(patience) {
            Err(RecvTimeoutError::Disconnected) => return Err(io::ErrorKind::UnexpectedEof.into()),
            _ if has_hung_up() => return Err(io::ErrorKind::UnexpectedEof.into()),
            event => event.ok(),
        };
        is_stale = first.is_some();
        for event in first.into_iter().chain(events.try_iter()) {
            match event {
                Event::Key(key) if key.kind != KeyEventKind::Release => app.press(key),
                Event::Resize(..) => shown = None,
                _ => {}
            }
        }
        if interval.is_some_and(|interval| ticked.elapsed() >= interval) {
            (ticked, is_stale) = (Instant::now(), true);
            app.tick();
        }
    }
    Ok(())
}
