fn main() -> std::process::ExitCode {
    devs_scheme::cli::main()
}
