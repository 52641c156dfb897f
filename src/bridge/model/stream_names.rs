//! The names that a model's random stream is derived from.

use super::{Aliases, Model, ModelName};

impl Model {
    fn aliases(self) -> Aliases {
        self.existing_extras().map(|extras| extras.aliases.get()).unwrap_or_default()
    }

    pub fn stream_name(self) -> ModelName {
        let stem = self.node.parent().and_then(|parent| parent.aliases().stem);
        let own = stem.map_or(self.lazy_name(), |stem| self.lazy_name().with_stem(stem));
        self.aliases().name.map_or(own, Into::into)
    }

    pub fn stream_path(self) -> String {
        self.path_by(Model::stream_name)
    }

    /// Whether it joined a run that was under way.
    pub fn has_joined(self) -> bool {
        self.existing_extras().is_some_and(|extras| extras.generation.get() != 0)
    }

    pub fn forget_stream(self) {
        if let Some(extras) = self.existing_extras() {
            extras.stream.set(None);
            extras.generation.set(0);
        }
    }
}
