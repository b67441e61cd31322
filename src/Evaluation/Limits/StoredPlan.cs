using CompositeOpt.Core.Checkpoints;
using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Evaluation.Limits;

/// <summary>
/// The checkpoint of a <see cref="LimitMethod"/>: its plan, and the checkpoint of the solve under way.
/// </summary>
internal sealed record StoredPlan(
    int PlanVersion,
    double[] Point,
    StoredPlan.StoredSample? Sample,
    int Refusals,
    double Width,
    int Repeats,
    StoredPlan.StoredExemption[] Exemptions,
    double[][] Factors,
    double LastObjective,
    double LastViolation,
    double[]? BestPoint,
    double BestObjective,
    double[]? Unlimited,
    StoredCounts Counts,
    int Evaluations,
    byte[] Inner,
    long? Nodes = null)
{
    private const int Version = 1;

    public static bool IsOne(byte[] checkpoint) => Checkpoint.Decode<Envelope>(checkpoint).PlanVersion != 0;

    public static byte[] Write(Plan plan, byte[] inner) => Checkpoint.Encode(new StoredPlan(
        Version,
        plan.Point,
        plan.Sample is { } sample ? StoredSample.Of(sample) : null,
        plan.Refusals,
        plan.Width,
        plan.Repeats,
        Array.ConvertAll(plan.Exemptions, each => new StoredExemption(each.Exempt, each.Band, each.Scale, each.Margin)),
        plan.Factors,
        plan.LastObjective,
        plan.LastViolation,
        plan.Best?.Point,
        plan.Best?.Objective ?? double.NaN,
        plan.Unlimited,
        StateMapping.Store(plan.Counts),
        plan.Evaluations,
        inner,
        plan.Nodes));

    public static StoredPlan Read(byte[] checkpoint)
    {
        var version = Checkpoint.Decode<Envelope>(checkpoint).PlanVersion;
        if (version != Version)
            throw version == 0 ? Checkpoint.OfAnotherProblem() : Checkpoint.OfAnotherVersion(version, Version);
        return Checkpoint.Decode<StoredPlan>(checkpoint);
    }

    public Plan ToPlan() => new()
    {
        Point = Point,
        Sample = Sample?.ToPlan(),
        Refusals = Refusals,
        Width = Width,
        Repeats = Repeats,
        Exemptions = [.. Exemptions.Select(each => new Exemption(each.Exempt, each.Band, each.Scale, each.Margin))],
        Factors = Factors,
        LastObjective = LastObjective,
        LastViolation = LastViolation,
        Best = BestPoint is null ? null : new Design(BestPoint, BestObjective),
        Unlimited = Unlimited,
        Counts = StateMapping.Load(Counts),
        Evaluations = Evaluations,
        Nodes = Nodes,
    };

    internal sealed record StoredComponent(
        double Share, int[] Scores, double[] Means, double[] Deviations, double[][] Directions, double[] Stretches)
    {
        public static StoredComponent Of(Component part)
        {
            var directions = Array.ConvertAll(part.Axes, axis => axis.Direction);
            var stretches = Array.ConvertAll(part.Axes, axis => axis.Stretch);
            return new(part.Share, part.Scores, part.Means, part.Deviations, directions, stretches);
        }

        public Component ToComponent() => new(Share, Scores, Means, Deviations)
        {
            Axes = [.. Directions.Zip(Stretches, (direction, stretch) => new Axis(direction, stretch))],
        };
    }

    internal sealed record StoredExemption(byte[] Exempt, double Band, double Scale, double Margin);

    internal sealed record StoredSample(
        StoredComponent[] Components, double Reach, int Number, long Count, bool IsPilot, double Mass)
    {
        public static StoredSample Of(SamplePlan plan)
        {
            var components = Array.ConvertAll(plan.Proposal.Components, StoredComponent.Of);
            return new(components, plan.Proposal.Reach, plan.Number, plan.Count, plan.IsPilot, plan.Mass);
        }

        public SamplePlan ToPlan()
        {
            var components = Array.ConvertAll(Components, part => part.ToComponent());
            return new(new Proposal(components, Reach), Number, Count, IsPilot, Mass);
        }
    }

    private sealed record Envelope(int PlanVersion = 0);
}
