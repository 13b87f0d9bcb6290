//! A pool of the engines that no thread is using. An engine is a parser together with its reusable
//! memory. An engine builds tables lazily, such as LR states and the results of unifications, so a
//! reused engine is much faster than a new engine.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use self_cell::self_cell;

use crate::grammar::Grammar;
use crate::parse::kernels::SharedTables;
use crate::parse::{Algorithm, Engine, EngineFactory, Policy};
use crate::source::Result;

type BoxedEngine<'g> = Box<dyn Engine + 'g>;

// The owner is not a `SharedGrammar`, because a `SharedGrammar` owns the pool and the reference
// cycle would leak the grammar.
self_cell!(
    struct OwnedEngine {
        owner: Arc<Grammar>,
        #[not_covariant]
        dependent: BoxedEngine,
    }
);

/// The settings that two engines of one grammar must share in order to be interchangeable.
type EngineKind = (Algorithm, Policy);

/// The idle engines of one grammar. Clones share the engines.
#[derive(Clone, Default)]
pub(super) struct EnginePool(Arc<Mutex<Vec<(EngineKind, OwnedEngine)>>>);

/// An engine that was taken from a pool. Dropping this value discards the engine.
pub(crate) struct PooledEngine {
    pool: EnginePool,
    kind: EngineKind,
    engine: OwnedEngine,
}

impl EnginePool {
    /// Removes an idle engine from the pool, or creates an engine if none is idle. Fails if the
    /// algorithm does not support the grammar.
    pub fn take(
        &self,
        grammar: &Arc<Grammar>,
        dense_tables: &SharedTables,
        algorithm: Algorithm,
        policy: Policy,
    ) -> Result<PooledEngine> {
        let kind = (algorithm, policy);
        let engine = match self.remove_idle(kind) {
            Some(engine) => engine,
            None => OwnedEngine::try_new(Arc::clone(grammar), |grammar| {
                let factory = EngineFactory {
                    grammar,
                    policy,
                    dense_tables: dense_tables.clone(),
                };
                factory.engine(algorithm)
            })?,
        };
        Ok(PooledEngine {
            pool: self.clone(),
            kind,
            engine,
        })
    }

    fn remove_idle(&self, kind: EngineKind) -> Option<OwnedEngine> {
        let mut idle = self.lock();
        let index = idle.iter().position(|(other, _)| *other == kind)?;
        Some(idle.swap_remove(index).1)
    }

    fn lock(&self) -> MutexGuard<'_, Vec<(EngineKind, OwnedEngine)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl PooledEngine {
    pub fn run<T>(&mut self, work: impl FnOnce(&mut dyn Engine) -> T) -> T {
        self.engine
            .with_dependent_mut(|_, engine| work(&mut **engine))
    }

    /// Makes the engine available to later calls.
    pub fn return_to_pool(self) {
        self.pool.lock().push((self.kind, self.engine));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_engine_is_reused_only_for_the_same_algorithm_and_is_freed_with_the_pool() {
        let grammar = Arc::new("S -> 'a'".parse::<Grammar>().unwrap());
        let pool = EnginePool::default();
        let parse_with = |algorithm| {
            let engine = pool.take(
                &grammar,
                &SharedTables::default(),
                algorithm,
                Policy::default(),
            );
            engine.unwrap().return_to_pool();
            // Each engine holds one reference to the grammar.
            Arc::strong_count(&grammar) - 1
        };
        assert_eq!(parse_with(Algorithm::Glr), 1);
        assert_eq!(parse_with(Algorithm::Glr), 1);
        assert_eq!(parse_with(Algorithm::Earley), 2);
        drop(pool);
        assert_eq!(Arc::strong_count(&grammar), 1);
    }
}
