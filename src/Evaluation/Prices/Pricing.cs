using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Prices.Passes;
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
/// <param name="point">The decision.</param>
/// <param name="blocks">The scenarios at that decision.</param>
/// <param name="totalCount">The number of scenarios that a <c>total</c> stands for, if not that of the model.</param>
internal sealed class Pricing(PricedModel model, double[] point, IPriceBlocks blocks, long? totalCount = null)
{
    /// <summary>
    /// The step of a central difference in a measure, in standard errors: small, so curvature does not show.
    /// </summary>
    private const double StepInErrors = 0.01;

    /// <summary>The least such step, relative to the measure, which keeps it well above rounding.</summary>
    private const double LeastRelativeStep = 1e-9;

    private readonly Graph graph = new();
    private readonly Dictionary<Node, PricedMeasure> priced = [];

    public ScenarioValues Scenarios { get; } = new(model, blocks);

    /// <summary>A pricing on threads of this process.</summary>
    /// <param name="model">The model, with the scenarios to price on.</param>
    /// <param name="functionOf">The function that a leaf stands for, such as a second stage.</param>
    /// <param name="point">The decision.</param>
    /// <param name="parallel">The threads and the cancellation.</param>
    public static Pricing Here(
        Model model, Func<Node, ScenarioFunction?> functionOf, double[] point, ParallelOptions parallel)
    {
        var shared = new PricedModel(model, functionOf);
        return new Pricing(shared, point, new LocalPriceBlocks(shared, point, parallel));
    }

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
            _ => model.ColumnOf(node) is { } column ? graph.Column(column) : null,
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
        List<PricedOutcomes> outcomes = [];
        List<OutcomeFunction> influences = [];
        foreach (var (node, measure) in measures)
        {
            outcomes.Add(Scenarios.Of(measure.Expression));
            var error = outcomes[^1].StandardError(measure.Influence);
            var step = Math.Max(StepInErrors * error, LeastRelativeStep * Math.Abs(measure.Value));
            double Moved(double by) => ValueWith((other, its) => its.Value + (other == node ? by : 0));
            var slope = step > 0 ? (Moved(step) - Moved(-step)) / (2 * step) : 0;
            influences.Add(measure.Influence with { Factor = slope });
        }

        var standardError = PricedOutcomes.StandardError([.. outcomes], [.. influences]);
        return Prices.Estimate.Around(value, standardError, outcomes[0].EffectiveCount);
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
        var factor = isTotal ? totalCount ?? outcomes.Summary.Count : 1;
        var mean = isTotal ? outcomes.PlainMean : outcomes.Mean(OutcomeFunction.Identity);
        return new(expression, factor * mean, new Density { Above = factor }, Tail: 1, IsAverage: true);
    }

    private PricedMeasure PriceWorstCase(WorstCaseMeasure operation, Node folded, Node[] arguments)
    {
        var outcomes = Scenarios.Of(arguments[0]);
        var count = outcomes.Summary.Count;
        var limit = operation.ScenarioLimit;
        if (count > limit)
            throw new InputException($"{operation.Name} takes at most {limit} scenarios, not {count}");
        var coordinateNodes = arguments.Skip(1 + operation.Signature!.Constants.Length);
        double[][] coordinates = [.. coordinateNodes.Select(node => Scenarios.Of(node).Values())];
        var held = coordinates.Length > 0 ? Scenarios.Hold(arguments[0]) : null;
        var probabilities = held is null ? [] : Enumerable.Range(0, held.Values.Length).Select(held.Probability);
        var risk = operation.Risk(folded, coordinates, [.. probabilities]);

        var density = risk.WorstCaseAsync(outcomes).GetAwaiter().GetResult();
        var reweighted = new OutcomeFunction(OutcomeFunctionKind.WeightedValue, density);
        var value = density.Weights?.Zip(held!.Values, (weight, v) => weight * v).Sum()
            ?? (outcomes.Mean(reweighted) - density.Penalty);
        var isAverage = density is { Weights: null, AtTop: 0 } && density.Threshold < outcomes.Summary.Largest;
        return new(arguments[0], value, density, risk.Tail, isAverage);
    }
}
