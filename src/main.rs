use devs_scheme::scheme::{builtins, port, vm::Vm};
fn main() {
    let mut vm = Vm::new(builtins::TABLES.iter().map(|table| table.1));
    let file = std::env::args().next_back().unwrap();
    let result = vm.call_library("%load-file", &[file.into()]);
    port::flush_all(&vm).unwrap();
    if let Err(error) = result {
        eprintln!("{error}");
        std::process::exit(1);
    }
}
