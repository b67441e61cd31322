using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Modeling.Convexity;

/// <summary>What is proved about an expression as a function of the decision within its bounds.</summary>
/// <param name="Range">Bounds on its value.</param>
/// <param name="Curvature">Its curvature, by the composition rules of disciplined convex programming.</param>
/// <param name="HasKinks">Whether anything in it is nonsmooth in the decision.</param>
/// <param name="Rigid">
/// Something in it that is nonsmooth and cannot be smoothed: a risk measure or a second stage.
/// </param>
internal sealed record Fact(Interval Range, Curvature Curvature, bool HasKinks, Node? Rigid);

/// <summary>The facts about every node of some expressions.</summary>
internal sealed class Facts
{
    private readonly Dictionary<Node, Fact> facts = [];

    /// <param name="model">The model, whose bounds and data give the ranges of the leaves.</param>
    /// <param name="roots">The expressions.</param>
    /// <param name="given">The facts about leaves that stand for functions which are not formulas.</param>
    public Facts(Model model, IEnumerable<Node> roots, Func<Node, Fact?>? given = null)
    {
        double[] lower = [.. model.Variables.SelectMany(variable => variable.Lower)];
        double[] upper = [.. model.Variables.SelectMany(variable => variable.Upper)];
        var anchored = new HashSet<Node>();
        foreach (var node in Graph.Reachable(roots))
        {
            var fact = node.Operation switch
            {
                _ when given?.Invoke(node) is { } known => known,
                Function function => OfFunction(node, function),
                Measure => OfMeasure(node, model.Scenarios?.Count ?? 1),
                _ when node.IsConstant => Affine(new Interval(node.Value, node.Value)),
                _ when node.Operation == Leaf.Variable => Affine(new Interval(lower[node.Index], upper[node.Index])),
                _ => Affine(node.Operation == Leaf.Column ? model.Scenarios!.Range(node.Index) : Interval.All),
            };
            var range = fact.Range.Lower <= fact.Range.Upper ? fact.Range : Interval.All;
            facts[node] = node.DependsOn(Dependence.Decision) ? fact with { Range = range } : Affine(range);

            // What follows the anchor changes from one centre to the next.
            if (node.Operation == Leaf.Anchor || Array.Exists(node.Arguments, anchored.Contains))
            {
                anchored.Add(node);
                facts[node] = facts[node] with { Curvature = Curvature.Unknown };
            }
        }
    }

    public Fact this[Node node] => facts[node];

    /// <summary>Whether a curvature, times a sign, is convex.</summary>
    public static bool IsConvex(Curvature curvature, int sign)
    {
        var needed = sign == 0 ? Curvature.Affine : sign > 0 ? Curvature.Convex : Curvature.Concave;
        return (curvature & needed) == needed;
    }

    public Interval[] ArgumentRanges(Node node) => Array.ConvertAll(node.Arguments, argument => facts[argument].Range);

    private static Fact Affine(Interval range) => new(range, Curvature.Affine, false, null);

    private Fact OfMeasure(Node node, long scenarios)
    {
        var body = facts[node[0]];
        return node.Operation is WorstCaseMeasure ? new Fact(body.Range, body.Curvature & Curvature.Convex, true, node)
            : node.Operation == Operations.Total ? body with { Range = body.Range * new Interval(scenarios, scenarios) }
            : body;
    }

    private Fact OfFunction(Node node, Function function)
    {
        var ranges = ArgumentRanges(node);
        var curvature = function.CurvatureOn(node, ranges);
        var hasKinks = function.HasKinks;
        Node? rigid = null;
        for (var i = 0; i < ranges.Length; i++)
        {
            var argument = facts[node[i]];
            var direction = function.Monotonicity(i, ranges);
            if (!IsConvex(argument.Curvature, direction))
                curvature &= ~Curvature.Convex;
            if (!IsConvex(argument.Curvature, -direction))
                curvature &= ~Curvature.Concave;
            hasKinks |= argument.HasKinks;
            rigid ??= argument.Rigid;
        }

        var isNorm = function == Operations.Sqrt && IsSumOfSquares(node[0]);
        return new Fact(function.Range(ranges), isNorm ? Curvature.Convex : curvature, hasKinks, rigid);
    }

    // The root of such a sum, as in a standard deviation, is a norm.
    private bool IsSumOfSquares(Node node)
    {
        var squares = node.Operation == Operations.Sum ? node.Arguments
            : node.Operation == Operations.Mean || node.Operation == Operations.Total ? [node[0]]
            : [node];
        return Array.TrueForAll(squares,
            square => (square.Operation == Operations.Square && facts[square[0]].Curvature == Curvature.Affine)
            || (!square.DependsOn(Dependence.Decision) && facts[square].Range.Sign > 0));
    }
}
