using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>Puts a model on an importance sample, so that all that is not a tail keeps its meaning.</summary>
/// <remarks>
/// The weights take care of most measures. But <c>worst</c>, <c>total</c> and a constraint on every scenario ignore
/// them, and a second stage must be feasible in each scenario however little it weighs. So these read a plain sample,
/// which lies in further columns, and the mean of a second stage becomes a total over that.
/// </remarks>
internal sealed class TiltedModel
{
    private readonly Model model;
    private readonly long count;
    private readonly long totalCount;
    private readonly Graph graph = new();

    private TiltedModel(Model model, long count, long totalCount)
    {
        this.model = model;
        this.count = count;
        this.totalCount = totalCount;
    }

    private int Inputs => model.Scenarios!.Columns.Count;

    /// <param name="model">A model with random inputs.</param>
    /// <param name="sample">Its importance sample, whose plain one is the model's own, or the first of that.</param>
    /// <param name="totalCount">The number of scenarios that a <c>total</c> stands for.</param>
    public static Model Of(Model model, ImportanceSample sample, long totalCount)
    {
        var rewritten = sample.HasPlainColumns ? new TiltedModel(model, sample.Count, totalCount).Rewrite() : model;
        return rewritten with { Scenarios = sample, WrittenOut = null };
    }

    /// <summary>The importance sample that a model needs.</summary>
    /// <param name="model">A model with random inputs.</param>
    /// <param name="proposal">What to draw from.</param>
    /// <param name="count">The number of scenarios.</param>
    /// <param name="seed">The seed of the draws.</param>
    /// <param name="mass">The sum of the weights, if they are to be scaled to 1.</param>
    public static ImportanceSample Sample(Model model, Proposal proposal, long count, ulong seed, double mass = 1)
    {
        var own = (SampledScenarios)model.Scenarios!;
        var nodes = Graph.Reachable(model.AllRoots());
        var needsPlain = nodes.Exists(ReadsPlainSample) || model.Constraints.Any(HoldsInEveryScenario);
        return new ImportanceSample(own.Redrawn(count, own.Seed), proposal, seed, needsPlain, mass);
    }

    /// <summary>
    /// The same sample, with weights that add up to 1 if a measure of the body needs that. A tail needs only its own.
    /// </summary>
    public static ImportanceSample ScaledSample(
        Model model, Proposal proposal, long count, ulong seed, CancellationToken cancellation)
    {
        var sample = Sample(model, proposal, count, seed);
        return WeighsBody(model) ? Sample(model, proposal, count, seed, sample.TotalWeight(cancellation)) : sample;
    }

    /// <summary>
    /// Whether some weighted measure of a model rests on the body of the distribution. One inside a second stage always
    /// counts, since no draws are aimed at it.
    /// </summary>
    public static bool WeighsBody(Model model)
    {
        static bool IsWeighted(Node node) => IsMeasure(node) && !ReadsPlainSample(node);
        var ofFirstStage = Graph.Reachable(Model.Roots(model.Objective, model.Constraints));
        var stageRoots = model.SecondStages.SelectMany(stage => Model.Roots(stage.Objective, stage.Constraints));
        return ofFirstStage.Exists(node => IsWeighted(node) && !TailTarget.IsTail(node))
            || Graph.Reachable(stageRoots).Exists(IsWeighted)
            || model.Constraints.Any(constraint => constraint.LimitsFailure && !TailTarget.HasTail(constraint));
    }

    private static bool ReadsPlainSample(Node node) => node.Operation is Worst or Total
        || (node.Operation is Mean && Graph.Reachable([node[0]], IsMeasure).Exists(IsSecondStage));

    private static bool HoldsInEveryScenario(Constraint constraint) => !constraint.LimitsFailure
        && (constraint.Left.DependsOn(Dependence.Scenario) || constraint.Right.DependsOn(Dependence.Scenario));

    private static bool IsMeasure(Node node) => node.Operation is Measure;

    private static bool IsSecondStage(Node node) => node.Operation == Leaf.Recourse;

    private Model Rewrite()
    {
        var roots = graph.Import([.. Model.Roots(model.Objective, model.Constraints)], OnPlainSampleIfNeeded);
        Constraint Placed(Constraint row) =>
            HoldsInEveryScenario(row) ? row with { Left = Plain(row.Left), Right = Plain(row.Right) } : row;

        var stages = model.SecondStages.Select(stage => Copy(stage, isPlain: false));
        return model with
        {
            Objective = roots[0],
            Constraints = Array.ConvertAll(Model.WithSides(model.Constraints, roots), Placed),
            SecondStages = [.. stages, .. model.SecondStages.Select(stage => Copy(stage, isPlain: true))],
        };
    }

    private SecondStage Copy(SecondStage stage, bool isPlain)
    {
        var roots = graph.Import([.. Model.Roots(stage.Objective, stage.Constraints)], OnPlainSampleIfNeeded);
        roots = isPlain ? Array.ConvertAll(roots, Plain) : roots;
        return stage with { Objective = roots[0], Constraints = Model.WithSides(stage.Constraints, roots) };
    }

    private Node? OnPlainSampleIfNeeded(Node node, Node[] arguments)
    {
        if (!ReadsPlainSample(node))
            return null;

        var outcome = Plain(arguments[0]);
        var factor = node.Operation is Mean ? 1.0 / count : (double)totalCount / count;
        var measure = node.Operation is Worst
            ? graph.Apply(Operations.Worst, outcome)
            : graph.Apply(Operations.Total, factor * outcome);
        if (node.Graph.OriginOf(node) is { } origin)
            graph.Note(measure, origin);
        return measure;
    }

    /// <summary>
    /// An expression of the new graph, in the plain columns. The measures inside it stay as they are.
    /// </summary>
    private Node Plain(Node outcome) => graph.Import([outcome], PlainLeaf, IsMeasure)[0];

    private Node? PlainLeaf(Node node, Node[] arguments)
    {
        if (IsMeasure(node))
            return node;
        if (node.Operation != Leaf.Column && !IsSecondStage(node))
            return null;

        var offset = IsSecondStage(node) ? model.SecondStages.Count : Inputs;
        var leaf = graph.Leaf((Leaf)node.Operation, offset + node.Index);
        if (graph.OriginOf(node) is { } origin)
            graph.Note(leaf, origin);
        return leaf;
    }
}
