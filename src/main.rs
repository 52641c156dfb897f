/// Every Scheme object is an allocation of its own, which this allocator makes more than twice as fast.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    devs_scheme::cli::main()
}
