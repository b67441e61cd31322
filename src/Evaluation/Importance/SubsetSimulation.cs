namespace CompositeOpt.Evaluation.Importance;

/// <summary>Points that are spread as the inputs are, given that an outcome exceeds a level.</summary>
/// <param name="Points">The points.</param>
/// <param name="Values">The outcome at each.</param>
/// <param name="Halves">0 or 1 for each. Points of different halves have no ancestor in common.</param>
/// <param name="Level">The level.</param>
/// <param name="Probability">An estimate of the probability of exceeding it.</param>
internal sealed record Population(ScoreTable Points, double[] Values, int[] Halves, double Level, double Probability);

/// <summary>
/// The subset simulation of Au and Beck (2001): the worst tenth of a population seeds the chains that make the next, so
/// each level is ten times rarer than the last.
/// </summary>
internal sealed class SubsetSimulation(ScoreFunction function, Effort effort, Draws draws)
{
    /// <summary>The share of a population that seeds the next.</summary>
    private const double Survival = 0.1;

    /// <summary>A population whose probability is within this factor of its aim has arrived.</summary>
    private const double Arrival = 1.2;

    private double step = Chains.FirstStep;

    public Population First()
    {
        var points = draws.Normal(function.Dimension, effort.Particles);
        int[] halves = [.. Enumerable.Range(0, points.Count).Select(i => i % 2)];
        return new Population(points, function.At(points), halves, double.NegativeInfinity, Probability: 1);
    }

    /// <summary>Goes on until the aim is reached, or until no point is above the others.</summary>
    public Population Descend(Population population, Aim aim)
    {
        while (population.Probability > Arrival * aim.Tail && population.Level < aim.Ceiling)
        {
            var share = Math.Max(Survival, aim.Tail / population.Probability);
            var level = Math.Min(aim.Ceiling, Aim.Reached(population.Values, share));
            var seeds = Aim.Above(population.Values, level);
            if (seeds.Length == 0)
                return population with { Level = level };
            population = Grow(population, seeds, level);
        }

        return population;
    }

    private Population Grow(Population last, int[] seeds, double level)
    {
        var ends = last.Points.Pick(seeds);
        var reached = Array.ConvertAll(seeds, seed => last.Values[seed]);
        var chains = new Chains(function, ends, reached, level, step);

        var length = (effort.Particles + seeds.Length - 1) / seeds.Length;
        var points = new ScoreTable(ends.Dimension, length * seeds.Length);
        var values = new double[points.Count];
        for (var first = 0; first < points.Count; first += seeds.Length)
        {
            for (var move = 0; move < effort.Moves; move++)
                chains.Advance(draws);
            reached.CopyTo(values, first);
            for (var j = 0; j < ends.Dimension; j++)
                ends.Run(j).CopyTo(points.Run(j)[first..]);
        }

        step = chains.Step;
        int[] halves = [.. Enumerable.Range(0, points.Count).Select(i => last.Halves[seeds[i % seeds.Length]])];
        return new Population(points, values, halves, level, last.Probability * seeds.Length / last.Points.Count);
    }
}
