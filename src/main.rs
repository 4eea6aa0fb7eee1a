use hdma_lab::{files, hardware::*};
fn main() {
    let a: Vec<String> = std::env::args().collect();
    let p = std::path::Path::new(&a[2]);
    let s = script::parse(&files::text::read(p).unwrap().content, files::folder_of(p)).unwrap();
    let mut m = Machine::new(&s).unwrap();
    for _ in 0..a[4].parse::<u32>().unwrap() {
        m.run(&s.frame, Detail::Costs);
    }
    let f = m.run(&s.frame, Detail::Picture);
    if a[1] == "render" {
        let mut v = b"P6 ".to_vec();
        v.extend(format!("{} {} 255\n", f.picture.width(), f.picture.height()).bytes());
        v.extend(f.picture.pixels().iter().flat_map(|&p| Colour(p).rgb()));
        std::fs::write(&a[6], v).unwrap();
    } else {
        println!(
            "{}",
            serde_json::json!({"total_cycles": f.trace.total_cycles(), "init_cycles": f.trace.init.total(), "lines": f.trace.lines.iter().map(|c| serde_json::json!({"cycles": c.total()})).collect::<Vec<_>>(), "channels": f.trace.channels.map(|c| serde_json::json!({"registers": c.0}))})
        );
    }
}
