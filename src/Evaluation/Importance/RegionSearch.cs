using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>A mixture that covers the region of an aim, and draws from the region.</summary>
internal sealed record Region(Component[] Mixture, Aim Aim, TailDraws Draws);

/// <summary>
/// Finds where an outcome has its tail. A subset simulation goes there, scouts look for what it passed by, and rounds
/// of the cross-entropy method then fit a mixture to independent draws.
/// </summary>
internal sealed class RegionSearch(ScoreFunction function, Effort effort, Draws draws)
{
    /// <summary>About so many points of a chain are worth one independent point.</summary>
    private const double ChainRedundancy = 8;

    /// <summary>One round is usual. A mixture that is not good after so many will not become so.</summary>
    private const int MostRounds = 4, MostCostlyRounds = 3;

    /// <summary>The share of the regions that only scouts have found, before they are weighed and afterwards.</summary>
    private const double FirstScoutShare = 0.5, LastScoutShare = 0.15;

    /// <summary>The region of a tail; null if the outcome is undefined nearly everywhere.</summary>
    /// <param name="tail">The probability of the tail.</param>
    /// <param name="rarestFailure">
    /// If given, the region is that of failure instead, provided that failure is at least so likely.
    /// </param>
    public Region? Find(double tail, double? rarestFailure)
    {
        var (population, aim) = Descend(tail, rarestFailure);
        var ones = SlopeArithmetic.Filled(population.Points.Count, 1);
        var mixture = MixtureFit.Of(population.Points, ones, population.Halves, ChainRedundancy, draws);

        var scouts = new Scouts(function, population.Level, Math.Min(population.Probability, tail), effort, draws);
        var missed = scouts.Find(mixture);
        mixture = With(mixture, missed, FirstScoutShare);

        for (var round = 1; ; round++)
        {
            var count = function.IsCostly ? effort.Draws : round * effort.Draws;
            if (TailDraws.Of(function, mixture, aim, count, draws) is not { } found)
                return null;

            var fitted = Mixtures.Evened(found.Fit(draws, triesShapes: round > 1 || !found.IsGood));
            mixture = With(fitted, missed.FindAll(part => !scouts.Covers(fitted, PointOf(part))), LastScoutShare);
            if (found.IsGood || round == (function.IsCostly ? MostCostlyRounds : MostRounds))
                return new Region(mixture, aim, found);
        }
    }

    private static Component[] With(Component[] mixture, List<Component> others, double share) =>
        others.Count == 0 ? mixture : [.. Component.Sharing(mixture, 1 - share), .. Component.Sharing(others, share)];

    private (Population Population, Aim Aim) Descend(double tail, double? rarestFailure)
    {
        var simulation = new SubsetSimulation(function, effort, draws);
        if (rarestFailure is not { } rarest)
            return (simulation.Descend(simulation.First(), new Aim(tail)), new Aim(tail));

        var toTail = new Aim(tail, Ceiling: 0);
        var toFailure = new Aim(rarest, Ceiling: 0);
        var atTail = simulation.Descend(simulation.First(), toTail);
        var further = simulation.Descend(atTail, toFailure);
        return further.Level >= 0 ? (further, toFailure) : (atTail, toTail);
    }

    private double[] PointOf(Component component)
    {
        var point = new double[function.Dimension];
        for (var k = 0; k < component.Scores.Length; k++)
            point[component.Scores[k]] = component.Means[k];
        return point;
    }
}
