using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Importance;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Studies.Assessment;

/// <summary>An importance sample that is fitted to the failures of one decision, as large as a plain one.</summary>
internal sealed class TailSample
{
    /// <summary>An input with a smaller share than this cannot be told from noise.</summary>
    private const double LeastShare = 0.01;

    private readonly SampledScenarios plain;
    private readonly ProposalFit fit;

    /// <param name="model">The model, with the plain sample.</param>
    /// <param name="point">The decision.</param>
    /// <param name="pricer">The threads, the cancellation and the simulators.</param>
    /// <param name="totalCount">
    /// The number of scenarios that a <c>total</c> stands for, if not that of the model.
    /// </param>
    public TailSample(Model model, double[] point, Pricer pricer, long? totalCount = null)
    {
        plain = (SampledScenarios)model.Scenarios!;
        var searched = pricer.At(model, point, totalCount);
        var searchSeed = plain.SeedFor("search of an appraisal", 0);
        fit = new ProposalFit(model, searched, Purpose.Assessing, searchSeed, pricer.Cancellation);
        var proposal = fit.Fit();

        var seed = plain.SeedFor("appraisal", 0);
        var sample = TiltedModel.ScaledSample(model, proposal, plain.Count, seed, pricer.Cancellation);
        Model = TiltedModel.Of(model, sample, totalCount ?? plain.Count);
        Pricing = pricer.At(Model, point);
    }

    /// <summary>The model on that sample. Its constraints keep their places, but may have other nodes.</summary>
    public Model Model { get; }

    public Pricing Pricing { get; }

    /// <summary>Whether some expressions hold a <c>cvar</c> that such a sample aims at.</summary>
    public static bool Serves(params Node[] roots) => Graph.Reachable(roots).Exists(TailTarget.IsTail);

    public static bool Serves(Constraint constraint) =>
        TailTarget.HasTail(constraint) || Serves(constraint.Left, constraint.Right);

    /// <summary>The inputs that drive the failures of a constraint, the largest share first.</summary>
    public List<FailureDriver> DriversOf(int constraint)
    {
        if (!fit.Failures.TryGetValue(constraint, out var failures))
            return [];

        // A score's mean square is 1 in all scenarios. What it gains in the failures shows on either side.
        var inputs = failures.Function.Space.Inputs;
        var scores = Array.ConvertAll(inputs, input => ScoresOf(input, failures));
        var mass = failures.Weights.Sum();
        double Gain(double[] its) => Math.Max((its.Zip(failures.Weights, (z, w) => w * z * z).Sum() / mass) - 1, 0);
        var gains = Array.ConvertAll(scores, Gain);
        var total = Math.Max(gains.Sum(), 1);

        FailureDriver DriverOf(int k)
        {
            var median = Quantile.Select(new OutcomeSample(scores[k], failures.Weights, Stride: 1), default, mass / 2);
            var input = plain.Inputs[inputs[k]];
            return new(input.Title, gains[k] / total, ValueAt(input, 0), ValueAt(input, median.Value));
        }

        var telling = Enumerable.Range(0, inputs.Length).Where(k => gains[k] >= LeastShare * total);
        return [.. telling.OrderByDescending(k => gains[k]).Select(DriverOf)];
    }

    private static double[] ScoresOf(int input, TailDraws failures)
    {
        var scores = new double[failures.Points.Stride];
        failures.Function.Space.ScoresOf(input, failures.Points.Data, scores);
        return scores[..failures.Points.Count];
    }

    private static double ValueAt(SampledColumn input, double score)
    {
        Span<double> lanes = stackalloc double[ScoreSpace.Lanes];
        lanes.Fill(Math.Clamp(score, -NormalTails.LargestScore, NormalTails.LargestScore));
        input.Distribution.FromScores(lanes);
        return lanes[0];
    }
}
