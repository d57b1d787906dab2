//! A real-coded genetic search over a box, as an `argmin` solver.

use argmin::core::{CostFunction, Error, Executor, IterState, KV, Problem, Solver, State};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::LearnError;

const POPULATION: usize = 16;
const GENERATIONS: u64 = 6;
const ELITE: usize = 2;
/// A child may land this far outside its parents, as a share of their distance.
const BLEND: f64 = 0.4;
const MUTATION_CHANCE: f64 = 0.2;
const MUTATION_REACH: f64 = 0.2;

type Progress = IterState<Vec<f64>, (), (), (), (), f64>;

pub(crate) struct GeneticSearch {
    bounds: Vec<(f64, f64)>,
    random: ChaCha8Rng,
    /// Best first.
    population: Vec<Member>,
}

struct Member {
    cost: f64,
    genes: Vec<f64>,
}

impl GeneticSearch {
    /// `guess` joins the first generation and wins ties, so the result is never worse than it.
    pub(crate) fn minimise<P>(
        problem: P,
        bounds: Vec<(f64, f64)>,
        guess: Vec<f64>,
        seed: u64,
    ) -> Result<Vec<f64>, LearnError>
    where
        P: CostFunction<Param = Vec<f64>, Output = f64> + Sync,
    {
        let solver = Self { bounds, random: ChaCha8Rng::seed_from_u64(seed), population: Vec::new() };
        let mut outcome = Executor::new(problem, solver)
            .configure(|state| state.param(guess).max_iters(GENERATIONS))
            .run()?;
        outcome.state.take_best_param().ok_or(LearnError::NotFinite)
    }

    fn child(&mut self) -> Vec<f64> {
        // The better of two picks at random: a tournament.
        let [mother, father] = [(); 2]
            .map(|()| self.random.random_range(0..POPULATION).min(self.random.random_range(0..POPULATION)));
        let parents = self.population[mother].genes.iter().zip(&self.population[father].genes);
        let gene = |((a, b), &(low, high)): ((&f64, &f64), &(f64, f64))| {
            let blended = a + (b - a) * self.random.random_range(-BLEND..1.0 + BLEND);
            let mutation = self.random.random_range(-MUTATION_REACH..MUTATION_REACH)
                * f64::from(self.random.random_bool(MUTATION_CHANCE));
            (blended + mutation * (high - low)).clamp(low, high)
        };
        parents.zip(&self.bounds).map(gene).collect()
    }

    fn admit<P>(
        &mut self,
        newcomers: Vec<Vec<f64>>,
        problem: &mut Problem<P>,
        state: Progress,
    ) -> Result<(Progress, Option<KV>), Error>
    where
        P: CostFunction<Param = Vec<f64>, Output = f64> + Sync,
    {
        let costs = problem.problem("generation_count", |problem| {
            newcomers.par_iter().map(|genes| problem.cost(genes)).collect::<Result<Vec<_>, _>>()
        })?;
        self.population.truncate(ELITE);
        self.population.extend(costs.into_iter().zip(newcomers).map(|(cost, genes)| Member { cost, genes }));
        self.population.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let best = &self.population[0];
        Ok((state.param(best.genes.clone()).cost(best.cost), None))
    }
}

impl<P: CostFunction<Param = Vec<f64>, Output = f64> + Sync> Solver<P, Progress> for GeneticSearch {
    fn name(&self) -> &str {
        "genetic search"
    }

    fn init(&mut self, problem: &mut Problem<P>, state: Progress) -> Result<(Progress, Option<KV>), Error> {
        let mut first: Vec<Vec<f64>> = state.get_param().cloned().into_iter().collect();
        first.resize_with(POPULATION, || {
            self.bounds.iter().map(|&(low, high)| self.random.random_range(low..=high)).collect()
        });
        self.admit(first, problem, state)
    }

    fn next_iter(
        &mut self,
        problem: &mut Problem<P>,
        state: Progress,
    ) -> Result<(Progress, Option<KV>), Error> {
        let children = (ELITE..POPULATION).map(|_| self.child()).collect();
        self.admit(children, problem, state)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_within;

    struct Bowl;

    impl CostFunction for Bowl {
        type Param = Vec<f64>;
        type Output = f64;

        fn cost(&self, p: &Vec<f64>) -> Result<f64, Error> {
            Ok((p[0] - 3.0).powi(2) + (p[1] + 4.0).powi(2))
        }
    }

    #[test]
    fn it_nears_the_minimum_and_repeats_for_a_seed() {
        let search = |seed| {
            GeneticSearch::minimise(Bowl, vec![(-5.0, 10.0), (-10.0, 5.0)], vec![-5.0, 5.0], seed).unwrap()
        };
        for seed in 0..10 {
            assert_within(&search(seed), &[3.0, -4.0], 1.0);
        }
        assert!(search(1) == search(1) && search(1) != search(2));
    }
}
