using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>What a proposal is for.</summary>
internal enum Purpose
{
    /// <summary>A solve, which needs each tail wherever it lies, since that is where a limit will bind.</summary>
    Solving,

    /// <summary>An estimate of how likely the decision is to fail, which needs the failures themselves.</summary>
    Assessing,
}

/// <summary>Fits one proposal to all the tails of a model at a decision.</summary>
/// <param name="model">A model with random inputs.</param>
/// <param name="pricing">That model at the decision.</param>
/// <param name="purpose">What the proposal is for.</param>
/// <param name="seed">The seed of the searches.</param>
/// <param name="cancellation">Stops them.</param>
internal sealed class ProposalFit(
    Model model, Pricing pricing, Purpose purpose, ulong seed, CancellationToken cancellation)
{
    /// <summary>
    /// The most modes that are searched one by one. Each search of a simulator takes thousands of calls.
    /// </summary>
    private const int MostModes = 256, MostCostlyModes = 4;

    /// <summary>An input goes no further out than where this part of the thinnest tail is left.</summary>
    private const double NeglectedShare = 1e-5;

    /// <summary>
    /// Failures are sought down to this part of their target, and for a formula at least to this probability.
    /// </summary>
    private const double RarestShare = 1e-2, RarestFailure = 1e-11;

    /// <summary>
    /// The share of plain draws in a model that also has a weighted measure of the body, such as a mean.
    /// </summary>
    private const double BodyShare = 0.5;

    /// <summary>
    /// The part of a system's draws that goes by what its modes contribute. The rest is spread evenly.
    /// </summary>
    private const double EarnedShare = 0.7;

    /// <summary>The draws for each component by which those contributions are measured.</summary>
    private const int DrawsPerComponent = 50;

    private readonly SampledScenarios sample = (SampledScenarios)model.Scenarios!;
    private readonly Dictionary<int, TailDraws> failures = [];

    /// <summary>Draws from the tail of each limit state that was searched, by the place of its constraint.</summary>
    public IReadOnlyDictionary<int, TailDraws> Failures => failures;

    public Proposal Fit()
    {
        var targets = TailTarget.Of(model);
        var space = new ScoreSpace(sample);
        var thinnest = targets.Min(target => target.Probability);
        var rarest = thinnest;
        List<Component> aimed = [];
        SortedSet<int> scores = [];
        foreach (var (number, target) in targets.Index())
        {
            if (Search(target, targets.Count, new Draws(seed, $"tail {number}")) is not { } region)
                continue;
            var read = region.Draws.Function.Space;
            aimed.AddRange(region.Mixture.Select(part => Moved(part, read, space)));
            scores.UnionWith(read.Names.Select(space.PlaceOf));
            if (purpose == Purpose.Assessing && !region.Draws.Function.IsCostly)
                rarest = Math.Min(rarest, region.Draws.Probability);
            if (target.Constraint is { } place)
                failures[place] = region.Draws;
        }

        int[] wide = [.. scores.Count > 0 ? scores : Enumerable.Range(0, space.Dimension)];
        var nominalShare = TiltedModel.WeighsBody(model) ? BodyShare : Mixtures.LeastNominalShare;
        return new Proposal(Mixtures.Defended([.. aimed], wide, thinnest, nominalShare), ReachFor(rarest));
    }

    private static double ReachFor(double tail) =>
        Math.Min(NormalTails.ScoreOf(NeglectedShare * tail), NormalTails.LargestScore);

    /// <summary>A component of one space, as one of a space that holds that.</summary>
    private static Component Moved(Component part, ScoreSpace from, ScoreSpace to) =>
        part with { Scores = Array.ConvertAll(part.Scores, score => to.PlaceOf(from.Names[score])) };

    private Node? Fold(Node outcome)
    {
        try
        {
            return pricing.Fold(outcome);
        }
        catch (UnpricedException)
        {
            // A measure inside it has no value at this decision, so it has no tail to find.
            return null;
        }
    }

    private Region? Search(TailTarget target, int targets, Draws draws)
    {
        if (Fold(target.Outcome) is not { IsConstant: false } outcome)
            return null;

        var system = new ScoreFunction(outcome, sample, pricing, cancellation);
        var tail = target.Probability;
        var seeksFailure = purpose == Purpose.Assessing && target.Constraint is not null;
        double? rarest = seeksFailure ? Math.Min(RarestShare * tail, system.IsCostly ? 1 : RarestFailure) : null;
        system.Reach = seeksFailure && !system.IsCostly ? NormalTails.LargestScore : ReachFor(tail);

        var modes = FailureModes.Of(outcome, system.IsCostly ? MostCostlyModes : MostModes);
        if (modes is [var only] && only == outcome)
            return new RegionSearch(system, Effort.For(system, targets), draws).Find(tail, rarest);

        // One mode may make up the whole tail, or all may share it. This lies halfway, on a scale of logarithms.
        var tailOfMode = tail / Math.Sqrt(modes.Count);
        List<Component> parts = [];
        var aim = new Aim(tail, seeksFailure ? 0 : double.PositiveInfinity);
        foreach (var mode in modes)
        {
            var function = new ScoreFunction(mode, sample, pricing, cancellation) { Reach = system.Reach };
            var search = new RegionSearch(function, Effort.For(function, targets * modes.Count), draws);
            if (search.Find(tailOfMode, rarest) is not { } region)
                continue;
            parts.AddRange(region.Mixture.Select(part => Moved(part, function.Space, system.Space)));
            aim = region.Aim.Tail == rarest ? region.Aim : aim;
        }

        return Weigh(system, Component.Sharing(parts, 1), aim, targets, draws);
    }

    /// <summary>Gives each component of a system's modes more draws, the more of the system's tail it holds.</summary>
    private static Region? Weigh(ScoreFunction system, Component[] parts, Aim aim, int targets, Draws draws)
    {
        var count = Math.Max(Effort.For(system, targets).Draws, DrawsPerComponent * parts.Length);
        if (parts.Length == 0 || TailDraws.Of(system, parts, aim, count, draws) is not { } found)
            return null;

        var held = Array.ConvertAll(MixtureFit.Apportion(found.Points, found.Weights, parts), part => part.Sum());
        var total = held.Sum();
        Component Weighed(Component part, int k) =>
            part with { Share = (EarnedShare * held[k] / total) + ((1 - EarnedShare) * part.Share) };
        return new Region([.. parts.Select(Weighed)], aim, found);
    }
}
