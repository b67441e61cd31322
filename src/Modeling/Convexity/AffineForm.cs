using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Modeling.Convexity;

/// <summary>An expression as Constant + Slope·x, in the first-stage variables.</summary>
internal sealed record AffineForm(double Constant, SparseVector Slope)
{
    /// <summary>Null unless the expression is made of variables and constants by sums and constant multiples.</summary>
    public static AffineForm? Of(Node root)
    {
        if (root.Operation == Leaf.Variable)
            return new AffineForm(0, new SparseVector([root.Index], [1]));
        if (root.DependsOn(~Dependence.Decision))
            return null;
        if (OfRow(root) is { } row)
            return row;

        using var parts = new Subgraph([root], node => !LinearCombination.Opens(node));
        if (ValueAtOrigin(parts) is not { } constant)
            return null;

        var weights = WeightsOf(parts);
        var variables = parts.Nodes.FindAll(node => node.Operation == Leaf.Variable);
        var indices = new int[variables.Count];
        var values = new double[variables.Count];
        var isRising = true;
        for (var k = 0; k < indices.Length; k++)
        {
            indices[k] = variables[k].Index;
            values[k] = weights[parts.PositionOf(variables[k])];
            isRising &= k == 0 || indices[k - 1] < indices[k];
        }

        if (!isRising)
            Array.Sort(indices, values);
        return new AffineForm(constant, new SparseVector(indices, values));
    }

    /// <summary>A matrix's row with its variables in order, less a constant. It shares the row's numbers.</summary>
    private static AffineForm? OfRow(Node root)
    {
        var hasLimit = root.Operation is Subtract && root[1].IsConstant;
        var row = hasLimit ? root[0] : root;
        if (row.Operation is not WeightedSum { Weights: var weights })
            return null;

        var indices = new int[weights.Length];
        for (var k = 0; k < indices.Length; k++)
        {
            indices[k] = row[k].Index;
            if (row[k].Operation != Leaf.Variable || (k > 0 && indices[k] <= indices[k - 1]))
                return null;
        }

        return new AffineForm(hasLimit ? -root[1].Value : 0, new SparseVector(indices, weights));
    }

    /// <summary>Null if some part is not affine.</summary>
    private static double? ValueAtOrigin(Subgraph parts)
    {
        var values = new double[parts.Count];
        double[] arguments = [];
        for (var k = 0; k < values.Length; k++)
        {
            var node = parts.Nodes[k];
            if (node.Operation == Leaf.Variable || node.IsConstant)
            {
                values[k] = node.IsConstant ? node.Value : 0;
                continue;
            }

            if (!LinearCombination.Opens(node))
                return null;
            var count = node.Arguments.Length;
            arguments = arguments.Length < count ? new double[count] : arguments;
            for (var i = 0; i < count; i++)
                arguments[i] = values[parts.PositionOf(node[i])];
            values[k] = ((Function)node.Operation).Evaluate(arguments.AsSpan(0, count));
        }

        return values[^1];
    }

    /// <summary>The derivative of the last part by each.</summary>
    private static double[] WeightsOf(Subgraph parts)
    {
        var weights = new double[parts.Count];
        weights[^1] = 1;
        for (var k = weights.Length - 1; k >= 0; k--)
        {
            var node = parts.Nodes[k];
            for (var i = 0; i < node.Arguments.Length; i++)
                weights[parts.PositionOf(node[i])] += weights[k] * LinearCombination.FactorOf(node, i);
        }

        return weights;
    }
}
