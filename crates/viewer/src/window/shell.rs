//! The real window: minifb's events in, pixels out.

use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, bail};
use minifb::{HasWindowHandle, InputCallback, MouseButton, MouseMode, Window, WindowOptions};
use nearplane_render::Settings;
use nearplane_render::glam::DVec2;
use raw_window_handle::RawWindowHandle;

use super::app::App;
use super::input::action::{Action, Key};
use super::input::gestures::{Gestures, Pointer};
use super::input::keyboard::{Cap, Event, Keyboard};
use crate::cli::{ViewArgs, WITHOUT_WINDOW};
use crate::inputs;
use crate::status::Status;

/// minifb has to be polled, and loses a click that falls between two polls. So it is polled often
/// while the pointer is in use, and seldom otherwise.
const BUSY_POLL: Duration = Duration::from_millis(3);
const IDLE_POLL: Duration = Duration::from_millis(20);
const ATTENTION: Duration = Duration::from_millis(1000);

/// minifb does not say when an uncovered window needs its pixels again.
const REPAINT: Duration = Duration::from_millis(1000);

pub(crate) fn run(mut args: ViewArgs) -> anyhow::Result<Status> {
    let (files, index) = inputs::to_browse(&args.models, args.flags.scene.merge)?;
    prepare_display()?;
    args.flags.start()?;
    let [width, height] = *args.flags.camera.size.insert(args.flags.settings()?.size);
    // Fitting and picking run here. In a pool of its own, this thread never waits for a slow frame.
    let _own = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build()?;

    let mut app = App::new(files, index, args.flags);
    let (mut title, options) = (app.title(), WindowOptions { resize: true, ..WindowOptions::default() });
    let mut window = Window::new(&title, width as usize, height as usize, options)
        .map_err(|error| anyhow!("cannot open a window on the display ({error}); {WITHOUT_WINDOW}"))?;
    window.set_target_fps(0);
    let (send, events) = mpsc::channel();
    window.set_input_callback(Box::new(Listener(send)));
    // Not from the environment: minifb falls back to X11 when Wayland does not answer.
    let wayland =
        window.window_handle().is_ok_and(|handle| matches!(handle.as_raw(), RawWindowHandle::Wayland(_)));
    let (mut keyboard, mut focused) = (Keyboard::new(wayland), false);

    let (mut gestures, mut pointer, mut screen) = (Gestures::default(), Pointer::default(), Vec::new());
    let (mut touched, mut painted) = (Instant::now(), Instant::now());
    while window.is_open() && app.open {
        let fresh = app.screen().map(|pixels| screen = pixels).is_some();
        if fresh || painted.elapsed() > REPAINT {
            let [width, height] = app.size().map(|side| side as usize);
            window.update_with_buffer(&screen, width, height).context("cannot draw in the window")?;
            painted = Instant::now();
        } else {
            window.update();
        }

        let now = Instant::now();
        let was_focused = std::mem::replace(&mut focused, window.is_active());
        let lost = (was_focused && !focused).then_some(Event::FocusLost);
        let keys = keyboard.update(&events.try_iter().chain(lost).collect::<Vec<_>>(), now);
        let latest = read_pointer(&window, pointer.at, &keyboard);
        if latest != pointer {
            (pointer, touched) = (latest, now);
        }
        let size = <[usize; 2]>::from(window.get_size()).map(|side| (side as u32).min(Settings::MAX_SIDE));
        // A minimised window has no size.
        let resize = (size != app.size() && !size.contains(&0)).then_some(Action::Resize(size));
        let wheel =
            window.get_scroll_wheel().map(|(_, amount)| Action::Zoom(notches(amount, wayland), pointer.at));
        let pressed = keys.into_iter().filter_map(Key::action);
        let gesture = gestures.update(pointer, app.track(), now);
        for action in resize.into_iter().chain(gesture).chain(wheel).chain(pressed) {
            app.act(action, now);
        }
        if app.title() != title {
            title = app.title();
            window.set_title(&title);
        }
        app.work(now, if now - touched < ATTENTION || !app.is_at_rest() { BUSY_POLL } else { IDLE_POLL });
    }
    drop(window);
    Ok(app.close())
}

