//! The terminal itself: taking it over, the event loop, and always giving it back.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste, Event, KeyEventKind};
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::app::App;
use crate::error::{Error, Result};
use crate::output::remote;

const BELL: &[u8] = b"\x07";
/// How often an idle screen checks for a shutdown. It draws nothing.
const IDLE_CHECK: Duration = Duration::from_millis(200);

pub(crate) fn require_terminal() -> Result<()> {
    if io::stdin().is_terminal() && io::stdout().is_terminal() { Ok(()) } else { Err(Error::NoTerminal) }
}

pub(crate) fn restore() {
    // If the terminal has gone there is nothing left to restore.
    if crossterm::terminal::is_raw_mode_enabled().unwrap_or(false) {
        let _ = crossterm::terminal::disable_raw_mode();
        let _ = crossterm::execute!(
            io::stdout(),
            DisableBracketedPaste,
            LeaveAlternateScreen,
            crossterm::cursor::Show
        );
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
    std::thread::spawn(move || {
        while let Ok(event) = crossterm::event::read() {
            if sender.send(event).is_err() {
                return;
            }
        }
    });
    events
}

fn has_hung_up() -> bool {
    let input = io::stdin();
    let mut watched = [PollFd::new(&input, PollFlags::empty())];
    poll(&mut watched, Some(&Timespec::default())).is_ok_and(|ready| ready > 0)
}

/// Sends frames to the terminal, and no more than has changed.
struct Painter {
    /// Its destructor prints to a terminal that may have gone, and `restore` does that work anyway.
    terminal: ManuallyDrop<Terminal<CrosstermBackend<BufWriter<io::Stdout>>>>,
    /// The last frame sent, unless it was a live one: those change every time.
    shown: Option<Buffer>,
    last_cue: Option<String>,
}

impl Painter {
    fn new() -> io::Result<Self> {
        let terminal = Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout())))?;
        Ok(Self { terminal: ManuallyDrop::new(terminal), shown: None, last_cue: None })
    }

    fn paint(&mut self, app: &mut App) -> io::Result<()> {
        let terminal = &mut *self.terminal;
        terminal.autoresize()?;
        app.draw(&mut terminal.get_frame());
        // Even an empty update costs escape codes, so an unchanged frame is not sent at all.
        if self.shown.as_ref() == Some(terminal.current_buffer_mut()) {
            terminal.current_buffer_mut().reset();
        } else {
            self.shown = match app.cue() {
                Some(_) => None,
                None => Some(terminal.current_buffer_mut().clone()),
            };
            terminal.hide_cursor()?;
            terminal.flush()?;
            terminal.swap_buffers();
        }
        if app.env.theme.bell && app.cue().is_some() && app.cue() != self.last_cue.as_deref() {
            terminal.backend_mut().write_all(BELL)?;
        }
        self.last_cue = app.cue().map(String::from);
        if let Some(text) = app.clipboard.take() {
            remote::copy_to_clipboard(&text, terminal.backend_mut())?;
        }
        terminal.backend_mut().flush()
    }
}

/// All that has come, after waiting this long for the first. It fails once the terminal has gone.
fn next_events(events: &Receiver<Event>, timeout: Duration) -> io::Result<Vec<Event>> {
    let first = events.recv_timeout(timeout);
    if first == Err(RecvTimeoutError::Disconnected) || has_hung_up() {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(first.into_iter().chain(events.try_iter()).collect())
}

fn event_loop(app: &mut App) -> io::Result<()> {
    crossterm::terminal::enable_raw_mode()?;
    crossterm::execute!(io::stdout(), EnterAlternateScreen, EnableBracketedPaste)?;
    let mut painter = Painter::new()?;
    let input = input_events();
    let mut needs_painting = true;
    let mut ticked = Instant::now();
    while !app.is_over() {
        if needs_painting {
            painter.paint(app)?;
        }
        let interval = app.tick_interval();
        let until_tick = interval.map_or(IDLE_CHECK, |interval| interval.saturating_sub(ticked.elapsed()));
        let events = next_events(&input, until_tick.min(IDLE_CHECK))?;
        needs_painting = !events.is_empty();
        for event in events {
            match event {
                Event::Key(key) if key.kind != KeyEventKind::Release => app.press(key),
                Event::Paste(text) => app.paste(&text),
                Event::Resize(..) => painter.shown = None,
                _ => {}
            }
        }
        if interval.is_some_and(|interval| ticked.elapsed() >= interval) {
            ticked = Instant::now();
            needs_painting = true;
            app.tick();
        }
    }
    Ok(())
}
