using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Functions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Modeling.Convexity;

/// <summary>What is proved about an expression as a function of the decision, on X.</summary>
/// <param name="Range">Bounds on its value.</param>
/// <param name="Curvature">Its curvature.</param>
/// <param name="HasKinks">Whether anything in it is nonsmooth in the decision.</param>
/// <param name="Rigid">
/// Something in it that is nonsmooth and cannot be smoothed: a risk measure or a second stage.
/// </param>
internal sealed record Fact(Interval Range, Curvature Curvature, bool HasKinks, Node? Rigid)
{
    /// <summary>The curvature of its logarithm. If that is known, it is never negative.</summary>
    public Curvature LogCurvature { get; init; }

    /// <summary>Whether it is never negative, and its square root is convex.</summary>
    public bool IsSquaredNorm { get; init; }
}

/// <summary>
/// The facts about every node of some expressions. The composition rules of disciplined convex programming come first.
/// Where they fail, <see cref="PositiveFunctions"/> and <see cref="WholeExpressions"/> look further.
/// </summary>
/// <remarks>
/// Convexity gives a bound only if the local model lies below the function. The split keeps a kink in h and linearises
/// what is around and below it piece by piece, so a kink is proved convex only by composition, or as a term of a sum.
/// </remarks>
internal sealed class Facts
{
    // By the number of a node.
    private readonly Fact[] facts;
    private readonly Model model;
    private readonly Interval[] bounds;
    private LinearRows? rows;
    private Interval[] lastRanges = [];

    /// <param name="model">The model, whose bounds and data give the ranges of the leaves.</param>
    /// <param name="expressions">The expressions.</param>
    /// <param name="given">The facts about leaves that stand for functions which are not formulas.</param>
    public Facts(Model model, IEnumerable<Node> expressions, Func<Node, Fact?>? given = null)
    {
        this.model = model;
        bounds = BoundsOf(model);
        List<Node> roots = [.. expressions];
        var nodes = Graph.Reachable(roots);
        facts = new Fact[nodes.Count == 0 ? 0 : nodes[^1].Id + 1];
        var anchored = new HashSet<Node>();
        WholeExpressions? wholes = null;
        foreach (var node in nodes)
        {
            var fact = ByComposition(node, given);
            facts[node.Id] = fact;

            // What follows the anchor changes from one centre to the next.
            if (node.Operation == Leaf.Anchor || (anchored.Count > 0 && anchored.Overlaps(node.Arguments)))
            {
                anchored.Add(node);
                facts[node.Id] = new Fact(fact.Range, Curvature.Unknown, fact.HasKinks, fact.Rigid);
                continue;
            }

            if (fact.Curvature != Curvature.Affine && !fact.HasKinks)
                facts[node.Id] = WithSignRules(node, fact);
            if (facts[node.Id].Curvature != Curvature.Unknown)
                continue;
            wholes ??= new WholeExpressions(this, roots, nodes);
            if (wholes.CurvatureOf(node) is not Curvature.Unknown and var proved)
                facts[node.Id] = facts[node.Id] with { Curvature = proved };
        }
    }

    public Fact this[Node node] => facts[node.Id];

    /// <summary>Whether a curvature, times a sign, is convex.</summary>
    public static bool IsConvex(Curvature curvature, int sign) =>
        curvature.Is(sign == 0 ? Curvature.Affine : Curvature.Convex.Times(sign));

    public Interval[] ArgumentRanges(Node node) => ArgumentRanges(node, new Interval[node.Arguments.Length]);

    private Interval[] ArgumentRanges(Node node, Interval[] ranges)
    {
        for (var i = 0; i < ranges.Length; i++)
            ranges[i] = facts[node[i].Id].Range;
        return ranges;
    }

    private static Interval[] BoundsOf(Model model)
    {
        var bounds = new Interval[model.Variables.Sum(variable => variable.Size)];
        var first = 0;
        foreach (var variable in model.Variables)
        {
            for (var k = 0; k < variable.Size; k++)
                bounds[first + k] = new Interval(variable.Lower[k], variable.Upper[k]);
            first += variable.Size;
        }

        return bounds;
    }

    /// <summary>The fact about something that does not depend on the decision.</summary>
    private static Fact Fixed(Interval range) => new(range, Curvature.Affine, HasKinks: false, Rigid: null)
    {
        LogCurvature = range.Sign > 0 ? Curvature.Affine : Curvature.Unknown,
        IsSquaredNorm = range.Sign > 0,
    };

    /// <summary>A concave function that is never negative has a concave logarithm.</summary>
    private static Fact Varying(Interval range, Curvature curvature, bool hasKinks, Node? rigid) =>
        new(range, curvature, hasKinks, rigid)
        {
            LogCurvature = range.Sign > 0 && !hasKinks ? curvature & Curvature.Concave : Curvature.Unknown,
        };

