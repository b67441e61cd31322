using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Modeling.Convexity;

/// <summary>
/// Proves that an affine divisor stays positive on X, from the bounds and one linear constraint: that 1 + rᵀx does,
/// say, for holdings that are not negative and sum to 1. The solver never leaves X, so it never meets the pole.
/// </summary>
internal sealed class LinearRows
{
    /// <summary>
    /// The divisor must exceed this share of the terms from which its bound is summed, since the solver keeps a linear
    /// constraint only to a tolerance.
    /// </summary>
    private const double Margin = 1e-4;

    /// <summary>The rows that are tried for one divisor, which keeps the work in proportion to the model.</summary>
    private const int MostRowsTried = 16;

    private readonly Interval[] bounds;
    private readonly Dictionary<int, List<Row>> rowsWithVariable = [];

    public LinearRows(IEnumerable<Constraint> constraints, Interval[] bounds)
    {
        this.bounds = bounds;
        foreach (var constraint in constraints)
        {
            if (constraint.Relation is Relation.AtMost or Relation.Equal)
                Add(constraint.Left, constraint.Right);
            if (constraint.Relation is Relation.AtLeast or Relation.Equal)
                Add(constraint.Right, constraint.Left);
        }
    }

    public bool ProvePositive(Node affine, Facts facts)
    {
        var slopes = new Dictionary<int, Interval>();
        var rest = Point(0);
        foreach (var (node, weight, _) in LinearCombination.Of(affine))
        {
            var factor = new Interval(weight.Value - weight.Error, weight.Value + weight.Error);
            if (AsMultipleOfVariable(node, facts) is var (j, slope))
                slopes[j] = slopes.GetValueOrDefault(j) + (factor * slope);
            else
                rest += factor * facts[node].Range;
        }

        var rows = slopes.Keys.SelectMany(j => rowsWithVariable.GetValueOrDefault(j) ?? []).Distinct();
        return rows.Take(MostRowsTried).Any(row => IsPositive(slopes, rest, row));
    }

    private static Interval Point(double value) => new(value, value);

    private static (int Variable, Interval Slope)? AsMultipleOfVariable(Node node, Facts facts)
    {
        if (node.Operation == Leaf.Variable)
            return (node.Index, Point(1));
        if (node.Operation is not Multiply)
            return null;
        var (variable, data) = node[0].Operation == Leaf.Variable ? (node[0], node[1]) : (node[1], node[0]);
        var isMultiple = variable.Operation == Leaf.Variable && !data.DependsOn(Dependence.Decision);
        return isMultiple ? (variable.Index, facts[data].Range) : null;
    }

    /// <summary>
    /// Where aᵀx + b ≤ 0, cᵀx is at least cᵀx + λ(aᵀx + b) for any λ ≥ 0, which the bounds then limit. λ is the least
    /// that leaves no slope against the row's own, so that the row takes the place of the bounds on that side.
    /// </summary>
    private bool IsPositive(Dictionary<int, Interval> slopes, Interval rest, Row row)
    {
        Interval Ratio(int j) => slopes.GetValueOrDefault(j) * Point(-1 / row.Slopes[j]);
        var multiplier = Math.Max(0, row.Slopes.Keys.Max(j => Ratio(j).Upper));
        var inRow = row.Slopes.Select(a => Point(a.Value) * (Point(multiplier) - Ratio(a.Key)) * bounds[a.Key]);
        var outsideRow = slopes.Where(c => !row.Slopes.ContainsKey(c.Key)).Select(c => c.Value * bounds[c.Key]);
        List<Interval> parts = [rest, Point(multiplier * row.Constant), .. inRow, .. outsideRow];
        return parts.Sum(part => part.Lower) > Margin * parts.Sum(part => Math.Abs(part.Lower));
    }

    /// <summary>Keeps the row lesser ≤ greater, if it holds nothing but variables and constants.</summary>
    private void Add(Node lesser, Node greater)
    {
        var slopes = new Dictionary<int, double>();
        var constant = 0.0;
        foreach (var (side, sign) in new[] { (lesser, 1), (greater, -1) })
        {
            foreach (var (node, weight, _) in LinearCombination.Of(side))
            {
                if (node.IsConstant)
                    constant += sign * weight.Value * node.Value;
                else if (node.Operation == Leaf.Variable)
                    slopes[node.Index] = slopes.GetValueOrDefault(node.Index) + (sign * weight.Value);
                else
                    return;
            }
        }

        var row = new Row(slopes.Where(entry => entry.Value != 0).ToDictionary(), constant);
        foreach (var j in row.Slopes.Keys)
        {
            rowsWithVariable.TryAdd(j, []);
            rowsWithVariable[j].Add(row);
        }
    }

    /// <summary>aᵀx + b ≤ 0.</summary>
    private sealed record Row(Dictionary<int, double> Slopes, double Constant);
}
