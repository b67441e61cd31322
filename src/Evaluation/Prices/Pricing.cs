using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Expressions.Sets;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Evaluation.Prices;

/// <summary>
/// Prices a model's expressions at one decision, straight from what the author wrote: no split, smoothing or working
/// set. The variables become constants and the measures are worked out from the inside, so an expression folds to a
/// number.
/// </summary>
/// <param name="model">The model, with the scenarios to price on.</param>
/// <param name="functionOf">The function that a leaf stands for, such as a second stage; null for other nodes.</param>
/// <param name="point">The decision.</param>
/// <param name="parallel">The threads and the cancellation.</param>
/// <param name="totalCount">The number of scenarios that a <c>total</c> stands for, if not that of the model.</param>
internal sealed class Pricing(
    Model model,
    Func<Node, ScenarioFunction?> functionOf,
    double[] point,
    ParallelOptions parallel,
    long? totalCount = null)
{
    /// <summary>
    /// The step of a central difference in a measure, in standard errors: small, so curvature does not show.
    /// </summary>
    private const double StepInErrors = 0.01;

    /// <summary>The least such step, relative to the measure, which keeps it well above rounding.</summary>
    private const double LeastRelativeStep = 1e-9;

    private readonly Graph graph = new();
    private readonly Dictionary<Node, PricedMeasure> priced = [];

    public ScenarioValues Scenarios { get; } = new(model, functionOf, point, parallel);

    public static List<Node> MeasuresIn(params Node[] roots) =>
        Graph.Reachable(roots).FindAll(node => node.Operation is Measure);

    /// <summary>An expression at the decision: a constant, or else an expression of the scenarios' data.</summary>
    /// <param name="root">An expression of the model.</param>
    /// <param name="adjust">Gives the value to use for a measure.</param>
    public Node Fold(Node root, Func<Node, PricedMeasure, double>? adjust = null)
    {
        Node? AtDecision(Node node, Node[] arguments) => node.Operation switch
        {
            Leaf leaf when leaf == Leaf.Variable => graph.Constant(point[node.Index]),
            Measure => graph.Constant(adjust?.Invoke(node, Price(node, arguments)) ?? Price(node, arguments).Value),
            SetOperation set => graph.Constant(set.Place(node, set.Name).Distance(point)),
            Dist2 => arguments[0] * arguments[0],
            _ => Scenarios.ColumnOf(node) is { } column ? graph.Column(column) : null,
        };
        return graph.Import([root], AtDecision)[0];
    }

    public PricedMeasure Price(Node measure) =>
        Price(measure, Array.ConvertAll(measure.Arguments, argument => Fold(argument)));

    /// <summary>
    /// The difference of two scenario-free expressions, or one alone, with its interval by the delta method.
    /// </summary>
    public Estimate Estimate(Node left, Node? right, bool withInterval)
    {
        double ValueWith(Func<Node, PricedMeasure, double>? adjust) =>
            Fold(left, adjust).Value - (right is null ? 0 : Fold(right, adjust).Value);
        var value = ValueWith(null);
        if (!double.IsFinite(value))
            throw new UnpricedException("an expression is undefined at this decision");
        var measures = MeasuresIn(left, right ?? left).ConvertAll(node => (Node: node, Priced: Price(node)));
        if (!withInterval || measures.Count == 0 || !measures.TrueForAll(measure => measure.Priced.IsAverage))
            return new(value);

        // The slope in a measure comes from moving it, which carries through to any measure that has it inside.
        var influence = new double[model.Scenarios!.Count];
        foreach (var (node, measure) in measures)
        {
            var outcomes = Scenarios.Of(measure.Expression);
            var error = outcomes.StandardError(measure.Influence);
            var step = Math.Max(StepInErrors * error, LeastRelativeStep * Math.Abs(measure.Value));
            double Moved(double by) => ValueWith((other, its) => its.Value + (other == node ? by : 0));
            var slope = step > 0 ? (Moved(step) - Moved(-step)) / (2 * step) : 0;
            for (var i = 0; i < influence.Length; i++)
                influence[i] += slope * measure.Influence(outcomes.Values[i]);
        }

        var weighted = Scenarios.Of(measures[0].Priced.Expression).With(influence);
        return Prices.Estimate.Around(value, weighted.StandardError(x => x), weighted.EffectiveCount);
    }

    private PricedMeasure Price(Node measure, Node[] arguments)
    {
        var folded = graph.Apply(measure.Operation, arguments);
        if (priced.TryGetValue(folded, out var known))
            return known;

        // The graph simplifies a risk measure of a sure value away, and any mean then gives that value.
        var price = measure.Operation is WorstCaseMeasure operation && folded.Operation == operation
            ? PriceWorstCase(operation, folded, arguments)
            : PriceSum(arguments[0], isTotal: measure.Operation == Operations.Total);
        priced[folded] = price;
        return price;
    }

    /// <summary>A mean, or a total, which counts every scenario alike.</summary>
    private PricedMeasure PriceSum(Node expression, bool isTotal)
    {
        var outcomes = Scenarios.Of(expression);
        var factor = isTotal ? totalCount ?? outcomes.Values.Length : 1;
        var mean = (isTotal ? new HeldOutcomes(outcomes.Values, null) : outcomes).Mean(v => v);
        return new(expression, factor * mean, new Density { Above = factor }, Tail: 1, IsAverage: true);
    }

    private PricedMeasure PriceWorstCase(WorstCaseMeasure operation, Node folded, Node[] arguments)
    {
        var outcomes = Scenarios.Of(arguments[0]);
        var count = outcomes.Values.Length;
        var limit = operation.ScenarioLimit;
        if (count > limit)
            throw new InputException($"{operation.Name} takes at most {limit} scenarios, not {count}");
        var coordinateNodes = arguments.Skip(1 + operation.Signature!.Constants.Length);
        double[][] coordinates = [.. coordinateNodes.Select(node => Scenarios.Of(node).Values)];
        var probabilities = Enumerable.Range(0, coordinates.Length > 0 ? count : 0).Select(outcomes.Probability);
        var risk = operation.Risk(folded, coordinates, [.. probabilities]);

        // The outcomes are in memory, so the task is complete.
        var density = risk.WorstCaseAsync(outcomes).GetAwaiter().GetResult();
        var value = density.Weights?.Zip(outcomes.Values, (weight, v) => weight * v).Sum()
            ?? (outcomes.Mean(v => density.Of(v) * v) - density.Penalty);
        var isAverage = density is { Weights: null, AtTop: 0 } && density.Threshold < outcomes.Summary.Largest;
        return new(arguments[0], value, density, risk.Tail, isAverage);
    }
}