    /// <summary>Bounds in which no end is NaN.</summary>
    private static Interval Valid(Interval range) => range.Lower <= range.Upper ? range : Interval.All;

    private Fact ByComposition(Node node, Func<Node, Fact?>? given) => node.Operation switch
    {
        _ when given?.Invoke(node) is { } known => known,
        Function function => OfFunction(node, function),
        Measure => OfMeasure(node),
        _ when node.IsConstant => Fixed(Valid(new Interval(node.Value, node.Value))),
        _ when node.Operation == Leaf.Column => Fixed(Valid(model.Scenarios!.Range(node.Index))),
        _ when node.Operation == Leaf.Variable => Varying(Valid(bounds[node.Index]), Curvature.Affine, false, null),
        _ => new Fact(Interval.All, Curvature.Affine, HasKinks: false, Rigid: null),
    };

    private Fact OfMeasure(Node node)
    {
        var body = facts[node[0].Id];
        var count = model.Scenarios?.Count ?? 1;
        var range = node.Operation is Total ? body.Range * new Interval(count, count) : body.Range;
        if (!node.DependsOn(Dependence.Decision))
            return Fixed(range);
        return node.Operation is WorstCaseMeasure
            ? Varying(range, body.Curvature & Curvature.Convex, hasKinks: true, rigid: node)
            : Varying(range, body.Curvature, body.HasKinks, body.Rigid);
    }

    private Fact OfFunction(Node node, Function function)
    {
        if (!node.DependsOn(Dependence.Decision))
            return Fixed(Valid(function.Range(ArgumentRanges(node))));
        if (function is Divide or Power)
            SettleSignOfDivisor(node);

        // The rows of a matrix would otherwise each leave an array as long as itself.
        if (lastRanges.Length != node.Arguments.Length)
            lastRanges = new Interval[node.Arguments.Length];
        var ranges = ArgumentRanges(node, lastRanges);
        var curvature = function.CurvatureOn(node, ranges);
        var hasKinks = function.HasKinks;
        Node? rigid = null;
        for (var i = 0; i < ranges.Length; i++)
        {
            var argument = facts[node[i].Id];
            var direction = function.Monotonicity(i, ranges);
            if (!IsConvex(argument.Curvature, direction))
                curvature &= ~Curvature.Convex;
            if (!IsConvex(argument.Curvature, -direction))
                curvature &= ~Curvature.Concave;
            hasKinks |= argument.HasKinks;
            rigid ??= argument.Rigid;
        }

        return Varying(Valid(function.Range(ranges)), curvature, hasKinks, rigid);
    }

    /// <summary>Asks the linear constraints about an affine divisor whose sign the bounds leave open.</summary>
    private void SettleSignOfDivisor(Node node)
    {
        var isQuotient = node.Operation is Divide;
        if (!isQuotient && !(node[1].IsConstant && node[1].Value < 0))
            return;
        var divisor = node[isQuotient ? 1 : 0];
        var fact = facts[divisor.Id];
        if (fact.Range.Sign != 0 || fact.Curvature != Curvature.Affine || !divisor.DependsOn(Dependence.Decision))
            return;

        // Only the sign is kept, so that every later fact holds as far as the pole, and not merely on X.
        rows ??= new LinearRows(model.Constraints, bounds);
        if (rows.ProvePositive(divisor, this))
            facts[divisor.Id] = Varying(fact.Range.AtLeast(0), fact.Curvature, fact.HasKinks, fact.Rigid);
    }

    /// <summary>Adds what follows from the logarithms and the square roots of a smooth node's arguments.</summary>
    private Fact WithSignRules(Node node, Fact fact)
    {
        var ofLogarithm = fact.LogCurvature | PositiveFunctions.LogCurvatureOf(node, this);
        var isLogConvex = ofLogarithm.Is(Curvature.Convex);
        var curvature = node.Operation switch
        {
            Log => facts[node[0].Id].LogCurvature,
            Sqrt when facts[node[0].Id].IsSquaredNorm => Curvature.Convex,
            _ => isLogConvex ? Curvature.Convex : Curvature.Unknown,
        };

        // A function that is affine only by these rules, as log(exp(x)) is, may still be undefined or overflow.
        return fact with
        {
            Curvature = fact.Curvature != Curvature.Unknown ? fact.Curvature
                : curvature == Curvature.Affine ? Curvature.Convex
                : curvature,
            LogCurvature = ofLogarithm,
            IsSquaredNorm = isLogConvex || PositiveFunctions.IsSquaredNorm(node, this),
        };
    }
}
