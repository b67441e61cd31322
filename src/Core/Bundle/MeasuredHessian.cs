using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Bundle;

/// <summary>Finds the Hessian of a trial's Lagrangian by forward differences of its gradient.</summary>
internal sealed class MeasuredHessian(
    ICompositeOracle oracle, ActiveCuts active, BundleState state, HessianPattern pattern)
{
    /// <summary>The relative length of a difference: about the root of the rounding.</summary>
    private const double Difference = 1e-7;

    /// <summary>
    /// That length is relative to at least this part of a unit, and is at most this part of the smoothing.
    /// </summary>
    private const double Slight = 1e-3;

    /// <summary>It is also at least this part of the variable, or rounding would lose it.</summary>
    private const double Resolution = 1e-14;

    /// <summary>Differences of a smooth gradient are symmetric to this part of the largest, plus this much.</summary>
    private const double RelativeAsymmetry = 0.01, AbsoluteAsymmetry = 1e-5;

    /// <summary>Added curvature may change a multiplier by this part of the largest.</summary>
    private const double MultiplierError = 0.3;

    private double[] Units => state.Scaling.Variables;

    private Polyhedron Region => oracle.Shape.Region;

    /// <summary>The Hessian at a point, made convex; null at a kink.</summary>
    /// <param name="trial">The trial whose multipliers weigh the rows.</param>
    /// <param name="at">The point.</param>
    /// <param name="change">The change in the gradient from the trial's centre to it.</param>
    /// <param name="cancellation">Stops the oracle.</param>
    public async Task<Metric?> AtAsync(Trial trial, EvaluatedPoint at, double[] change, CancellationToken cancellation)
    {
        var point = at.Point;
        var columns = Array.ConvertAll(pattern.Neighbours, rows => new SparseVector(rows, new double[rows.Length]));
        foreach (var group in pattern.Groups)
        {
            var near = Displaced(point, group);
            cancellation.ThrowIfCancellationRequested();
            var there = await oracle.EvaluateAsync(near, state.Approximation, cancellation);
            if (!there.IsFinite())
                return null;
            var gradient = active.GradientChange(trial, there, await active.CarryAsync(trial, near, cancellation));
            Dense.Add(gradient, -1, change);
            foreach (var j in group.Where(j => near[j] != point[j]))
                ReadOff(columns[j], gradient, Units[j] / (near[j] - point[j]));
        }

        var isSymmetric = TrySymmetrise(columns);
        if (!isSymmetric)
            return null;

        var hessian = Array.ConvertAll(columns, column => column.Where((_, value) => value != 0));
        bool[] isAtBound = [.. point.Select((x, j) => x == Region.Lower[j] || x == Region.Upper[j])];
        var convex = Convexification.Of(hessian, isAtBound, Normals(trial, at, isAtBound), cancellation);
        return new Metric(convex.ToHessian()) { Source = MetricSource.Measured };
    }

    /// <summary>
    /// A point with a group of its variables moved within their bounds, by far less than the smoothing.
    /// </summary>
    private double[] Displaced(double[] point, int[] group)
    {
        var smoothing = state.Approximation.Smoothing;
        var relative = smoothing > 0 ? Math.Min(Difference, Slight * smoothing) : Difference;
        double[] near = [.. point];
        foreach (var j in group)
        {
            var size = Math.Abs(point[j]);
            var length = Math.Max(relative * Math.Clamp(size, Slight * Units[j], Units[j]), Resolution * size);
            near[j] = Math.Max(point[j] + (point[j] + length <= Region.Upper[j] ? length : -length), Region.Lower[j]);
        }

        return near;
    }

    private void ReadOff(SparseVector column, double[] difference, double factor)
    {
        var (rows, values) = column;
        for (var k = 0; k < rows.Length; k++)
            values[k] = Region.Lower[rows[k]] < Region.Upper[rows[k]] ? factor * difference[rows[k]] : 0;
    }

    /// <summary>
    /// Averages the entries that were found twice. Says false if they disagree, as differences across a kink do.
    /// </summary>
    private bool TrySymmetrise(SparseVector[] columns)
    {
        double largest = 0, mismatch = 0;
        var next = new int[columns.Length];
        for (var j = 0; j < columns.Length; j++)
        {
            var (rows, values) = columns[j];
            for (var k = 0; k < rows.Length; k++)
            {
                var i = rows[k];
                ref var mirrored = ref columns[i].Values[next[i]];
                next[i]++;
                if (i > j)
                    continue;
                var own = pattern.Reveals(i, j) ? values[k] : mirrored;
                var other = pattern.Reveals(j, i) ? mirrored : own;
                values[k] = mirrored = (own + other) / 2;
                largest = Math.Max(largest, Math.Abs(mirrored));
                mismatch = Math.Max(mismatch, Math.Abs(own - other));
            }
        }

        return double.IsFinite(largest) && mismatch <= (RelativeAsymmetry * largest) + AbsoluteAsymmetry;
    }

    /// <summary>
    /// The equalities, and the inequalities that have a multiplier. A step must cover the distance to each, and a
    /// curvature σ along its normal adds σ times that distance to its multiplier. So σ is small while that is far.
    /// </summary>
    private IEnumerable<ActiveNormal> Normals(Trial trial, EvaluatedPoint at, bool[] isAtBound)
    {
        var shape = oracle.Shape;
        List<(SparseVector Slope, double Value, double Multiplier)> rows = [];
        var hasTerms = shape.Terms.Select(term => term.Row).ToHashSet();
        foreach (var (row, multiplier) in trial.Multipliers.Rows.Index().Skip(1))
        {
            if (!hasTerms.Contains(row) && (multiplier != 0 || shape.Rows[row] == RowKind.Equality))
                rows.Add((at.Smooth[row].Gradient, at.Smooth[row].Value, multiplier));
        }

        foreach (var (row, multiplier) in Region.Rows.Zip(trial.Multipliers.Region))
        {
            if (multiplier != 0 || row.Lower == row.Upper)
                rows.Add((row.Slope, 0, multiplier));
        }

        bool IsFree(int variable, double entry) => entry != 0 && !isAtBound[variable];
        var slopes = rows.ConvertAll(row => row.Slope.Scaled(Units, 1).Where(IsFree));
        var lengths = slopes.ConvertAll(slope => Dense.Norm(slope.Values));
        var largestForce = rows.Select((row, k) => Math.Abs(row.Multiplier) * lengths[k]).DefaultIfEmpty().Max();
        var error = MultiplierError * largestForce / state.Scaling.Rows[0];
        for (var k = 0; k < rows.Count; k++)
        {
            var distance = Math.Abs(rows[k].Value) / lengths[k];
            var most = distance == 0 ? double.PositiveInfinity : error / distance;
            if (lengths[k] > 0 && most > 0)
                yield return new ActiveNormal(SparseVector.Empty.Plus(1 / lengths[k], slopes[k]), most);
        }
    }
}
