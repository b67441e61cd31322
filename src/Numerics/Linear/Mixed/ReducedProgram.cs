using System.Runtime.CompilerServices;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Numerics.Linear.Mixed;

/// <summary>
/// A program without the integer columns that have been fixed, and without the rows that this empties.
/// </summary>
internal sealed class ReducedProgram
{
    private readonly double[] fixedValues;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReducedProgram(StandardProgram source, bool[] isInteger, Propagator bounds)
    {
        var (_, starts, rows, values) = source.Matrix.ByColumn;
        double[] sides = [.. source.RightSide];
        fixedValues = new double[isInteger.Length];
        var numbers = new int[source.RowCount];
        Array.Fill(numbers, -1);
        List<int> columns = [], keptRows = [], newStarts = [0], newRows = [];
        List<double> newValues = [];
        for (var j = 0; j < isInteger.Length; j++)
        {
            var isFixed = isInteger[j] && bounds.Lower[j] == bounds.Upper[j];
            fixedValues[j] = isFixed ? bounds.Lower[j] : 0;
            Offset += source.Cost[j] * fixedValues[j];
            for (var k = starts[j]; k < starts[j + 1]; k++)
            {
                sides[rows[k]] -= values[k] * fixedValues[j];
                if (isFixed || values[k] == 0)
                    continue;
                if (numbers[rows[k]] < 0)
                {
                    numbers[rows[k]] = keptRows.Count;
                    keptRows.Add(rows[k]);
                }

                newRows.Add(numbers[rows[k]]);
                newValues.Add(values[k]);
            }

            if (isFixed)
                continue;
            columns.Add(j);
            newStarts.Add(newRows.Count);
        }

        Columns = [.. columns];
        IsInteger = Array.ConvertAll(Columns, j => isInteger[j]);
        var matrix = new SparseMatrix(keptRows.Count, [.. newStarts], [.. newRows], [.. newValues]);
        Program = ProgramOf(source, bounds, keptRows, matrix);
        for (var i = 0; i < keptRows.Count; i++)
            Program.RightSide[i] = sides[keptRows[i]];
    }

    /// <summary>What is left. The bounds of its integer columns may move.</summary>
    public StandardProgram Program { get; }

    /// <summary>The source's number for each of its columns.</summary>
    public int[] Columns { get; }

    public bool[] IsInteger { get; }

    /// <summary>The cost of the fixed columns.</summary>
    public double Offset { get; }

    /// <summary>The point of the source that one of this program stands for.</summary>
    public double[] Expand(double[] point)
    {
        double[] expanded = [.. fixedValues];
        for (var k = 0; k < Columns.Length; k++)
            expanded[Columns[k]] = point[k];
        return expanded;
    }

    private StandardProgram ProgramOf(StandardProgram source, Propagator bounds, List<int> rows, SparseMatrix matrix)
    {
        var n = Columns.Length;
        double[] lower = new double[n + rows.Count], upper = new double[n + rows.Count];
        for (var k = 0; k < lower.Length; k++)
        {
            var j = k < n ? Columns[k] : source.ColumnCount + rows[k - n];
            (lower[k], upper[k]) = k < n && IsInteger[k] ? (0, 1) : (source.Lower[j], source.Upper[j]);
        }

        var program = new StandardProgram(matrix, lower, upper);
        for (var k = 0; k < n; k++)
        {
            program.SetCost(k, source.Cost[Columns[k]]);
            if (IsInteger[k])
                program.SetBounds(k, bounds.Lower[Columns[k]], bounds.Upper[Columns[k]]);
        }

        return program;
    }
}
