using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>An upper tail on which a model rests: that of a limit state, or of a <c>cvar</c>.</summary>
/// <param name="Text">The constraint or the measure, as it was written.</param>
/// <param name="Outcome">What has the tail.</param>
/// <param name="Probability">The probability in it.</param>
internal sealed record TailTarget(string Text, Node Outcome, double Probability)
{
    /// <summary>No uniform number lies within 1e-16 of 0 or 1, so a thinner tail than this cannot be drawn.</summary>
    public const double ThinnestTail = 1e-14;

    /// <summary>
    /// An ordinary probability is approached through a band that holds half of its tail, so it needs twice as many.
    /// </summary>
    private const int EnoughForProbability = 2 * ThinTails.EnoughInSample;

    /// <summary>The place of its constraint in the model; null for a measure.</summary>
    public int? Constraint { get; private init; }

    /// <summary>The <c>cvar</c>; null for a limit state.</summary>
    public Node? Measure { get; private init; }

    /// <summary>Whether only its probability matters, and not how far its outcomes go.</summary>
    public bool IsOrdinary { get; private init; }

    /// <summary>The tails of a model: those of its constraints in order, and then those of its measures.</summary>
    public static List<TailTarget> Of(Model model)
    {
        var limits = Enumerable.Range(0, model.Constraints.Count).Where(k => HasTail(model.Constraints[k]));
        var measures = Graph.Reachable(Model.Roots(model.Objective, model.Constraints)).Where(IsTail);
        return [.. limits.Select(k => OfConstraint(model, k)), .. measures.Select(OfMeasure)];
    }

    public static TailTarget OfConstraint(Model model, int place)
    {
        var (state, relation, target, origin) = model.Constraints[place];
        var isOrdinary = relation == Relation.ProbabilityAtMost;
        return new(origin.Text, state, target.Value) { Constraint = place, IsOrdinary = isOrdinary };
    }

    public static bool HasTail(Constraint constraint) =>
        constraint.LimitsFailure && constraint.Left.DependsOn(Dependence.Scenario) && IsTail(constraint.Right.Value);

    public static bool IsTail(Node node) => node.Operation == Operations.Cvar && IsTail(1 - node[1].Value);

    /// <summary>Whether a model is sampled by importance, if it has so many scenarios.</summary>
    /// <exception cref="InputException">It asks for that, and cannot have it.</exception>
    public static bool NeedImportance(Model model, long? count = null)
    {
        if (model.Scenarios is not SampledScenarios { Method: SamplingMethod.Auto or SamplingMethod.Importance } sample)
            return false;
        if (sample.Method == SamplingMethod.Auto)
            return Of(model).Exists(tail => tail.IsThinIn(count ?? sample.Count)) && Obstacle(model) is null;

        const string NoTail = "it has no bpf, probability or cvar with a tail of 0.5 to 1e-14 to aim at";
        var obstacle = Of(model).Count == 0 ? NoTail : Obstacle(model);
        if (obstacle is not null)
            throw new InputException($"this model cannot be sampled by importance: {obstacle}");
        return true;
    }

    private static TailTarget OfMeasure(Node node) =>
        new(node.Graph.OriginOf(node)?.Text ?? node.Operation.Name, node[0], 1 - node[1].Value) { Measure = node };

    private static bool IsTail(double probability) => probability is >= ThinnestTail and <= ThinTails.WidestTail;

    /// <summary>Why a model with a tail cannot be sampled by importance; null if it can.</summary>
    private static string? Obstacle(Model model)
    {
        // A second stage or a simulator has a value in each scenario even if it reads no input.
        if (model.Scenarios!.Columns.Count == 0)
            return "it uses no random input";

        // These balls move probability onto the scenarios themselves, so other scenarios make another ball.
        static bool IsOnScenarios(Node node) =>
            node.Operation == Operations.DroTv || node.Operation == Operations.DroWasserstein;
        var ball = Graph.Reachable(model.AllRoots()).Find(IsOnScenarios);
        return ball is null ? null : $"{ball.Operation.Name} is defined by the scenarios of a plain sample";
    }

    private bool IsThinIn(long count) =>
        ThinTails.IsTooFew(Probability * count, IsOrdinary ? EnoughForProbability : ThinTails.EnoughInSample);
}
