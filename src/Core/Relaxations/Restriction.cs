using System.Runtime.CompilerServices;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Relaxations;

/// <summary>The variables of a lifted problem that a master problem moves, while the others rest on a bound.</summary>
internal sealed class Restriction
{
    private const int Resting = -1;

    // For each variable its place among those that move; and the value of each that rests, or else 0.
    private readonly int[] places;
    private readonly double[] rest;
    private readonly int decisions;
    private readonly bool restsAtZero;
    private readonly SparseVector scratch;

    public Restriction(LiftedProblem problem, WorkingColumns columns)
    {
        places = new int[problem.Lower.Length];
        rest = new double[places.Length];
        for (var j = 0; j < places.Length; j++)
        {
            var isFixed = problem.Lower[j] == problem.Upper[j];
            if (isFixed || !columns.Holds(j))
            {
                places[j] = Resting;
                rest[j] = Math.Clamp(0, problem.Lower[j], problem.Upper[j]);
            }
            else
            {
                places[j] = Count;
                Count++;
            }
        }

        decisions = problem.Decisions;
        MovingDecisions = [.. Enumerable.Range(0, decisions).Where(j => places[j] != Resting)];
        restsAtZero = rest.Largest() == 0;
        scratch = new SparseVector(new int[Count + 1], new double[Count + 1]);
    }

    /// <summary>The number of variables that move.</summary>
    public int Count { get; }

    /// <summary>The entries of x that move.</summary>
    public int[] MovingDecisions { get; }

    /// <summary>The entries of the variables that move, followed by some more of one value.</summary>
    public double[] Of(double[] whole, int more = 0, double value = 0)
    {
        var part = SlopeArithmetic.Filled(Count + more, value);
        for (var j = 0; j < places.Length; j++)
        {
            if (places[j] != Resting)
                part[places[j]] = whole[j];
        }

        return part;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SparseVector Of(SparseVector whole)
    {
        var (indices, values) = whole;
        var (keptPlaces, keptValues) = (scratch.Indices, scratch.Values);
        var count = 0;

        // A row that has every decision is read only where they move.
        var isDense = indices.Length >= decisions && indices[decisions - 1] == decisions - 1;
        for (var place = 0; isDense && place < MovingDecisions.Length; place++)
        {
            keptPlaces[count] = place;
            keptValues[count] = values[MovingDecisions[place]];
            count += keptValues[count] != 0 ? 1 : 0;
        }

        // Every entry is written and only some are counted, as no branch on them could be foreseen.
        for (var k = isDense ? decisions : 0; k < indices.Length; k++)
        {
            var place = places[indices[k]];
            keptPlaces[count] = place;
            keptValues[count] = values[k];
            count += (place != Resting ? 1 : 0) & (values[k] != 0 ? 1 : 0);
        }

        return new SparseVector(keptPlaces[..count], keptValues[..count]);
    }

    /// <summary>The row that is left, once the resting variables have gone into its sides.</summary>
    public LinearRow Of(LinearRow row)
    {
        var resting = restsAtZero ? 0 : row.Slope.Dot(rest);
        return new LinearRow(Of(row.Slope), row.Lower - resting, row.Upper - resting, row.Name);
    }

    /// <summary>The matrix of a quadratic form that is left of the sum of some, which share no variable.</summary>
    /// <param name="hessians">The symmetric matrices, the one in the earlier variables first.</param>
    /// <param name="cost">The linear part in the variables that move, to which the resting ones add.</param>
    public SparseMatrix Of(IReadOnlyList<SparseMatrix> hessians, double[] cost)
    {
        var columns = new SparseVector[Count];
        Array.Fill(columns, SparseVector.Empty);
        foreach (var hessian in hessians)
        {
            for (var j = 0; j < hessian.ColumnCount; j++)
            {
                var entries = hessian.Starts[j]..hessian.Starts[j + 1];
                if (places[j] == Resting || hessian.Starts[j] == hessian.Starts[j + 1])
                    continue;
                var column = new SparseVector(hessian.Rows[entries], hessian.Values[entries]);
                cost[places[j]] += column.Dot(rest);
                columns[places[j]] = Of(column);
            }
        }

        return SparseMatrix.OfRows(columns, Count);
    }

    /// <summary>The whole point, from the values of the variables that move.</summary>
    public double[] Whole(double[] part)
    {
        var whole = (double[])rest.Clone();
        for (var j = 0; j < places.Length; j++)
        {
            if (places[j] != Resting)
                whole[j] = part[places[j]];
        }

        return whole;
    }
}
