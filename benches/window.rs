//! The CPU time of one frame of the window, up to and including the triangles, with eight busy channels.

use std::path::Path;
use std::time::Instant;

use egui::{Event, Pos2, RawInput, Rect, vec2};
use hdma_lab::App;

/// The program's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const FRAMES: usize = 300;

struct Window {
    context: egui::Context,
    app: App,
    frames: u32,
}

impl Window {
    fn frame(&mut self, events: Vec<Event>) -> (f64, egui::PlatformOutput) {
        self.frames += 1;
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(1920.0, 1080.0)));
        let (input, start) = (
            RawInput { screen_rect, time: Some(f64::from(self.frames) / 60.0), events, ..RawInput::default() },
            Instant::now(),
        );
        let mut output = self.context.run_ui(input, |ui| self.app.show(ui));
        std::hint::black_box(self.context.tessellate(output.shapes, 1.0));
        output.textures_delta.clear();
        (start.elapsed().as_secs_f64() * 1e3, output.platform_output)
    }

    /// Names are looked up with accessibility on, and times are taken with it off.
    fn find(&mut self, label: &str) -> Pos2 {
        self.context.enable_accesskit();
        let nodes = self.frame(Vec::new()).1.accesskit_update.unwrap().nodes;
        self.context.disable_accesskit();
        // A tab's name can be followed by a count in brackets.
        let is_wanted = |name: &str| name.split(" (").next() == Some(label);
        let found = nodes.iter().find(|(_, node)| node.label().is_some_and(is_wanted));
        let bounds = found.and_then(|(_, node)| node.bounds()).unwrap_or_else(|| panic!("nothing is called {label}"));
        Pos2::new(bounds.x0.midpoint(bounds.x1) as f32, bounds.y0.midpoint(bounds.y1) as f32)
    }

    fn press(&mut self, pos: Pos2, pressed: bool) {
        self.frame(vec![
            Event::PointerMoved(pos),
            Event::PointerButton {
                pos,
                button: egui::PointerButton::Primary,
                pressed,
                modifiers: egui::Modifiers::NONE,
            },
        ]);
    }

    fn click(&mut self, label: &str) {
        let position = self.find(label);
        [true, false].into_iter().for_each(|pressed| self.press(position, pressed));
    }

    fn median(&mut self, events: impl Fn(usize) -> Vec<Event>) -> f64 {
        let mut times: Vec<f64> = (0..FRAMES).map(|frame| self.frame(events(frame)).0).collect();
        times.sort_by(f64::total_cmp);
        times[FRAMES / 2]
    }
}

fn main() {
    let (context, project) =
        (egui::Context::default(), Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/support/busy.ron"));
    let mut window = Window { app: App::new(&context, Some(&project)), context, frames: 0 };
    window.median(|_| Vec::new());
    println!("{:<26}{:>10}{:>10}{:>10}{:>10}", "median ms", "still", "playing", "pointing", "dragging");
    let tabs = ["This line", "Frame timeline", "Registers", "Bytes", "Keys", "Problems", "Savings"];
    for (workspace, tab) in [("Design", "Keys"), ("Table", "Bytes")].into_iter().chain(tabs.map(|tab| ("Inspect", tab)))
    {
        window.click(&format!("{workspace} workspace"));
        window.click(tab);
        let still = window.median(|_| Vec::new());
        window.click("Play or pause");
        let playing = window.median(|_| Vec::new());
        let pixel = window.find("Picture") - vec2(100.0, 90.0);
        window.frame(vec![Event::PointerMoved(pixel)]);
        let pointing = window.median(|_| Vec::new());
        window.click("Play or pause");
        let handle = window.find("Radius handle");
        window.press(handle, true);
        let dragging = window.median(|frame| vec![Event::PointerMoved(handle - vec2(4.0 * (frame % 20) as f32, 0.0))]);
        window.press(handle, false);
        println!("{:<26}{still:>10.2}{playing:>10.2}{pointing:>10.2}{dragging:>10.2}", format!("{workspace}, {tab}"));
    }
}