fn has(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty())
}

fn prepare_display() -> anyhow::Result<()> {
    if cfg!(all(unix, not(target_os = "macos"))) && !has("DISPLAY") && !has("WAYLAND_DISPLAY") {
        bail!("there is no display to open a window on; {WITHOUT_WINDOW}");
    }
    // minifb crashes on X11 when this names an input method that is not running. No text is typed
    // here, and starting again without one is the safe way to change the environment.
    #[cfg(unix)]
    if has("XMODIFIERS") && std::env::var_os("XMODIFIERS").is_some_and(|value| value != "@im=none") {
        use std::os::unix::process::CommandExt;
        let mut again = std::process::Command::new(std::env::current_exe()?);
        let error = again.args(std::env::args_os().skip(1)).env("XMODIFIERS", "@im=none").exec();
        return Err(error).context("cannot start again; set XMODIFIERS=@im=none");
    }
    Ok(())
}

fn read_pointer(window: &Window, last: DVec2, keyboard: &Keyboard) -> Pointer {
    Pointer {
        at: window.get_mouse_pos(MouseMode::Pass).map_or(last, |(x, y)| DVec2::new(x.into(), y.into())),
        left: window.get_mouse_down(MouseButton::Left),
        // On macOS minifb never reports the middle button.
        other: window.get_mouse_down(MouseButton::Middle) || window.get_mouse_down(MouseButton::Right),
        shift: keyboard.shift(),
        control: keyboard.control(),
    }
}

/// Notches away from the user. minifb passes on each platform's own unit, and Wayland's own sign.
fn notches(amount: f32, wayland: bool) -> f64 {
    let notch = match () {
        () if cfg!(windows) => 12.0,
        () if cfg!(target_os = "macos") => 4.0,
        () if wayland => -15.0,
        () => 2.0,
    };
    (f64::from(amount) / notch).clamp(-10.0, 10.0)
}

/// Takes keys as they come. Polling would lose a tap that falls within one frame.
struct Listener(Sender<Event>);

impl Listener {
    fn tell(&self, event: Option<Event>) {
        // The receiver lives as long as the window does.
        let _ = event.map(|event| self.0.send(event));
    }
}

impl InputCallback for Listener {
    fn add_char(&mut self, code: u32) {
        self.tell(char::from_u32(code).map(Event::Char));
    }

    fn set_key_state(&mut self, key: minifb::Key, down: bool) {
        self.tell(cap(key).map(if down { Event::Down } else { Event::Up }));
    }
}

fn cap(key: minifb::Key) -> Option<Cap> {
    use minifb::Key as K;
    let offset = |first: K, last: K| (first..=last).contains(&key).then(|| key as u32 - first as u32);
    let digit = offset(K::Key0, K::Key9).or(offset(K::NumPad0, K::NumPad9));
    if let Some(value) = digit.or(offset(K::A, K::Z).map(|letter| 10 + letter)) {
        return char::from_digit(value, 36).map(Cap::Text);
    }
    Some(match key {
        K::LeftCtrl | K::RightCtrl => Cap::Control(key as u8),
        K::LeftShift | K::RightShift => Cap::Shift(key as u8),
        K::Enter | K::NumPadEnter => Cap::Named(Key::Enter),
        K::Escape => Cap::Named(Key::Escape),
        K::Left => Cap::Named(Key::Left),
        K::Right => Cap::Named(Key::Right),
        K::Up => Cap::Named(Key::Up),
        K::Down => Cap::Named(Key::Down),
        K::Space => Cap::Named(Key::Space),
        K::Delete | K::Backspace => Cap::Named(Key::Delete),
        K::F12 => Cap::Named(Key::F12),
        _ => offset(K::Apostrophe, K::Slash).map(|_| Cap::Punctuation(key as u8))?,
    })
}
