//! Gives the Windows program the icon and version that Explorer shows.

fn main() {
    println!("cargo::rerun-if-changed=assets/icon.ico");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "windows") {
        let mut resource = winresource::WindowsResource::new();
        resource.set_icon("assets/icon.ico").set("ProductName", "HDMA Lab").set("FileDescription", "HDMA Lab");
        // The program works without an icon, so a missing resource compiler must not stop the build.
        if let Err(cause) = resource.compile_for("hdma-lab") {
            println!("cargo::warning=the program will have no icon or version, as they could not be compiled: {cause}");
        }
    }
}
