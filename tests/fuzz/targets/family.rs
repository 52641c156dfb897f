#![no_main]

libfuzzer_sys::fuzz_target!(|name_and_clauses: &str| {
    let Some((name, clauses)) = name_and_clauses.split_once(char::is_whitespace) else { return };
    devs_fuzz::evaluate(&format!(
        "(define-family {name} {clauses}\n)
         (test-axioms e:{name})
         (count-prunings e:{name})
         (pruning-total (prune e:{name} (random-pruning e:{name})) 'cost)"
    ));
});
devs_fuzz::mutate_forms!();
